"""Every rule has all its parts, and its kernel and its clauses count as the scorer does."""

import json
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fairtt.core.clock import Clock
from fairtt.curriculum.engines import stages
from fairtt.curriculum.engines.encoding import Encoding
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.exact.relaxation import Relaxation
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.terms import TERMS
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.cores import Cores
from fairtt.shapes.records import Closure, Limit, Relation, Shapes
from fairtt.shapes.rule_table import (
    CLOSURES,
    LEFT_OUT,
    LIMITS,
    RELATIONS,
    ClosureKind,
    Kernel,
    LimitClauses,
    LimitKind,
    Reads,
    RelationClauses,
    RelationKind,
    WishCost,
)

# A and B are a curriculum. C and D have one lecture each, and may overlap anything.
A, B, C, D = range(4)
LUNCH = Closure(ClosureKind.EVERYONE, 0, (3, 9))
WEEK = Instance(
    name="week",
    title="",
    days=3,
    slots=6,
    courses=(
        Course("A", "Ada", 2, 2, 5),
        Course("B", "Bob", 3, 3, 9, double_lectures=True),
        Course("C", "Cat", 1, 1, 5),
        Course("D", "Dan", 1, 1, 5),
    ),
    rooms=(Room("r", 9, "North"), Room("s", 6, "South"), Room("t", 9)),
    curricula=(Group("AB", (A, B)),),
    unavailable=np.zeros((4, 18), bool),
    unsuitable=np.eye(4, 3, dtype=bool),
    daily_lectures=(2, 3),
    shapes=Shapes(durations=(2, 1, 2, 1), closures=(LUNCH,)),
)
WEIGHT = 3
SOLVED_PER_TOTAL = 6  # timetables; each needs a formula of its own


@cache
def timetables():
    """Random ones without a clash."""
    dice = random.Random(1)
    courses = [index for index, course in enumerate(WEEK.courses) for _ in range(course.lectures)]
    found = []
    while len(found) < 80:
        periods = [dice.choice(np.flatnonzero(WEEK.starts[course])) for course in courses]
        rooms = [dice.randrange(len(WEEK.rooms)) for _ in courses]
        if score(Problem(WEEK), Timetable(WEEK, courses, periods, rooms)).feasible:
            found.append((courses, periods, rooms))
    return found


def scored(problem):
    for columns in timetables():
        timetable = Timetable(problem.instance, *columns)
        yield timetable, score(problem, timetable)


def under(weights=None, **rules):
    instance = replace(WEEK, shapes=WEEK.shapes._replace(**rules))
    return Problem(instance, Rules.of(weights or {}), "both")


def limit_problems(kind):
    return [under(limits=(Limit(kind, value, 0, WEIGHT),)) for value in range(4)]


def relation_problems(kind, pairs):
    values = (1, 2) if RELATIONS[kind].takes_value else (0,)
    relations = [Relation(kind, *pair, value, WEIGHT) for pair in pairs for value in values]
    return [under(relations=(relation,)) for relation in relations]


def pairs_of_several_lectures(kind):
    own = [(A, A), (B, B)] if RELATIONS[kind].among_own else []
    return [(A, B), (B, C), *own]


def closure_problem(kind):
    return under(closures=(LUNCH, Closure(kind, 0, (1, 4, 5, 7, 13), WEIGHT)))


def check_kernel(problems):
    totals = set()
    for problem in problems:
        encoding = Encoding(problem, fair=True)
        state = encoding.new_state(seed=0)
        rulebook = encoding.new_rulebook()
        for timetable, expected in scored(problem):
            stages.place(encoding.tables, state, rulebook, encoding.placement(timetable))
            stages.measure(encoding.tables, state, rulebook)
            assert state.tally["total"][0] == expected.total_penalty
            assert state.groups["penalty"].tolist() == expected.allocation
            totals.add(expected.total_penalty)
    assert len(totals) > 1, "no timetable tells this rule from a constant"


def bounds_and_totals(problems):
    """The relaxation's least total with every lecture held in place, and the scorer's total."""
    for problem in problems:
        seen = Counter()
        for timetable, expected in scored(problem):
            seen[expected.total_penalty] += 1
            if seen[expected.total_penalty] > SOLVED_PER_TOTAL:
                continue
            model = Relaxation(problem, Scope.whole(problem), [], 100, Clock(60), roomed=range(4))
            terms = model.total_terms()
            for course, period, room in timetable.rows():
                for other, seat in model.rooms.seats[course, period].items():
                    model.formula.add([seat if other == room else -seat])
            cores = Cores(model.formula, terms)
            cores.minimise(lambda _: None)
            yield cores.bound, expected.total_penalty


def check_clauses(problems, left_out=False):
    for bound, total in bounds_and_totals(problems):
        assert bound == (0 if left_out else total)


@pytest.mark.parametrize("kind", LimitKind)
def test_a_limit_has_every_part(kind):
    row = LIMITS[kind]
    assert callable(row.counts)
    assert row.measure.kernel.reads in (Reads.DAYS, Reads.BUILDINGS, Reads.PLACES)
    assert row.measure.clauses in (*LimitClauses, LEFT_OUT)


@pytest.mark.parametrize("kind", RelationKind)
def test_a_relation_has_every_part(kind):
    row = RELATIONS[kind]
    assert callable(row.counts)
    assert row.kernel.reads in (Reads.PERIODS, Reads.ROOMS)
    assert row.clauses in (*RelationClauses, LEFT_OUT)


@pytest.mark.parametrize("kind", ClosureKind)
def test_a_closure_has_every_part(kind):
    assert CLOSURES[kind].wish_cost in WishCost


def test_every_kernel_and_all_clauses_belong_to_a_rule():
    rows = [*(row.measure for row in LIMITS.values()), *RELATIONS.values()]
    rows += [part.measure for term in TERMS.values() for part in term.parts]
    assert {row.kernel for row in rows} == set(Kernel)
    assert {row.clauses for row in rows} == {*LimitClauses, *RelationClauses, LEFT_OUT}


@pytest.mark.parametrize("kind", LimitKind)
def test_a_limit_in_kernel_and_clauses(kind):
    check_kernel(limit_problems(kind))
    check_clauses(limit_problems(kind), LIMITS[kind].measure.clauses is LEFT_OUT)


@pytest.mark.parametrize(
    ("kind", "courses"),
    [
        (LimitKind.MAX_SLOTS_A_WEEK, (A, C, D)),
        (LimitKind.MAX_LECTURES_AT_ONCE, (A, C, D)),
        (LimitKind.MAX_ROOMS, (A, C, D)),
        (LimitKind.MAX_SLOTS_A_WEEK, (A, B)),
        (LimitKind.MAX_DAYS, (A, B)),
    ],
)
def test_a_limit_on_some_periods_of_lectures_that_may_overlap(kind, courses):
    limit = Limit(kind, 1, None, WEIGHT, courses).within((0, 1, 5, 6, 7, 8, 16, 17), WEEK.slots)
    problem = under(limits=(limit,))
    check_kernel([problem])
    check_clauses([problem], LIMITS[kind].measure.clauses is LEFT_OUT)
    stored = json.loads(json.dumps(problem.instance.shapes.content()))
    assert Shapes.of(stored).limits == (limit,)


@pytest.mark.parametrize("kind", RelationKind)
def test_a_relation_in_kernel_and_clauses(kind):
    single = relation_problems(kind, [(C, D), (D, C)])
    several = relation_problems(kind, pairs_of_several_lectures(kind))
    check_kernel(single + several)
    check_clauses(single, RELATIONS[kind].clauses is LEFT_OUT)
    # The clauses have one unit a lecture, however many pairs it breaks.
    assert all(bound <= total for bound, total in bounds_and_totals(several))


@pytest.mark.parametrize("kind", ClosureKind)
def test_a_weighted_closure_in_kernel_and_clauses(kind):
    check_kernel([closure_problem(kind)])
    check_clauses([closure_problem(kind)])


@pytest.mark.parametrize("name", TERMS)
def test_a_term_in_kernel_and_clauses(name):
    problems = [under({name: WEIGHT})]
    check_kernel(problems)
    check_clauses(problems, any(part.measure.clauses is LEFT_OUT for part in TERMS[name].parts))


ONE_OF_EACH = {
    "closures": (Closure(ClosureKind.ROOM, 0, (1,), WEIGHT),),
    "limits": (Limit(LimitKind.MAX_DAYS, 1, 0, WEIGHT),),
    "relations": (Relation(RelationKind.SAME_ROOM, C, D, 0, WEIGHT),),
}


@pytest.mark.parametrize("field", ONE_OF_EACH)
def test_a_stored_kind_comes_back_as_a_member(field):
    shapes = Shapes(**ONE_OF_EACH)
    decoded = Shapes.of(json.loads(json.dumps(shapes.content())))
    assert decoded == shapes
    assert getattr(decoded, field)[0].kind is ONE_OF_EACH[field][0].kind


@pytest.mark.parametrize("field", ONE_OF_EACH)
def test_an_unknown_kind_is_refused(field):
    unknown = {field: (ONE_OF_EACH[field][0]._replace(kind="max naps"),)}
    with pytest.raises(ValueError, match="max naps"):
        Shapes.of(json.loads(json.dumps(unknown)))
    with pytest.raises(ValueError, match="max naps"):
        under(**unknown)


@pytest.mark.parametrize("reads", Reads)
def test_the_kernels_refuse_a_kernel_that_they_lack(reads):
    problem = under({"travel_distance": WEIGHT}, **ONE_OF_EACH)
    encoding = Encoding(problem, fair=True)
    state = encoding.new_state(seed=0)
    rulebook = encoding.new_rulebook()
    timetable = Timetable(problem.instance, *timetables()[0])
    stages.place(encoding.tables, state, rulebook, encoding.placement(timetable))
    rulebook.rules["kernel"] = max(Kernel) + 1
    rulebook.rules["reads"] = reads
    with pytest.raises(AssertionError, match="no branch"):
        stages.measure(encoding.tables, state, rulebook)
