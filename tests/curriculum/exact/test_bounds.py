"""A false proof is the worst bug there can be, so everything is held against brute force."""

import itertools
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

import fairtt
from fairtt.core.clock import Clock
from fairtt.core.errors import FairttWarning
from fairtt.core.fairness import parse_short_form, worst_first
from fairtt.curriculum.exact import prover
from fairtt.curriculum.exact.causes import cause, sharers
from fairtt.curriculum.exact.floors import floor, total_floor
from fairtt.curriculum.exact.prover import Known, Prover
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import rank, score
from fairtt.curriculum.start import first_timetable
from fairtt.sat import process
from fairtt.sat.process import ProverProcess
from fairtt.solving.portfolio import Portfolio
from fairtt.solving.verdict import verdict
from tests import faculties, support
from tests.curriculum.exact.test_records import RECORDS
from tests.support import wait_for

KINDS = {"plain": support.brute_force, "shaped": faculties.brute_force}


def cases(kind, seeds):
    """Each problem that has a timetable, with its scores from the fairest on."""
    for seed in seeds:
        problem, scores = KINDS[kind](seed, seed % 4 > 2 or seed % 8 == 2)
        if scores:
            yield seed, problem, sorted(scores, key=lambda s: rank(s.allocation, s.total_penalty))


def stopping_after(looks):
    counter = itertools.count()
    return Clock(30, lambda: next(counter) >= looks)


def told(problem, by_total, known, clock, phases):
    news = []
    known = known and Known(known.allocation, known.total_penalty, phases)
    Prover(problem, clock, news.append, lambda: known).run(by_total)
    return news


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("first", range(0, 480, 120))
def test_no_bound_exceeds_the_optimum(kind, first, monkeypatch):
    monkeypatch.setattr(prover, "PATIENCE", 0)
    monkeypatch.setattr(prover, "TOTAL_PATIENCE", 0)
    met = count = 0
    for seed, problem, scores in cases(kind, range(first, first + 120)):
        fairest, least = worst_first(scores[0].allocation), min(s.total_penalty for s in scores)
        assert floor(problem) <= fairest and total_floor(problem) <= least, seed
        # Rooms from the start, after the relaxation without them, and clusters in place of both.
        monkeypatch.setattr(prover, "ALL_ROOMS_FIRST_UP_TO", 10**6 * (seed % 3 == 0))
        monkeypatch.setattr(prover, "WHOLE_UP_TO", 10**6 * (seed % 7 > 0))
        phases = first_timetable(problem).timetable.pack() if seed % 2 else b""
        for by_total, (known, clock) in itertools.product(
            (False, True),
            ((None, None), (scores[len(scores) // 2], None), (scores[0], 3 * (seed % 40))),
        ):
            limit = Clock(30) if clock is None else stopping_after(clock)
            news = told(problem, by_total, known, limit, phases)
            assert not any(one.impossible for one in news), seed
            assert all(one.bound <= fairest and one.total_bound <= least for one in news), seed
            for one in (one for one in news if one.fairest_total and one.bound == fairest):
                assert one.fairest_total <= scores[0].total_penalty, seed
            reached = max([floor(problem), *(one.bound for one in news)]) == fairest
            if by_total:
                reached = max([0, *(one.total_bound for one in news)]) == least
            exact = kind == "plain" and problem.rules.name in ("UD1", "UD2", "UD3")
            assert reached or not exact or clock is not None or seed % 7 == 0, seed
            met, count = met + reached, count + 1
        for group, penalty in zip(problem.stakeholder_range, scores[0].allocation, strict=True):
            if words := cause(problem, group, penalty):
                own = min(s.allocation[group - problem.stakeholder_range.start] for s in scores)
                assert int(words.split()[2]) <= own, seed
    assert count > 200
    assert met > count / 2


def test_groups_that_share_a_core_cannot_all_do_better():
    named = 0
    for seed, problem, scores in cases("plain", range(240)):
        first, worst = problem.stakeholder_range.start, scores[0].worst_penalty
        for group in problem.stakeholder_range if worst else ():
            if others := sharers(problem, group, worst):
                core = [one - first for one in (group, *others)]
                assert all(max(s.allocation[at] for at in core) >= worst for s in scores), seed
                named += "this group or" in cause(problem, group, worst, True)
    assert named


@pytest.mark.parametrize(("kind", "cores"), [("plain", 1), ("plain", 2), ("shaped", 2)])
def test_optimal_is_never_claimed_wrongly(kind, cores):
    proofs = 0
    for seed, problem, scores in cases(kind, range(cores, 60, 2)):
        portfolio = Portfolio(problem, first_timetable(problem), seed, cores, seed % 3 == 0)
        portfolio.run([0.002, 0.05, 0.3, 0.8][seed // 2 % 4])
        scored, least = score(problem, portfolio.timetable), min(s.total_penalty for s in scores)
        assert scored.feasible
        assert portfolio.bound <= worst_first(scores[0].allocation), seed
        assert portfolio.total_bound <= least, seed
        if portfolio.met and portfolio.cheapest and not portfolio.by_total:
            assert scored.total_penalty == scores[0].total_penalty, seed
        proofs += portfolio.met
    assert proofs > 3


@pytest.mark.parametrize("name", [f"comp{number:02}" for number in range(1, 22)])
def test_no_bound_exceeds_a_record_or_a_published_total(name, data, reference):
    """The prover's first steps. `scripts/benchmark records` holds its last ones to the same."""
    problem = Problem(fairtt.read_instance(data / "ctt" / f"{name}.ctt"))
    fairest, cheapest = (
        score(problem, fairtt.read_timetable(problem.instance, folder / f"{name}.sol"))
        for folder in (RECORDS, RECORDS / "total")
    )
    least = min(cheapest.total_penalty, int(reference[name]["total_best_2026"]))
    assert floor(problem) <= worst_first(fairest.allocation) and total_floor(problem) <= least
    for one in told(problem, name[-1] in "13579", fairest, Clock(0.8), b""):
        assert one.bound <= worst_first(fairest.allocation) and one.total_bound <= least


def test_a_killed_prover_leaves_its_bound_and_a_note(example):
    with closing(ProverProcess(Problem(example), True, 60)) as child:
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
    assert "no fairer timetable" in verdict([0, 5], [5, 0], "curricula")
    assert verdict([6, 6, 4, 2], [6, 6, 2, 0], "teachers") == (
        "The worst 2 teachers cannot do better (proven). "
        "Below that, this timetable has 4 2 and the bound is 2 0."
    )
    assert verdict([6, 2], [0, 0], "curricula").startswith("Not proven")
