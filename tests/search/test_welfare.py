"""`welfare` against brute force on every engine, and as a job and in `solve`."""

import itertools
import json
from contextlib import closing
from functools import cache

import numpy as np
import pytest

import fairtt
from fairtt.core.engine import Energy
from fairtt.core.family import Asked
from fairtt.core.objectives import objective_named
from fairtt.enrolment.model.problem import Problem as Term
from fairtt.families import family_of, open_problem
from fairtt.results.folder import Folder
from fairtt.results.store import Store
from fairtt.results.stored_jobs import stored_jobs, stored_objective
from fairtt.results.writer import Writer
from fairtt.search.chain import Chain, run_leg
from fairtt.search.options import settings_of
from fairtt.search.population import Population
from fairtt.solving.solve import solve_problem
from fairtt.sweeps.spec import jobs_of
from tests import faculties, support
from tests.enrolment import terms
from tests.objectives import DEFINITIONS, GIVEN
from tests.subjects import ENGINES, chain_of, chores, space_of


def tiny_term(seed):
    instance, scores = terms.brute_force(seed)
    return Term(instance), scores


def tiny_chores(seed, most=9):
    own = chores(people=3, count=4, seed=seed, most=most)
    family, problem = open_problem(own, Asked())
    everything = itertools.product(range(3), repeat=4)
    return problem, [family.score(problem, {"who": who}) for who in everything]


TINY = {
    "plain": (support.brute_force, (23, 31, 89, 136, 2, 5), 20_000),
    "shaped": (faculties.brute_force, range(8), 20_000),
    "enrolment": (tiny_term, range(4), 10_000),
    "python": (tiny_chores, range(2), 6_000),
}


@cache
def cases_of(engine):
    """Problems, each with its different allocations and totals."""
    make, seeds, _ = TINY[engine]
    return [
        (problem, {(tuple(one.allocation), one.total_penalty) for one in scores})
        for problem, scores in map(make, seeds)
        if scores
    ]


def rank(kind, allocation, total):
    return DEFINITIONS[kind](allocation), total


@pytest.mark.parametrize("kind", GIVEN)
@pytest.mark.parametrize("engine", TINY)
def test_the_optimum_of_brute_force_is_found(engine, kind):
    assert len(cases_of(engine)) >= 2
    for number, (problem, outcomes) in enumerate(cases_of(engine)):
        chain = chain_of(problem, method="welfare", objective=GIVEN[kind], moves=TINY[engine][2])
        _, found = chain.run()
        best = min(rank(kind, *outcome) for outcome in outcomes)
        assert rank(kind, found.allocation, found.total_penalty) == best, number
        assert chain.trace[-1].objective_value == float(best[0])


@pytest.mark.parametrize("kind", ["squares", "a power beyond int64", "gini", "owa"])
def test_a_problem_with_large_penalties_is_solved_too(kind):
    problem, scores = tiny_chores(0, most=10**11)
    _, found = chain_of(problem, method="welfare", objective=GIVEN[kind], moves=2_000).run()
    assert DEFINITIONS[kind](found.allocation) == min(
        DEFINITIONS[kind](one.allocation) for one in scores
    )


@cache
def space_on(engine):
    return space_of(ENGINES[engine]())


@pytest.mark.parametrize("kind", GIVEN)
@pytest.mark.parametrize("engine", ["plain", "shaped", "enrolment", "python"])
def test_an_engine_keeps_the_best_of_all_that_it_meets(engine, kind):
    """It walks by the total alone, so the objective goes up and down."""
    settings = settings_of(method="welfare", objective=GIVEN[kind], moves=1)
    walker = Chain(space_on(engine), settings, 0).engine
    exact = objective_named(GIVEN[kind]).value  # `tests/core` holds it to the definition
    best = exact(walker.claim().allocation, 0), walker.current.total
    for _ in range(250):
        walker.anneal(Energy(3.0 * walker.scale.total_hot), 1)
        in_hand = walker.claim()
        if in_hand.feasible:
            best = min(best, (exact(in_hand.allocation, 0), in_hand.total))
        assert walker.best_rank()[:2] == (*best[0], best[1])


def test_a_result_beyond_the_table_of_costs_is_refused():
    short = fairtt.Objective("short", cost=lambda penalty: penalty**2, up_to=3)
    for problem, budget in (chores(), dict(moves=300)), ("example", dict(seconds=0.05)):
        with pytest.raises(fairtt.InputError, match="has costs only up to 3. Give it a higher"):
            fairtt.solve(problem, method="welfare", objective=short, workers=1, **budget)


@pytest.mark.thorough
@pytest.mark.parametrize("kind", ["squares", "owa"])
def test_solve_claims_only_what_brute_force_bears_out(kind):
    settings = settings_of(method="welfare", objective=GIVEN[kind], seconds=1.5)
    for problem, outcomes in cases_of("plain")[:2]:
        result = solve_problem(family_of(problem.instance), problem, settings, 0, 2)
        least = float(min(DEFINITIONS[kind](allocation) for allocation, _ in outcomes))
        assert result.objective_bound <= least == result.objective_value
        assert result.objective_optimal == (result.objective_bound == least)
        assert ("Proven least" in repr(result)) == result.objective_optimal


def test_solve_prints_the_objective(tiny_file):
    command = ("solve", tiny_file, "--method", "welfare", "--objective", "power:2.0")
    printed = json.loads(support.invoke(*command, "--moves", 5_000, "--json").stdout)
    value = sum(penalty**2 for penalty in printed["allocation"])
    assert (printed["objective"], printed["objective_value"]) == ("power:2", value)
    assert (printed["objective_bound"], printed["objective_optimal"]) == (0, False)
    words = support.invoke(*command, "--moves", 5_000).stdout
    assert f"Not proven least: the sum of powers (power:2) is {value}" in words
    assert "fairest" not in words


def test_an_objective_is_refused_where_nothing_reads_it():
    with pytest.raises(fairtt.InputError, match="--objective applies only to --method welfare"):
        fairtt.solve("example", objective="gini")
    with pytest.raises(fairtt.InputError, match='"welfare" has no bound'):
        fairtt.bound("example", method="welfare")


def test_objectives_make_jobs_that_a_folder_alone_gives_back(tiny_file, tmp_path):
    namesakes = [fairtt.Objective("mine", cost) for cost in (np.sqrt, lambda p: p**30)]
    objectives = ["power:2", "power:2.0", "owa:1,0.5", *namesakes]
    jobs = jobs_of(dict(instances=tiny_file, method=["total", "welfare"], objective=objectives))
    columns = [job.columns["objective"] for job in jobs]
    assert columns == [None, "power:2", "owa:1,0.5", *map(str, namesakes)]
    with closing(Writer(Folder(tmp_path / "out"), jobs)):
        store = Store(tmp_path / "out")
    again = stored_jobs(store, [job.id for job in jobs])
    assert [job.settings for job in again] == [job.settings for job in jobs]
    assert stored_objective(store, jobs[-1].columns).value([2, 1], 0) == (2**30 + 1,)

    for file in (tmp_path / "out" / "inputs").iterdir():
        file.write_text("[0, 1]")
    with pytest.raises(fairtt.InputError, match='objective "mine", is missing or damaged'):
        stored_jobs(Store(tmp_path / "out"), [jobs[-1].id])


def test_the_limits_of_an_outside_solver_are_settings_of_its_jobs(tiny_file):
    given = dict(instances=tiny_file, method="total", solver="mine=true {output}")
    usual = jobs_of(given)
    jobs = jobs_of(given | dict(solver_cores=[1, 4], solver_memory=4))
    assert [job.id for job in jobs[:2]] == [job.id for job in usual]
    assert [job.settings.solver_cores for job in jobs] == [None, None, 4]
    with pytest.raises(fairtt.InputError, match="--solver-memory is -1; it must be"):
        jobs_of(given | dict(solver_memory=-1))
    with pytest.raises(fairtt.InputError, match="--solver-cores applies only to an outside"):
        jobs_of(dict(instances=tiny_file, solver_cores=2))


def test_cpu_time_is_kept_through_packing_and_summed_over_a_population(monkeypatch):
    """On a clock that ticks whenever it is read, which is once in each slice."""
    monkeypatch.setattr("time.thread_time", itertools.count().__next__)
    settings = settings_of(method="welfare", objective="gini", moves=500, population=2)
    population = Population(2, 0)
    while not population.finished:
        for leg in population.legs():
            population.arrive(run_leg(space_on("plain"), settings, leg))
    assert population.work.cpu_seconds == 2 * 5
    assert Chain(space_on("plain"), settings, 0, population.best_chain).work.cpu_seconds > 0


@pytest.mark.parametrize("cap", [None, 10**6, 0])
def test_total_stops_at_a_proven_total_unless_its_cap_is_broken(cap):
    problem, outcomes = cases_of("plain")[0]
    least = min(total for _, total in outcomes)
    space = space_of(problem)
    space = space.starting_at(space.start._replace(total_bound=least))
    chain = Chain(space, settings_of(method="total", max_worst=cap, moves=50_000), 0)
    _, found = chain.run()
    assert (chain.moves < 50_000) == (cap != 0)
    assert cap == 0 or found.total_penalty == least
