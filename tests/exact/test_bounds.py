"""A false proof is the worst bug there can be, so everything is held against brute force."""

import itertools

import pytest

import fairtt
from fairtt.exact import bounds
from fairtt.exact.bounds import Bounder
from fairtt.exact.solver import Clock
from fairtt.model.fairness import parse_short_form, worst_first
from fairtt.model.problem import Problem
from fairtt.model.scoring import score
from fairtt.solving.portfolio import Portfolio
from fairtt.solving.start import first_timetable
from fairtt.solving.verdict import verdict
from tests.support import brute_force


def cases(seeds):
    for seed in seeds:
        problem, scores = brute_force(seed, seed % 4 > 2 or seed % 8 == 2)
        if scores:
            yield seed, problem, sorted(worst_first(s.allocation) for s in scores)


def stopping_after(looks):
    counter = itertools.count()
    return Clock(30, lambda: next(counter) >= looks)


@pytest.mark.parametrize("first", range(0, 480, 120))
def test_no_bound_exceeds_the_optimum(first):
    met = total = 0
    for seed, problem, allocations in cases(range(first, first + 120)):
        optimum, courses = allocations[0], len(problem.instance.courses)
        variants = [
            (range(0), None, Clock(30)),
            (range(courses), None, Clock(30)),
            (range(1), allocations[len(allocations) // 2], Clock(30)),
            (range(seed % courses), optimum if seed % 2 else None, stopping_after(3 * (seed % 40))),
        ]
        for roomed, known, clock in variants:
            published = []
            bounder = Bounder(problem, lambda known=known: known, published.append)
            bounder.roomed = roomed
            bounder.run(clock)
            assert not bounder.impossible, seed
            assert all(len(b) == len(optimum) and b <= optimum for b in published), (
                seed,
                published,
            )
            if len(roomed) == courses and problem.rules.name in ("UD1", "UD2", "UD3"):
                assert bounder.bound == optimum, seed  # every term and every room is modelled
            met, total = met + (bounder.bound == optimum), total + 1
    assert total > 240
    assert met > total / 2


@pytest.mark.parametrize("cores", [1, 2])
def test_optimal_is_never_claimed_wrongly(cores, monkeypatch):
    monkeypatch.setattr(bounds, "ALL_ROOMS_UP_TO", 0)  # as on real instances
    proofs = 0
    for seed, problem, allocations in cases(range(cores, 180, 2)):
        portfolio = Portfolio(problem, first_timetable(problem), seed, cores)
        portfolio.run([0.002, 0.02, 0.1, 0.3][seed // 2 % 4])
        scored = score(problem, portfolio.timetable)
        assert scored.feasible
        assert portfolio.bound <= allocations[0] <= worst_first(scored.allocation), seed
        assert not portfolio.met or worst_first(scored.allocation) == allocations[0], seed
        proofs += portfolio.met
    assert proofs > 15


def test_comp01_is_proven_through_its_rooms(data):
    result = fairtt.solve(data / "ctt" / "comp01.ctt", seconds=200)
    assert result.optimal
    assert tuple(result.bound) == parse_short_form("5^2 0^12")


def test_a_model_too_large_gives_the_floor(example, monkeypatch):
    monkeypatch.setattr(bounds, "RELAXATION_UP_TO", 0)
    monkeypatch.setattr(bounds, "WEEKLY_ROOMS_UP_TO", 0)
    bounder = Bounder(Problem(example))
    bounder.run(Clock(30))
    assert (bounder.bound, bounder.complete) == (bounds.floor(Problem(example)), False)


def test_the_verdict_in_words():
    assert "no fairer timetable" in verdict([0, 5], [5, 0], "curricula")
    assert verdict([6, 6, 4, 2], [6, 6, 2, 0], "teachers") == (
        "The worst 2 teachers cannot do better (proven). "
        "Below that, this timetable has 4 2 and the bound is 2 0."
    )
    assert verdict([6, 2], [0, 0], "curricula").startswith("Not proven")
