"""A false proof is the worst bug there can be, so everything is held against brute force."""

import itertools
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import psutil
import pytest

import fairtt
from fairtt.core.clock import Clock
from fairtt.core.errors import FairttWarning
from fairtt.core.fairness import parse_short_form, worst_first
from fairtt.core.family import Words
from fairtt.core.objectives import LEXIMAX, OBJECTIVES, TOTAL
from fairtt.core.proofs import Known
from fairtt.curriculum.exact import prover
from fairtt.curriculum.exact.causes import cause, sharers
from fairtt.curriculum.exact.floors import floor, total_floor
from fairtt.curriculum.exact.prover import prove
from fairtt.curriculum.model.instance import Group
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.proofs import CurriculumProver
from fairtt.curriculum.start import first_timetable
from fairtt.sat import process
from fairtt.sat.process import ProverProcess
from fairtt.search.leximax import Leximax
from fairtt.search.total import Total
from fairtt.solving.portfolio import Portfolio
from fairtt.solving.verdict import verdict
from tests import faculties, support
from tests.curriculum.exact.test_records import RECORDS
from tests.subjects import space_of
from tests.support import wait_for

KINDS = {"plain": support.brute_force, "shaped": faculties.brute_force}


# The prover picks its route by the model's size. These limits force each one on a tiny problem.
ROOMS_FIRST = {"ALL_ROOMS_FIRST_UP_TO": 10**6, "WHOLE_UP_TO": 10**6}
ROOMS_LATER = {"ALL_ROOMS_FIRST_UP_TO": 0, "WHOLE_UP_TO": 10**6}
CLUSTERS = {"ALL_ROOMS_FIRST_UP_TO": 0, "WHOLE_UP_TO": 0}
CLUSTERS_WITHOUT_WEEKLY_ROOMS = {"ALL_ROOMS_FIRST_UP_TO": 10**6, "WHOLE_UP_TO": 0}


class Scenario(NamedTuple):
    route: dict[str, int]
    seeds: range  # no two scenarios share a problem
    constrained: bool = False  # by a pin or a limit on changes
    steered: bool = False  # the solver starts from a timetable


SCENARIOS = {
    "rooms-first": Scenario(ROOMS_FIRST, range(45)),
    "rooms-first-steered": Scenario(ROOMS_FIRST, range(45, 85), steered=True),
    "rooms-later": Scenario(ROOMS_LATER, range(85, 175)),
    "rooms-later-steered": Scenario(ROOMS_LATER, range(175, 255), steered=True),
    "clusters": Scenario(CLUSTERS_WITHOUT_WEEKLY_ROOMS, range(255, 275)),
    "clusters-steered": Scenario(CLUSTERS, range(275, 300), steered=True),
    "rooms-first-constrained": Scenario(ROOMS_FIRST, range(300, 325), constrained=True),
    "rooms-first-constrained-steered": Scenario(ROOMS_FIRST, range(325, 350), True, True),
    "rooms-later-constrained": Scenario(ROOMS_LATER, range(350, 400), constrained=True),
    "rooms-later-constrained-steered": Scenario(ROOMS_LATER, range(400, 455), True, True),
    "clusters-constrained": Scenario(CLUSTERS, range(455, 480), constrained=True),
}
LONGER = {False: pytest.mark.thorough, True: pytest.mark.exhaustive}  # by whether seeds are later
QUICK = ("rooms-first", "rooms-first-constrained-steered", "clusters")
MOST_LOOKS = 117  # at the clock, before a prover is interrupted
MODELLED_IN_FULL = ("UD1", "UD2", "UD3")  # rules with neither travel nor double lectures


def cases(kind, seeds, constrained=False):
    """Each problem that has a timetable, with its scores from the fairest on."""
    for seed in seeds:
        problem, scores = KINDS[kind](seed, constrained)
        if scores:
            yield (
                seed,
                problem,
                sorted(scores, key=lambda s: LEXIMAX.rank(s.allocation, s.total_penalty)),
            )


def stopping_after(looks):
    counter = itertools.count()
    return Clock(30, lambda: next(counter) >= looks)


def told(problem, objective, known, clock, phases):
    news = []
    known = known and Known(known.allocation, known.total_penalty, phases)
    prove(problem, objective, clock, news.append, lambda: known)
    return news


def check_news(news, problem, scores, objective):
    """Holds all that a prover told against brute force. Returns whether it reached the optimum."""
    fairest = worst_first(scores[0].allocation)
    least = min(s.total_penalty for s in scores)
    for one in news:
        assert not one.impossible
        assert one.bound <= fairest
        assert one.total_bound <= least
        if one.bound == fairest:
            assert one.fairest_total <= scores[0].total_penalty
    if objective == TOTAL:
        return max([0, *(one.total_bound for one in news)]) == least
    return max([floor(problem), *(one.bound for one in news)]) == fairest


def check_floors_and_causes(problem, scores):
    assert floor(problem) <= worst_first(scores[0].allocation)
    assert total_floor(problem) <= min(s.total_penalty for s in scores)
    for position, group in enumerate(problem.stakeholder_range):
        if words := cause(problem, group, scores[0].allocation[position]):
            assert int(words.split()[2]) <= min(s.allocation[position] for s in scores)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "scenario",
    [
        pytest.param(scenario, id=name, marks=() if name in QUICK else LONGER["later" in name])
        for name, scenario in SCENARIOS.items()
    ],
)
def test_no_bound_exceeds_the_optimum(kind, scenario, monkeypatch):
    for name, value in {"PATIENCE": 0, "TOTAL_PATIENCE": 0, **scenario.route}.items():
        monkeypatch.setattr(prover, name, value)
    whole = scenario.route["WHOLE_UP_TO"] > 0
    problems = list(cases(kind, scenario.seeds, scenario.constrained))
    assert len(problems) > 0.3 * len(scenario.seeds)
    interruptions = np.linspace(0, MOST_LOOKS, len(problems))
    reached = []
    for (seed, problem, scores), looks in zip(problems, interruptions, strict=True):
        print("seed", seed)  # shown if a check fails
        check_floors_and_causes(problem, scores)
        exact = whole and kind == "plain" and problem.rules.name in MODELLED_IN_FULL
        phases = first_timetable(problem).solution.pack() if scenario.steered else b""
        middling = scores[len(scores) // 2]
        for objective in (LEXIMAX, TOTAL):
            for known in (None, middling):
                news = told(problem, objective, known, Clock(30), phases)
                reached.append(check_news(news, problem, scores, objective))
                assert reached[-1] or not exact
            news = told(problem, objective, scores[0], stopping_after(looks), phases)
            reached.append(check_news(news, problem, scores, objective))
    assert np.mean(reached) > (0.7 if whole else 0.3)


@pytest.mark.parametrize(
    ("seeds", "constrained"),
    [
        pytest.param(range(150), False, id="free"),
        pytest.param(range(300, 390), True, id="constrained"),
    ],
)
def test_groups_that_share_a_core_cannot_all_do_better(seeds, constrained):
    named = 0
    for seed, problem, scores in cases("plain", seeds, constrained):
        first, worst = problem.stakeholder_range.start, scores[0].worst_penalty
        for group in problem.stakeholder_range if worst else ():
            if others := sharers(problem, group, worst):
                core = [one - first for one in (group, *others)]
                assert all(max(s.allocation[at] for at in core) >= worst for s in scores), seed
                named += "this group or" in cause(problem, group, worst, True)
    assert named


@pytest.mark.parametrize(
    ("kind", "cores"),
    [
        pytest.param("plain", 1, id="plain-one-core"),
        pytest.param("plain", 2, id="plain-two-cores"),
        pytest.param("shaped", 2, id="shaped-two-cores"),
    ],
)
def test_optimal_is_never_claimed_wrongly(kind, cores):
    proofs = 0
    problems = [*cases(kind, range(cores, 38, 2)), *cases(kind, range(300, 311), constrained=True)]
    methods = itertools.cycle([Total, Leximax, Leximax])
    budgets = itertools.cycle([0.002, 0.05, 0.3, 0.8])
    for seed, problem, scores in problems:
        portfolio = Portfolio(
            space_of(problem), CurriculumProver(problem), next(methods), seed, cores
        )
        portfolio.run(next(budgets))
        scored, least = score(problem, portfolio.solution), min(s.total_penalty for s in scores)
        assert scored.feasible
        assert portfolio.bound <= worst_first(scores[0].allocation), seed
        assert portfolio.total_bound <= least, seed
        if portfolio.met and portfolio.cheapest and portfolio.objective == LEXIMAX:
            assert scored.total_penalty == scores[0].total_penalty, seed
        proofs += portfolio.met
    assert proofs > 3


@pytest.mark.parametrize(
    ("name", "method"),
    [(f"comp{number:02}", "total") for number in range(1, 22, 2)]
    + [(f"comp{number:02}", "leximax") for number in range(2, 22, 2)],
)
def test_no_bound_exceeds_a_record_or_a_published_total(name, method, data, reference):
    """The prover's first steps. `scripts/benchmark records` holds its last ones to the same."""
    problem = Problem(fairtt.read_instance(data / "ctt" / f"{name}.ctt"))
    fairest, cheapest = (
        score(problem, fairtt.read_timetable(problem.instance, folder / f"{name}.sol"))
        for folder in (RECORDS, RECORDS / "total")
    )
    least = min(cheapest.total_penalty, int(reference[name]["total_best_2026"]))
    assert floor(problem) <= worst_first(fairest.allocation) and total_floor(problem) <= least
    for one in told(problem, OBJECTIVES[method], fairest, Clock(0.8), b""):
        assert one.bound <= worst_first(fairest.allocation) and one.total_bound <= least


def test_a_killed_prover_leaves_its_bound_and_a_note(example):
    with closing(ProverProcess(prove, (Problem(example), TOTAL), 60)) as child:
        child.child.kill()
        with pytest.warns(FairttWarning, match="bound so far holds"):
            assert list(child.news(Clock(60))) == []


def test_the_prover_is_stopped_at_its_memory_limit(example, monkeypatch):
    monkeypatch.setattr(process, "MOST_BYTES", 20_000_000)
    with pytest.warns(FairttWarning, match="stopped at 0.02 GB"):
        assert not fairtt.bound(example, seconds=60).complete
    assert not [p for p in psutil.Process().children() if process.__name__ in p.cmdline()]


def test_the_prover_ends_with_its_parent(tmp_path):
    script = (
        "import fairtt; from fairtt.curriculum.examples.generator import generate;"
        "fairtt.bound(generate(200)[0], method='total', seconds=600)"
    )
    parent = subprocess.Popen([sys.executable, "-c", script])
    child = wait_for(psutil.Process(parent.pid).children)[0]
    wait_for(lambda: child.cpu_times().user > 0.7)
    parent.kill()
    parent.wait()
    wait_for(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE, 20)


def test_comp01_is_proven_through_its_rooms(data):
    result = fairtt.solve(data / "ctt" / "comp01.ctt", seconds=200)
    assert result.optimal
    assert tuple(result.bound) == parse_short_form("5^2 0^12")


def test_the_verdict_in_words():
    assert "no fairer timetable" in verdict(
        [0, 5], [5, 0], Words("curriculum", "curricula", "timetable")
    )
    assert verdict([6, 6, 4, 2], [6, 6, 2, 0], Words("teacher", "teachers", "timetable")) == (
        "The worst 2 teachers cannot do better (proven). "
        "Below that, this timetable has 4 2 and the bound is 2 0."
    )
    assert verdict([6, 2], [0, 0], Words("curriculum", "curricula", "timetable")).startswith(
        "Not proven"
    )


def test_a_curriculum_without_courses_bears_no_room_that_is_too_small(tiny):
    empty = replace(tiny, curricula=(Group("Nobody", ()),))
    assert fairtt.bound(empty, seconds=60).bound == [0]
