"""After random moves, the kernels' running figures equal the independent scorer's."""

from dataclasses import replace

import numpy as np
import pytest

from fairtt.curriculum.engines import construction
from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import STANDARD, Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.terms import TERMS
from fairtt.search.chain import METHODS
from fairtt.search.settings import Settings
from tests.faculties import with_shapes
from tests.support import CHOICES, random_instance

# courses, rooms, days, slots, most lectures
SHAPES = {
    "usual": (12, 4, 4, 4, 4),
    "one slot a day": (5, 3, 9, 1, 2),
    "one room": (5, 1, 3, 4, 2),
    "many rooms and periods": (20, 70, 7, 10, 4),
    "days of several words": (6, 3, 2, 70, 22),
}


def current(search):
    lectures = search.state.lectures
    return search.encoding.timetable(np.array([lectures["period"], lectures["room"]]))


def check_walk(problem, method, seed, start=None):
    """Returns how many different timetables were seen."""
    start = start or construction.build(problem, seed)
    if start is None:
        return 0
    search = METHODS[method](problem, Settings.of(method=method), seed, start, False)
    seen = set()
    for step in range(12):
        if method in ("leximax", "total") and step % 2:
            search.anneal(Heat(20.0 / step, blocks=128), 300)
        else:
            search.advance(step / 12, 300)
        timetable = current(search)
        scored = score(problem, timetable)
        priced = {"limits", "relations"} if not getattr(search, "start", None) else set()
        assert {name for name, count in scored.violations.items() if count} <= priced
        if search.rulebook:
            assert bool(search.rulebook.balance["broken"]) != scored.feasible
        assert score(problem, search.best()).feasible
        assert search.tally["total"] == scored.total_penalty
        if search.fair:
            penalties = search.state.groups["penalty"][search.tables.stakeholders_from :]
            assert penalties.tolist() == scored.allocation
            assert search.tally["worst"] == scored.worst_penalty
            histogram = np.bincount(scored.allocation, minlength=len(search.state.histogram))
            assert np.array_equal(search.state.histogram, histogram)
        if method != "amosa":
            assert search.tally["best_total"] == score(problem, search.best()).total_penalty
        seen.add(timetable.pack())
    return len(seen)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", SHAPES)
def test_under_all_rules_and_stakeholders(method, shape):
    seen = [
        check_walk(
            Problem(random_instance(seed, *SHAPES[shape]), STANDARD[rules], who), method, seed
        )
        for seed, (rules, who) in enumerate(CHOICES)
    ]
    assert sum(count > 3 for count in seen) >= 9


@pytest.mark.parametrize("method", METHODS)
def test_with_every_term_pins_and_a_limit_on_changes(method):
    rules = Rules.of({term: 1 + 2 * index for index, term in enumerate(TERMS)})
    for seed in range(8):
        problem = Problem(random_instance(seed, 10, 4, 4, 4, 3), rules, "both")
        start = construction.build(problem, seed)
        rows = start.rows()
        single = next(row for row in rows if start.course.tolist().count(row[0]) == 1)
        pins = {Pin(*rows[0]), Pin(*rows[-1][:2], None), Pin(single[0], None, single[2])}
        assert check_walk(replace(problem, pins=tuple(pins)), method, seed) > 1
        assert check_walk(replace(problem, start=start, max_changes=4), method, seed, start) >= 1


@pytest.mark.parametrize("method", METHODS)
def test_a_full_timetable_with_no_curricula_or_a_course_in_none(method):
    instance = random_instance(3, 6, 2, 2, 3, closed=0)
    courses = tuple(c._replace(lectures=2, teacher=c.name) for c in instance.courses)
    for curricula in ((), (instance.teachers[0]._replace(courses=(0, 1), kind="curriculum"),)):
        full = replace(instance, courses=courses, curricula=curricula)
        assert full.lectures == full.periods * len(full.rooms)
        # With every room taken and no clash, there is no Kempe move for mmf-sa to make.
        assert check_walk(Problem(full), method, 1) > (0 if method == "mmf-sa" else 3)


@pytest.mark.parametrize("method", ["leximax", "total", "amosa"])
def test_with_every_shape(method):
    walked = 0
    for seed, (rules, who) in enumerate(CHOICES * 5):
        instance = with_shapes(random_instance(seed, 10, 4, 4, 7, 3, 0.03), seed, 8, hard=0.15)
        problem = Problem(instance, STANDARD[rules], who)
        if (start := construction.build(problem, seed)) is None:
            continue
        assert score(problem, start).feasible
        walked += check_walk(problem, method, seed, start) > 3
        pins = tuple(Pin(c, p, None if r < 0 else r) for c, p, r in start.rows()[::5])
        check_walk(replace(problem, pins=pins), method, seed)
        check_walk(replace(problem, start=start, max_changes=4), method, seed, start)
    assert walked >= 25
