"""A FairProblem in this process: its optimum, its identity, and each way of getting it wrong."""

import itertools
import random
import subprocess
import sys
import threading
from collections import defaultdict, namedtuple
from dataclasses import dataclass
from functools import singledispatch
from types import ModuleType, SimpleNamespace

import numpy as np
import pyarrow as pa
import pytest

import fairtt
from fairtt.core.objectives import OBJECTIVES
from fairtt.custom import solutions
from fairtt.custom.identity import identified
from fairtt.custom.pairwise import DIFFERENCES
from tests.kernels.test_energies import plain
from tests.subjects import Chores, chores


@pytest.mark.parametrize("most", [9, 10**9], ids=["small penalties", "large penalties"])
@pytest.mark.parametrize("method", ["leximax", "total"])
def test_the_optimum_of_brute_force_is_found(method, most):
    rank = OBJECTIVES[method].rank
    for seed in range(6):
        problem = chores(3, 6, seed, most)
        every = (problem.allocation({"who": who}) for who in itertools.product(range(3), repeat=6))
        best = min(rank(allocation, sum(allocation)) for allocation in every)
        result = fairtt.solve(problem, method=method, moves=8_000, seed=seed)
        assert rank(result.score.allocation, result.score.total_penalty) == best, seed
        assert problem.allocation(result.solution) == result.score.allocation


def test_a_total_of_its_own_is_the_one_minimised():
    class FewPeople(Chores):
        def total(self, solution):
            return len(set(solution["who"]))

    result = fairtt.solve(FewPeople(chores(3, 6).costs), method="total", moves=5_000)
    assert result.score.total_penalty == 1
    assert repr(result).startswith("FewPeople: allocation")


@pytest.mark.parametrize("name", DIFFERENCES)
def test_the_measures_of_mmf_sa_equal_their_formulas(name):
    dice = random.Random(0)
    for _ in range(300):
        x, y = sorted(sorted(dice.choices(range(9), k=5), reverse=True) for _ in "xy")
        if x != y:
            assert DIFFERENCES[name](x, y, 0.01) == pytest.approx(plain(name, x, y, 0.01))


def test_a_frozen_solution_comes_back_as_it_was():
    solution = [{"tuple": (1, [2.5, ("a", None)]), "dict": {}, "array": True}, (), 10**30]
    assert solutions.thawed(solutions.frozen(solution)) == solution


@dataclass(frozen=True)
class Walk(fairtt.FairProblem):
    """It never reaches zero, and soon meets every solution."""

    def initial(self, rng):
        return [[0], [1]]

    def neighbour(self, solution, rng):
        return [solution[0], [int(rng.integers(500))]]

    def allocation(self, solution):
        return [1, 1]


def rarely(method, answer):
    """A Walk whose method misbehaves at one solution in a hundred."""

    def faulty(self, solution, *rng):
        if isinstance(solution[1], list) and solution[1][0] % 100 == 99:
            return answer(solution)
        return getattr(Walk, method)(self, solution, *rng)

    return type("Faulty", (Walk,), {method: faulty})()


FAULTS = {
    "raises": ("neighbour", lambda s: 1 / 0, r"raised ZeroDivisionError.*line \d+, given.*99"),
    "exits": ("allocation", lambda s: sys.exit(3), r"raised SystemExit \(3\)"),
    "changes an inner list": ("neighbour", lambda s: s[0].append(7) or list(s), r"place.*0, 7"),
    "sorts in place": ("allocation", lambda s: s.reverse() or [1, 1], "changed its argument"),
    "total changes it": ("total", lambda s: s.append(5) or 2, "changed its argument"),
    "negative": ("allocation", lambda s: [1, -2], "-2 for stakeholder 1.*negative"),
    "fractional": ("allocation", lambda s: np.array([0.5, 1]), "0.5 for stakeholder 0.*whole"),
    "not a number": ("allocation", lambda s: [float("nan"), 1], "nan for stakeholder 0"),
    "text": ("allocation", lambda s: ["1", 1], "'1' for stakeholder 0"),
    "huge": ("allocation", lambda s: [10**13, 1], "over the limit"),
    "a dict of penalties": ("allocation", lambda s: {0: 1, 1: 1}, "must return a list"),
    "fractional total": ("total", lambda s: 2.5, "returned 2.5.*whole"),
    "negative total": ("total", lambda s: -1, "returned -1.*negative"),
    "more stakeholders": ("allocation", lambda s: [1, 1, 1], "3 penalties.*2 for an earlier"),
    "no return": ("neighbour", lambda s: None, "returned None"),
    "a set": ("neighbour", lambda s: [{4}, [1]], r"JSON cannot hold: the set \{4\} at \[0\]"),
    "an array": ("neighbour", lambda s: [np.ones(2), [1]], "JSON cannot hold: the ndarray"),
    "a number as key": ("neighbour", lambda s: [{3: 1}, [1]], "the key 3 at"),
    "infinity": ("neighbour", lambda s: [float("inf"), [1]], "JSON cannot hold: inf"),
    "a subclass": ("neighbour", lambda s: [defaultdict(int), [1]], "the defaultdict"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("search", ["leximax", "total", "mmf-sa"])
def test_a_fault_is_named_with_its_method_and_value(fault, search):
    method, answer, words = FAULTS[fault]
    with pytest.raises(fairtt.InputError, match=rf"^Faulty\.{method} .*{words}"):
        fairtt.solve(rarely(method, answer), method=search, moves=5_000)


def test_penalties_that_do_not_follow_from_the_solution_are_noticed():
    class Moody(Walk):
        def allocation(self, solution):
            return [random.randrange(1, 10**6), 1]

    with pytest.raises(fairtt.InputError, match="Moody.allocation .* for one solution"):
        fairtt.solve(Moody(), moves=500)


def test_whole_numbers_of_any_type_are_penalties():
    class Mixed(Walk):
        def allocation(self, solution):
            yield from (np.float64(3), np.int8(2), True, 4.0)

    assert fairtt.solve(Mixed(), moves=100).score.allocation == [3, 2, 1, 4]


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda p, out: fairtt.solve(p, method="amosa"), "amosa"),
        (lambda p, out: fairtt.solve(p, method="amosa", fairness="worst"), "amosa"),
        (lambda p, out: fairtt.solve(p, rules="UD2"), "rules"),
        (lambda p, out: fairtt.solve(p, stakeholders="both"), "stakeholders"),
        (lambda p, out: fairtt.solve(p, start=[[0], [1]]), "start"),
        (lambda p, out: fairtt.bound(p), "bound"),
        (lambda p, out: fairtt.check(p), "check"),
        (lambda p, out: fairtt.write_instance(p, out), "write_instance"),
        (lambda p, out: fairtt.sweep(p, out=out, prove=1), "prove"),
        (lambda p, out: fairtt.sweep(p, out=out, solver="a=b {output}"), "solver"),
        (lambda p, out: fairtt.sweep([p, "example"], out=out), "holds one family"),
        (lambda p, out: fairtt.solve(type(p)), "is a class"),
    ],
)
def test_what_does_not_apply_is_refused_by_name(call, name, tmp_path):
    with pytest.raises(fairtt.InputError, match=f"Walk.*{name}"):
        call(Walk(), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_field_that_is_no_data_is_refused():
    with pytest.raises(fairtt.InputError, match="Chores has the lock"):
        identified(Chores(threading.Lock()))


SCRIPT = """
import functools, dataclasses, fairtt, helpers
from fairtt.custom.identity import identified
WEIGHT = 3
@functools.cache
def cost(x): return x * WEIGHT + helpers.extra(x in {"a", "b", "c"})
@dataclasses.dataclass(frozen=True)
class P(fairtt.FairProblem):
    names: frozenset
    def initial(self, rng): return 0
    def neighbour(self, solution, rng): return solution + 1
    def allocation(self, solution): return [cost(solution)]  # remark
    @functools.cached_property
    def table(self): return sorted(self.names)
problem = P(frozenset(["ann", "bo", "cy"]))
before = identified(problem).hash
problem.table, problem.allocation(1)
assert identified(problem).hash == before
print(before)
"""


@pytest.mark.parametrize("has_source", [True, False])
def test_identity_follows_fields_code_and_what_the_code_names(tmp_path, has_source):
    def identity(old="", new="", helper="def extra(x): return 0"):
        (tmp_path / "helpers.py").write_text(helper)
        (tmp_path / "script.py").write_text(script := SCRIPT.replace(old, new))
        command = [sys.executable, "-B", *(["script.py"] if has_source else ["-c", script])]
        return subprocess.check_output(command, cwd=tmp_path)

    first = identity()
    assert identity("# remark", "# another\n\n") == first
    changed = [
        identity('"cy"', '"di"'),
        identity("solution + 1", "solution + 2"),
        identity("WEIGHT = 3", "WEIGHT = 4"),
        identity(helper="def extra(x): return 1"),
    ]
    assert len({first, *changed}) == 5


ALIKE = {
    "vectorize": "f = np.vectorize(lambda x: {k})",
    "default factory": "f = defaultdict(lambda: {k})",
    "named tuple": "f = namedtuple('N', 'a{k} b')(1, 2)",
    "attribute": "f = lambda: 0\nf.weight = {k}",
    "list subclass": "class L(list): pass\nf = L()\nf.weight = {k}",
    "inside a library's object": "f = SimpleNamespace(cost=lambda: {k})",
    "overload": "f = singledispatch(lambda x: 0)\nf.register(int, lambda x: {k})",
    "import within": "def f():\n    from lazy import W\n    return W",
    "getattr": "import lazy\nf = lambda: getattr(lazy, 'W')",
}


@pytest.mark.parametrize("case", ALIKE)
def test_problems_that_look_alike_are_told_apart(case, monkeypatch, tmp_path):
    def identity(k):
        lazy = ModuleType("lazy")
        vars(lazy).update(W=k, __file__=str(tmp_path / "lazy.py"))
        monkeypatch.setitem(sys.modules, "lazy", lazy)
        names = dict(np=np, defaultdict=defaultdict, namedtuple=namedtuple, Walk=Walk)
        names |= dict(SimpleNamespace=SimpleNamespace, singledispatch=singledispatch)
        problem = "\nclass P(Walk):\n    def total(self, solution): return f"
        exec(ALIKE[case].format(k=k) + problem, names := names | {"__name__": "__main__"})
        return identified(names["P"]()).hash

    assert identity(1) == identity(1)
    assert identity(1) != identity(2)


def test_randomness_from_elsewhere_is_noticed():
    class Stray(Walk):
        def neighbour(self, solution, rng):
            return [[0], [random.randrange(500)]]

    with pytest.raises(fairtt.InputError, match="Stray.neighbour .* the same random numbers"):
        fairtt.solve(Stray(), moves=500)


def test_a_stored_solution_scores_as_it_did_or_is_refused():
    class Pairs(Walk):
        def initial(self, rng):
            return [(0, 1)]

        def neighbour(self, solution, rng):
            return [(0, 1), (2, 3)]

        def allocation(self, solution):
            return [5 * ((0, 1) in solution) + 3 - len(solution)]

    class Late(Pairs):
        def initial(self, rng):
            return []

        def allocation(self, solution):
            return [9 - ((0, 1) in solution)]

    for stored in ("[[0,1],[2,3]]", [[0, 1], [2, 3]], pa.scalar("[[0,1],[2,3]]")):
        assert fairtt.score(Pairs(), stored).allocation == [6]
    with pytest.raises(fairtt.InputError, match="Late.allocation tells .* how JSON stores"):
        fairtt.solve(Late(), moves=100)
