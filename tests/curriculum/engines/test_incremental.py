"""After random moves, the kernels' running figures equal the independent scorer's."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fairtt.core.engine import Start
from fairtt.curriculum.engines import construction
from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import STANDARD, Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.terms import SHAPED_TERMS, TERMS
from fairtt.search.chain import Chain
from fairtt.search.options import settings_of
from fairtt.shapes.records import Shapes
from tests.faculties import with_shapes
from tests.subjects import CHOSEN, skip_unless_capable, space_of
from tests.support import CHOICES, random_instance

# courses, rooms, days, slots, most lectures
SHAPES = {
    "usual": (12, 4, 4, 4, 4),
    "one slot a day": (5, 3, 9, 1, 2),
    "one room": (5, 1, 3, 4, 2),
    "many rooms and periods": (20, 70, 7, 10, 4),
    "days of several words": (6, 3, 2, 70, 22),
}


def check_walk(problem, method, seed, start=None):
    """Returns how many different timetables were seen."""
    start = start or construction.build(problem, seed)
    if start is None:
        return 0
    space = space_of(problem, Start(start, shared=True, given=problem.start is not None))
    chain = Chain(space, settings_of(**CHOSEN[method]), seed)
    search, engine = chain.method, chain.engine
    seen = set()
    for step in range(12):
        if search.needs is None and step % 2:
            engine.anneal_under(Heat(20.0 / step, blocks=128), 300)
        else:
            search.advance(step / 12, 300)
        timetable = engine.solution_of(engine.placement())
        scored = score(problem, timetable)
        breakable = {"limits", "relations"} if method != "amosa" or not chain.front else set()
        assert {name for name, count in scored.violations.items() if count} <= breakable
        assert engine.feasible == scored.feasible
        assert engine.current.total == scored.total_penalty
        if search.fair:
            assert engine.levels.tolist() == scored.allocation
            assert engine.current.worst == scored.worst_penalty
            histogram = np.bincount(scored.allocation, minlength=len(engine.histogram))
            assert np.array_equal(engine.histogram, histogram)
        best = score(problem, search.best())
        assert best.feasible
        assert search.best_claim().total == best.total_penalty
        seen.add(timetable.pack())
    return len(seen)


def _cases():
    """Every method meets the usual shape, and every shape the two main methods."""
    for shape, method in product(SHAPES, CHOSEN):
        is_usual = shape == "usual" or method in ("leximax", "total")
        marks = () if is_usual else pytest.mark.thorough
        yield pytest.param(method, shape, marks=marks, id=f"{shape}-{method}")


@pytest.mark.parametrize(("method", "shape"), list(_cases()))
def test_under_all_rules_and_stakeholders(method, shape):
    seen = [
        check_walk(
            Problem(random_instance(seed, *SHAPES[shape]), STANDARD[rules], who), method, seed
        )
        for seed, (rules, who) in enumerate(CHOICES)
    ]
    assert sum(count > 3 for count in seen) >= 9


@pytest.mark.parametrize("method", CHOSEN)
@pytest.mark.parametrize("durations", [(), (2, *[1] * 9)], ids=["plain", "shaped"])
def test_with_every_term_pins_and_a_limit_on_changes(method, durations):
    terms = [term for term in TERMS if durations or term not in SHAPED_TERMS]
    rules = Rules.of({term: 1 + 2 * index for index, term in enumerate(terms)})
    for seed in range(8):
        instance = replace(random_instance(seed, 10, 4, 4, 5, 3), shapes=Shapes(durations))
        problem = Problem(instance, rules, "both")
        skip_unless_capable(problem, method)
        start = construction.build(problem, seed)
        rows = start.rows()
        single = next(row for row in rows if start.course.tolist().count(row[0]) == 1)
        pins = {Pin(*rows[0]), Pin(*rows[-1][:2], None), Pin(single[0], None, single[2])}
        assert check_walk(replace(problem, pins=tuple(pins)), method, seed) > 1
        assert check_walk(replace(problem, start=start, max_changes=4), method, seed, start) >= 1


@pytest.mark.parametrize("method", CHOSEN)
def test_a_full_timetable_with_no_curricula_or_a_course_in_none(method):
    instance = random_instance(3, 6, 2, 2, 3, closed=0)
    courses = tuple(c._replace(lectures=2, teacher=c.name) for c in instance.courses)
    for curricula in ((), (instance.teachers[0]._replace(courses=(0, 1), kind="curriculum"),)):
        full = replace(instance, courses=courses, curricula=curricula)
        assert full.lectures == full.periods * len(full.rooms)
        # With every room taken and no clash, there is no Kempe move for mmf-sa to make.
        assert check_walk(Problem(full), method, 1) > (0 if method == "mmf-sa" else 3)


@pytest.mark.parametrize("method", CHOSEN)
@pytest.mark.parametrize("rounds", [2, pytest.param(5, marks=pytest.mark.thorough)])
def test_with_every_shape(method, rounds):
    walked = 0
    for seed, (rules, who) in enumerate(CHOICES * rounds):
        instance = with_shapes(random_instance(seed, 10, 4, 4, 7, 3, 0.03), seed, 8, hard=0.15)
        problem = Problem(instance, STANDARD[rules], who)
        skip_unless_capable(problem, method)
        if (start := construction.build(problem, seed)) is None:
            continue
        assert score(problem, start).feasible
        walked += check_walk(problem, method, seed, start) > 3
        pins = tuple(Pin(c, p, None if r < 0 else r) for c, p, r in start.rows()[::5])
        check_walk(replace(problem, pins=pins), method, seed)
        check_walk(replace(problem, start=start, max_changes=4), method, seed, start)
    assert walked >= 5 * rounds
