"""`total --max-worst`, against brute force; and the floors that chains are handed."""

import re
from dataclasses import replace

import numpy as np
import pytest

import fairtt
from fairtt.core.objectives import TOTAL
from fairtt.core.proofs import News, Prover
from fairtt.core.score import Score
from fairtt.families import family_of
from fairtt.search.capped_total import CappedTotal
from fairtt.search.chain import Chain, run_leg
from fairtt.search.methods import method_of
from fairtt.search.options import settings_of
from fairtt.search.population import Population
from fairtt.search.total import Total
from fairtt.solving import portfolio
from fairtt.solving.solve import Interrupted, solve_problem
from fairtt.sweeps.spec import jobs_of
from tests.subjects import ENGINES, chores, space_of
from tests.support import brute_force

CONFLICTS = (23, 31, 89, 136)  # the seeds of tiny problems whose cheapest timetables are less fair
SEARCHES = {
    "one chain": dict(moves=20_000),
    "a population": dict(moves=5_000, population=2),
    "beside the prover": dict(seconds=0.2),
}


def tiny(seed):
    """A problem, and its least total under each cap that some timetable just keeps."""
    problem, scores = brute_force(seed)
    caps = {scored.worst_penalty for scored in scores}
    totals = {cap: min(s.total_penalty for s in scores if s.worst_penalty <= cap) for cap in caps}
    return problem, totals


def solve(problem, cap, watch=lambda *_: None, **budget):
    settings = settings_of(method="total", max_worst=cap, **budget)
    return solve_problem(family_of(problem.instance), problem, settings, 0, 1, watch)


def test_the_excess_over_the_cap_ranks_before_the_total():
    ordered = [([3, 3], 6), ([1, 0], 7), ([4, 4], 2), ([0, 4], 3), ([5, 0], 1)]
    ranks = [TOTAL.within(3).rank(*one) for one in ordered]
    assert ranks == sorted(set(ranks))
    assert TOTAL.within(0).value([], 9) == (0, 9)


def test_a_cap_makes_a_job_of_its_own():
    plain, capped = (
        jobs_of(dict(instances="example", method="total", max_worst=cap))[0] for cap in (None, 0)
    )
    assert [method_of(job.settings) for job in (plain, capped)] == [Total, CappedTotal]
    assert plain.id != capped.id
    cheap, fair = Score({}, {"all": 1}, [1]), Score({}, {"all": 2}, [0])
    assert [job.better(cheap, fair) for job in (plain, capped)] == [cheap, fair]


def test_a_cap_is_refused_where_nothing_can_hold_it():
    with pytest.raises(fairtt.InputError, match="FairProblem, so --max-worst does not apply"):
        fairtt.solve(chores(), method="total", max_worst=9, moves=10)
    with pytest.raises(fairtt.InputError, match="applies only to --method total or amosa"):
        fairtt.solve("example", max_worst=9, moves=10)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("seed", CONFLICTS)
def test_the_least_total_within_the_cap_is_that_of_brute_force(search, seed):
    problem, least = tiny(seed)
    assert least[min(least)] > least[max(least)]
    for cap in (min(least), max(least)):
        result = solve(problem, cap, **SEARCHES[search])
        assert result.score.worst_penalty <= cap
        assert result.score.total_penalty == least[cap]
        assert result.total_bound <= min(least.values())
        assert not result.total_optimal or cap == max(least)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_cap_that_is_too_low_gives_no_result(search):
    problem, least = tiny(CONFLICTS[0])
    fairest = min(least)
    budget = dict(seconds=60) if "prover" in search else SEARCHES[search]  # a proof ends it
    with pytest.raises(fairtt.NoTimetableError, match=f"reached is {fairest}\\.") as raised:
        solve(problem, fairest - 1, **budget)
    assert raised.value.proven == ("prover" in search)
    claimed = re.findall(r"must have (\d+) or more", str(raised.value))
    assert claimed == [str(fairest)] * raised.value.proven


@pytest.mark.parametrize(("cap", "has_result"), [(0, False), (10_000, True)])
def test_an_interrupted_search_has_a_result_only_within_the_cap(cap, has_result):
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        solve(ENGINES["plain"](), cap, interrupt, moves=1_000)
    assert isinstance(raised.value, Interrupted) == has_result


def test_a_population_holds_the_best_of_its_chains_under_the_cap():
    space = space_of(ENGINES["plain"]())
    settings = settings_of(method="total", max_worst=30, moves=5_000, population=4)
    population = Population(4, 0)
    seen = []
    while not population.finished:
        for leg in population.legs():
            arrival = run_leg(space, settings, leg)
            _, scored = Chain(space, settings, 0, arrival.packed).finish()
            seen.append((max(scored.worst_penalty - 30, 0), scored.total_penalty))
            population.arrive(arrival)
    assert max(seen)[0] > 0 == min(seen)[0]
    _, best = Chain(space, settings, 0, population.best_chain).finish()
    assert (max(best.worst_penalty - 30, 0), best.total_penalty) == min(seen)


def test_a_stakeholder_at_their_floor_grows_no_dearer():
    space = space_of(ENGINES["plain"]())
    settings = settings_of(method="total", max_worst=0, moves=20_000)
    free = Chain(space, settings, 0)
    free.advance_to(0.1)
    dearest = free.engine.weights.argmax()
    assert free.engine.weights[dearest] > 1
    floors = np.zeros(len(free.engine.levels), np.int64)
    floors[dearest] = 10_000
    space = space.starting_at(space.start._replace(floors=floors))
    chain = Chain(space, settings, 0)
    chain.advance_to(0.05)
    chain = Chain(space, settings, 0, chain.pack())
    chain.advance_to(0.1)
    assert chain.engine.weights[dearest] == pytest.approx(1)
    assert chain.engine.weights.max() > 1


def test_chains_get_the_highest_floors_that_were_told(monkeypatch):
    space = space_of(ENGINES["plain"]())
    count = len(space.score(space.start.solution).allocation)
    given, first, later = np.eye(3, count, dtype=np.int64) * [[3], [2], [1]]
    chains = []

    class Noted(Chain):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            chains.append(self)

    class Telling(Prover):
        def floors(self):
            return News(bound=(0,) * count, floors=tuple(first))

        def news(self, objective, clock, known):
            yield News(floors=tuple(later))

    monkeypatch.setattr(portfolio, "Chain", Noted)
    monkeypatch.setattr(
        portfolio, "TUNED", replace(portfolio.TUNED, first_share=1e-4, second_share=1e-4)
    )
    space = space.starting_at(space.start._replace(floors=given))
    both = portfolio.Portfolio(space, Telling(), Total, 0, 1)
    both.run(60, stop=lambda: len(chains) > 2)
    assert chains[0].engine.floors.tolist() == (given + first).tolist()
    assert chains[2].engine.floors.tolist() == (given + first + later).tolist()
