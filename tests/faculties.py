"""Random instances that mix all shapes, and brute force on the tiny ones."""

import itertools
import random
from dataclasses import replace
from functools import cache

from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import STANDARD
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import (
    NO_ROOM,
    Closure,
    Limit,
    Relation,
    RoomWish,
    Shapes,
)
from fairtt.shapes.rule_table import (
    RELATIONS,
    ClosureKind,
    LimitKind,
    RelationKind,
)
from tests.support import CHOICES, constrained, random_instance

AT_LEAST_ONE = (
    LimitKind.MAX_DAYS,
    LimitKind.MAX_SLOTS_A_DAY,
    LimitKind.MIN_SLOTS_A_DAY,
    LimitKind.MAX_SLOTS_IN_A_ROW,
    LimitKind.MAX_LATE_SLOTS_A_DAY,
    LimitKind.MAX_LATE_SLOTS_A_WEEK,
    LimitKind.MIN_SLOTS_BETWEEN_BUILDINGS,
)
# A further kind would change what every seed draws. test_fet_random.py searches under these.
NOT_DRAWN = (
    LimitKind.MAX_SPAN_BUT_FOR_ONE_SLOT,
    LimitKind.MAX_SLOTS_A_WEEK,
    LimitKind.MAX_LECTURES_AT_ONCE,
    LimitKind.MAX_ROOMS,
)
DRAWN_LIMITS = [kind for kind in LimitKind if kind not in NOT_DRAWN]


def with_shapes(instance, seed, rules, hard=0.3):
    """About so many rules of each shape."""
    dice = random.Random(seed)
    courses, rooms = range(len(instance.courses)), range(len(instance.rooms))
    names = [course.teacher for course in instance.courses]
    teachers = [dice.sample(sorted(set(names)), dice.choice([0, 1, 1, 1])) for _ in courses]
    teachers[0] = sorted({names[0], names[-1]})
    listed = [
        dice.choice([None, None, None, (NO_ROOM,), (0, NO_ROOM), (dice.choice(rooms),)])
        for _ in courses
    ]
    durations = [min(dice.choice([1, 1, 2, 2, 3]), instance.slots - 1) for _ in courses]
    shapes = Shapes(tuple(durations), tuple(map(tuple, teachers)), tuple(listed))
    groups = range(len(replace(instance, shapes=shapes).groups))

    def weight():
        return None if dice.random() < hard else dice.randint(1, 4)

    def closure():
        kind = ClosureKind(dice.choice(["everyone", "group", "group", "course", "start", "room"]))
        who = {"everyone": [0], "group": groups, "room": rooms}.get(kind, courses)
        price = weight()
        periods = dice.sample(range(instance.periods), 3 if price else 1)
        return Closure(kind, dice.choice(who), tuple(sorted(periods)), price)

    def limit():
        kind, group = dice.choice(DRAWN_LIMITS), dice.choice(groups)
        least = 1 if kind in AT_LEAST_ONE else 0
        rule = Limit(kind, dice.randint(least, 2), group, weight())
        if kind == LimitKind.MAX_LECTURES_A_DAY:
            return rule._replace(group=None, courses=tuple(dice.sample(courses, 2)))
        if kind in (LimitKind.MAX_DAYS, LimitKind.MAX_SLOTS_A_DAY) and dice.random() < 0.4:
            return rule._replace(slots=(0, 1))
        members = replace(instance, shapes=shapes).groups[group].courses
        return rule._replace(courses=members[:1]) if dice.random() < 0.2 else rule

    def relation():
        kind, one, other = (
            dice.choice(list(RelationKind)),
            dice.choice(courses),
            dice.choice(courses),
        )
        if one == other:
            kind = dice.choice(
                [
                    RelationKind.SAME_DAY,
                    RelationKind.DAYS_APART,
                    RelationKind.DIRECTLY_BEFORE,
                    RelationKind.SLOTS_APART,
                ]
            )
        value = dice.randint(1, 2)
        return Relation(kind, one, other, value if RELATIONS[kind].takes_value else 0, weight())

    def some(make):
        return tuple(make() for _ in range(dice.randint(0, 2 * rules)))

    shapes = shapes._replace(
        closures=some(closure),
        room_wishes=some(lambda: RoomWish(dice.choice(courses), (dice.choice(rooms),), 2)),
        limits=some(limit),
        relations=some(relation),
    )
    return replace(instance, shapes=shapes)


def tiny_faculty(seed):
    shape = random.Random(seed).choice(
        [(3, 1, 2, 4, 1), (2, 2, 2, 3, 2), (3, 2, 2, 3, 1), (2, 1, 3, 3, 2)]
    )
    rules, stakeholders = CHOICES[seed % len(CHOICES)]
    instance = with_shapes(random_instance(seed, *shape, closed=0.05), seed, 1, hard=0.45)
    return Problem(instance, STANDARD[rules], stakeholders)


@cache
def brute_force(seed, with_constraints=False):
    """A tiny problem, and the scores of all its feasible timetables."""
    problem = tiny_faculty(seed)
    instance, choices = problem.instance, []
    for index, course in enumerate(instance.courses):
        rooms = instance.shapes.rooms[index] or range(len(instance.rooms))
        fitting = range(instance.slots - instance.shapes.durations[index] + 1)
        periods = [day * instance.slots + slot for day in range(instance.days) for slot in fitting]
        places = itertools.product([index], periods, rooms)
        choices.append(list(itertools.combinations(places, course.lectures)))
    found = []
    for rows in (sum(chosen, ()) for chosen in itertools.product(*choices)):
        if not _clashes(instance, rows):
            timetable = Timetable(instance, *zip(*rows, strict=True))
            found.append((timetable, score(problem, timetable)))
    found = [(timetable, scored) for timetable, scored in found if scored.feasible]
    if with_constraints and found:
        problem = constrained(problem, [timetable for timetable, _ in found], seed)
        found = [(timetable, score(problem, timetable)) for timetable, _ in found]
    return problem, [scored for _, scored in found if scored.feasible]


def _clashes(instance, rows):
    durations = instance.shapes.durations
    return any(
        p < q + durations[b] and q < p + durations[a]
        and (a == b or r == s != NO_ROOM or instance.conflicts[a, b])
        for (a, p, r), (b, q, s) in itertools.combinations(rows, 2)
    )  # fmt: skip
