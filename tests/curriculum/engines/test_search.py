from dataclasses import replace

import pytest

import fairtt
from fairtt.core.errors import NoTimetableError
from fairtt.core.front import non_dominated
from fairtt.core.objectives import LEXIMAX, OBJECTIVES
from fairtt.curriculum.examples.faculty import generate_faculty
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.start import first_timetable
from fairtt.search.methods import NAMED, objective_under
from fairtt.search.options import settings_of
from tests import faculties
from tests.subjects import CHOSEN, chain_of
from tests.support import brute_force


@pytest.mark.parametrize("with_constraints", [False, True])
def test_the_optimum_of_brute_force_is_found(with_constraints):
    solved = 0
    for seed in range(60):
        problem, scores = brute_force(seed, with_constraints)
        if not scores:
            with pytest.raises(NoTimetableError) as caught:
                first_timetable(problem)
            assert caught.value.proven
            continue
        fairest = chain_of(problem, moves=30_000).run()[1]
        assert LEXIMAX.rank(fairest.allocation, fairest.total_penalty) == min(
            LEXIMAX.rank(s.allocation, s.total_penalty) for s in scores
        ), seed
        cheapest = chain_of(problem, method="total", moves=30_000).run()[1]
        assert cheapest.total_penalty == min(s.total_penalty for s in scores), seed
        solved += 1
    assert solved > 40


@pytest.mark.parametrize("max_worst", [False, True])
def test_the_front_of_brute_force_is_found(max_worst):
    sizes = []
    for seed in range(45):
        problem, scores = brute_force(seed)
        if not scores:
            continue
        cap = min(s.worst_penalty for s in scores) + 2 if max_worst else None
        settings = {"method": "amosa", "moves": 100_000, "t_max": 1, "t_min": 0.1, "max_worst": cap}
        # Started at the cheapest timetable, the chains spend their whole budget on the front.
        cheap = chain_of(problem, **settings).run()[0]
        chains = [chain_of(replace(problem, start=cheap), turn, **settings) for turn in range(3)]
        for chain in chains:
            chain.run()
        allowed = [s for s in scores if cap is None or s.worst_penalty <= cap]
        pairs = sorted({(s.total_penalty, round(1 - (s.jain or 1), 9)) for s in allowed})
        expected = [p for p in pairs if not any(q[1] <= p[1] for q in pairs if q < p)]
        found = non_dominated(point for chain in chains for point in chain.method.new_points())
        assert [(p.total_penalty, round(p.unfairness, 9)) for p in found] == expected, seed
        sizes.append(len(found))
    assert sum(size > 1 for size in sizes) >= 5


@pytest.fixture
def two_chains(example):
    chains = [chain_of(Problem(example), seed, method="amosa", moves=300_000) for seed in (1, 2)]
    for chain in chains:
        chain.run()
    return chains


def test_merged_points_enter_the_archive(two_chains):
    one, other = two_chains
    theirs, own = other.method.new_points(), one.method.new_points()
    one.method.merge(theirs)
    archive = one.method.archive
    expected = non_dominated(theirs + own)
    assert archive.total[: archive.size[0]].tolist() == [point.total_penalty for point in expected]
    assert one.space.score(one.method.best()).total_penalty == expected[0].total_penalty


def test_unscored_points_pass_between_chains_and_are_rescored_before_they_are_stored(two_chains):
    one, other = two_chains
    theirs, own = other.method.new_unscored(), one.method.new_unscored()
    one.method.merge(theirs)
    assert not one.method.new_unscored()
    assert [(p.total_penalty, round(p.unfairness, 9)) for p in one.method.new_points()] == [
        (point.total_penalty, round(point.unfairness, 9)) for point in non_dominated(theirs + own)
    ]


@pytest.mark.parametrize("method", NAMED)
def test_moves_repeat_and_a_start_is_never_made_worse(example, method):
    chosen = CHOSEN[method]
    first, again, other = (fairtt.solve(example, **chosen, moves=60_000, seed=s) for s in (1, 1, 2))
    assert first.timetable == again.timetable != other.timetable
    after = fairtt.solve(example, **chosen, moves=2_000, start=first.timetable).score
    value = objective_under(settings_of(**chosen)).value
    values = [value(s.allocation, s.total_penalty) for s in (after, first.score)]
    assert values[0] <= values[1]


def test_leximax_is_visibly_fairer_than_total_on_the_example(example):
    fair, cheap = (
        fairtt.solve(example, method=m, moves=2_000_000).score for m in ("leximax", "total")
    )
    assert fair.worst_penalty <= 0.7 * cheap.worst_penalty
    assert cheap.total_penalty < fair.total_penalty


def test_a_broken_start_is_repaired_within_the_limit(example):
    start = fairtt.solve(example, moves=200_000).timetable
    unavailable = example.unavailable.copy()
    unavailable[start.course[[0, 40]], start.period[[0, 40]]] = True
    changed = replace(example, unavailable=unavailable)
    with pytest.warns(fairtt.FairttWarning, match="mends it"):
        result = fairtt.solve(changed, start=start, max_changes=8, moves=200_000)
    assert fairtt.score(changed, result.timetable).feasible
    assert 2 <= len(set(result.timetable) - set(start)) <= 8
    with pytest.raises(NoTimetableError, match="at most 1 lecture may change"):
        fairtt.solve(changed, start=start, max_changes=1, moves=100)


def test_every_benchmark_instance_gets_a_start(data):
    files = [*data.glob("ctt/*.ctt"), *data.glob("ectt/*.ectt"), data / "field" / "fiek.xml"]
    assert len(files) > 30
    for file in files:
        problem = Problem(fairtt.read_instance(file))
        assert score(problem, first_timetable(problem).solution).feasible, file.name


@pytest.mark.parametrize(
    ("seeds", "constrained"),
    [pytest.param(range(85), False, id="free"), pytest.param(range(300, 345), True, id="pinned")],
)
@pytest.mark.parametrize("method", ["leximax", "total"])
def test_the_search_finds_the_optimum_of_tiny_faculties(method, seeds, constrained):
    value = OBJECTIVES[method].value
    solved = 0
    for seed in seeds:
        problem, scores = faculties.brute_force(seed, constrained)
        if scores:
            _, found = chain_of(problem, seed, method=method, moves=30_000, t_max=4).run()
            best = min(value(s.allocation, s.total_penalty) for s in scores)
            assert value(found.allocation, found.total_penalty) == best, seed
            solved += 1
    assert solved > len(seeds) / 3


@pytest.mark.parametrize("courses", [1, 9, 70])
def test_a_generated_faculty_has_its_hidden_timetable(courses):
    for seed in range(4):
        instance, hidden = generate_faculty(courses, seed=seed)
        assert score(Problem(instance), hidden).feasible
        assert score(Problem(instance), first_timetable(Problem(instance)).solution).feasible
