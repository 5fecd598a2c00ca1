"""The engine's running figures equal the definitions', and it finds what brute force finds."""

import random
from dataclasses import replace

import numpy as np
import pytest

import fairtt
from fairtt.core.engine import Energy
from fairtt.core.fairness import worst_first
from fairtt.enrolment.engine.construction import Construction
from fairtt.enrolment.engine.encoding import encode
from fairtt.enrolment.model.changes import moved_classes, moved_students
from fairtt.enrolment.model.instance import Distribution, Kind, Weights
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from tests.enrolment.terms import (
    WITH_EXCESS,
    all_timetables,
    brute_force,
    count_of,
    hidden_timetable,
    places_of,
    plain_score,
    random_term,
    tiny_term,
)
from tests.subjects import chain_of

SHAPES = {
    "usual": {},
    "crowded": dict(rooms=2, days=2, starts=4, students=50),
    "one week": dict(weeks=1, days=1, starts=20),
    "more classes than a word has bits": dict(courses=30, rooms=8, students=40, weeks=20),
    "no students": dict(students=0),
    "no choice of section": dict(configs=1, sections=1),
    "no choice of place": dict(times=1, rooms_of_class=1),
    "limits alone": dict(kinds=WITH_EXCESS * 4),
}


def changes(timetable, start):
    return len(moved_classes(timetable, start)) + len(moved_students(timetable, start))


def fairness(scored):
    return worst_first(scored.allocation), scored.total_penalty


def check_walk(problem, seed, method="leximax", **more):
    """Returns the timetables that were seen."""
    chain = chain_of(problem, seed, method=method, moves=10_000, **more)
    engine = chain.engine
    seen = []
    for step in range(10):
        if step % 2:
            engine.anneal(Energy(30.0 / step), 200)
        else:
            chain.method.advance(step / 9, 200)
        timetable = engine.solution_of(engine.placement())
        scored = plain_score(timetable)
        assert scored.feasible
        assert engine.current.total == scored.total_penalty
        assert engine.levels.tolist() == scored.allocation
        histogram = np.bincount(np.array(scored.allocation, int), minlength=len(engine.histogram))
        assert np.array_equal(engine.histogram, histogram)
        if problem.max_changes is not None:
            assert engine.current.changes == changes(timetable, problem.start)
        seen.append(timetable)
    assert chain.finish()[1].feasible
    return seen


@pytest.mark.parametrize("shape", SHAPES)
def test_the_running_figures_equal_a_rescoring(shape):
    different = 0
    for seed in range(6):
        problem = Problem(random_term(seed, **SHAPES[shape]))
        for settings in (dict(), dict(method="total"), dict(method="total", max_worst=99)):
            different += len({one.pack() for one in check_walk(problem, seed, **settings)})
    assert different > 18 * 3


@pytest.mark.parametrize("zero", Weights._fields)
def test_with_a_weight_of_zero(zero):
    instance = random_term(1)
    check_walk(Problem(replace(instance, weights=instance.weights._replace(**{zero: 0}))), 1)


@pytest.mark.parametrize("most", [0, 1, 5])
def test_no_timetable_has_more_changes_than_allowed(most):
    counts = []
    for seed in range(5):
        start = hidden_timetable(seed)
        seen = check_walk(Problem(start.instance, start, most), seed)
        counts += [changes(timetable, start) for timetable in seen]
    assert max(counts) == most


def test_late_enrolments_are_placed_and_nobody_else_moves():
    for seed in range(5):
        whole = hidden_timetable(seed)
        seats = [(who, one) for who, own in enumerate(whole.classes_of[:-3]) for one in own]
        start = Timetable(whole.instance, whole.time, whole.room, seats)
        with pytest.warns(fairtt.FairttWarning, match="mended with 0 changes"):
            result = fairtt.solve(whole.instance, start=start, max_changes=0, moves=2_000)
        assert plain_score(result.timetable).feasible
        assert result.timetable.classes_of[:-3] == whole.classes_of[:-3]


@pytest.mark.parametrize("seed", range(19))
def test_the_search_finds_the_optimum_of_brute_force(seed):
    instance, scores = brute_force(seed)

    def found(**settings):
        return chain_of(Problem(instance), seed, moves=20_000, **settings).run()[1]

    assert fairness(found(method="leximax")) == min(map(fairness, scores))
    assert found(method="total").total_penalty == min(one.total_penalty for one in scores)
    cap = min(one.worst_penalty for one in scores)
    capped = found(method="total", max_worst=cap)
    assert capped.worst_penalty == cap
    assert capped.total_penalty == min(s.total_penalty for s in scores if s.worst_penalty == cap)


@pytest.mark.parametrize("seed", range(19))
def test_no_penalty_is_so_high_that_it_outbids_fairness(seed):
    instance, scores = brute_force(seed)
    dear = [
        one._replace(time_penalties=tuple(10**6 * (penalty > 0) for penalty in one.time_penalties))
        for one in instance.classes
    ]
    problem = Problem(replace(instance, classes=tuple(dear)))
    found = chain_of(problem, seed, moves=20_000).run()[1]
    assert fairness(found)[0] == min(map(fairness, scores))[0]


def with_tight_limits(hidden, seed):
    """Groups of classes whose hard limits are exactly what the hidden timetable needs."""
    dice = random.Random(seed)
    places = places_of(hidden)
    limits = []
    for _ in range(len(places) // 4):
        group = tuple(dice.sample(sorted(places), 7))
        days = len({day for index in group for day in places[index].days})
        choices = [(Kind.MAX_DAYS, (days,))]
        for kind, tries in (
            (Kind.MAX_DAY_LOAD, [(slots,) for slots in range(200)]),
            (Kind.MAX_BLOCK, [(slots, 2) for slots in range(200)]),
            (Kind.MAX_BREAKS, [(breaks, 2) for breaks in range(9)]),
        ):
            own = [places[index] for index in group]
            choices.append((kind, next(one for one in tries if not count_of(kind, one, own, []))))
        limits += [Distribution(kind, one, None, group) for kind, one in dice.sample(choices, 2)]
    return replace(hidden.instance, distributions=tuple(limits))


@pytest.mark.parametrize("seed", range(5))
def test_the_first_timetable_copes_with_tight_limits_on_blocks_and_days(seed):
    hidden = hidden_timetable(seed, courses=25, rooms=10, times=8, kinds=())
    encoding = encode(Problem(with_tight_limits(hidden, seed)))
    placement = Construction(encoding, seed).run(lambda steps: steps < 500_000)
    assert plain_score(encoding.timetable_of(placement)).feasible


def test_a_polish_is_never_less_fair():
    problem = Problem(random_term(3, **SHAPES["crowded"]))
    engine = chain_of(problem, method="leximax", moves=1).engine
    seen = [worst_first(engine.levels.tolist())]
    for _ in range(300):
        engine.anneal(Energy(50.0, holds_allocation=True), 10)
        seen.append(worst_first(engine.levels.tolist()))
    assert seen == sorted(seen, reverse=True)
    assert seen[-1] < seen[0]


@pytest.mark.parametrize("seed", range(19))
def test_the_changes_are_spent_where_brute_force_spends_them(seed):
    instance, scores = brute_force(seed)
    timetables = list(all_timetables(instance))
    start = max(zip(timetables, scores, strict=True), key=lambda pair: fairness(pair[1]))[0]
    for most in (1, 2):
        near = [s for t, s in zip(timetables, scores, strict=True) if changes(t, start) <= most]
        chain = chain_of(Problem(instance, start, most), seed, moves=20_000)
        assert fairness(chain.run()[1]) == min(map(fairness, near))


def test_a_tiny_term_is_proven_impossible_exactly_if_it_is():
    outcomes = []
    for seed in range(38):
        instance = tiny_term(seed)
        required = tuple(rule._replace(penalty=None) for rule in instance.distributions)
        instance = replace(instance, distributions=required)
        exists = next(all_timetables(instance), None) is not None
        checked = fairtt.check(instance, seconds=20)
        assert checked.feasible == exists
        assert exists or "a required" in checked.reason
        outcomes.append(exists)
    assert 5 < sum(outcomes) < 33
