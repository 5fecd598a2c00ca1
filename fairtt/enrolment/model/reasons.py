"""A timetable's violations and broken wishes in words."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.enrolment.model import distributions
from fairtt.enrolment.model.changes import count_changes
from fairtt.enrolment.model.instance import Distribution, Instance, Time
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.seating import Seating
from fairtt.enrolment.model.timetable import Timetable

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_HOURS = 24


class BrokenWish(NamedTuple):
    classes: tuple[int, ...]  # a pair that fails, or all of a distribution that has an excess
    penalty: int  # weighted
    words: str


class _Breach(NamedTuple):
    distribution: Distribution
    classes: tuple[int, ...]
    amount: int  # 1 for a pair, or the excess


def class_in_words(instance: Instance, index: int) -> str:
    course = instance.courses[instance.positions[index].course]
    return f"class {instance.classes[index].id} of course {course.id}"


def time_in_words(instance: Instance, time: Time) -> str:
    """As in "Mon Wed 09:00-10:30, weeks 1-6, 8". A time in every week names no weeks."""
    days = [day for day in range(instance.days) if time.days >> day & 1]
    names = [_WEEKDAYS[day] if day < len(_WEEKDAYS) else f"day {day + 1}" for day in days]
    words = f"{' '.join(names) or 'no day'} {_hours_in_words(instance, time)}"
    if time.weeks.bit_count() == instance.weeks:
        return words
    return f"{words}, {_weeks_in_words(instance, time.weeks)}"


def _hours_in_words(instance: Instance, time: Time) -> str:
    """The slots of a day run from midnight to midnight, unless they are too few for that."""
    if instance.slots < _HOURS:
        last = time.end - 1
        return f"slot {last}" if last == time.start else f"slots {time.start}-{last}"
    minutes = [slot * _HOURS * 60 // instance.slots for slot in (time.start, time.end)]
    return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in minutes)


def _weeks_in_words(instance: Instance, weeks: int) -> str:
    runs = []
    for is_held, run in groupby(range(1, instance.weeks + 1), lambda week: weeks >> (week - 1) & 1):
        first, *later = run
        if is_held:
            runs.append(f"{first}-{later[-1]}" if later else str(first))
    if not runs:
        return "no week"
    return f"{'week' if weeks.bit_count() == 1 else 'weeks'} {', '.join(runs)}"


def violations(problem: Problem, timetable: Timetable) -> Iterator[str]:
    """Each breach of a hard rule."""
    placing = Placing(timetable)
    yield from _of_places(timetable, placing)
    for breach in _breaches(timetable, placing):
        if breach.distribution.penalty is None:
            yield _breach_in_words(timetable, breach)
    yield from _of_seats(timetable)
    if problem.start is not None and problem.max_changes is not None:
        changes = count_changes(timetable, problem.start)
        if changes > problem.max_changes:
            yield f"{plural(changes, 'change')} from the start, not {problem.max_changes} at most"


def broken_wishes(timetable: Timetable) -> Iterator[BrokenWish]:
    """Those that cost something. Their penalties add up to the score's for distributions."""
    instance = timetable.instance
    for breach in _breaches(timetable, Placing(timetable)):
        if breach.distribution.penalty is None:
            continue
        cost = distributions.cost(instance, breach.distribution, breach.amount)
        if penalty := instance.weights.distribution * cost:
            yield BrokenWish(breach.classes, penalty, _breach_in_words(timetable, breach))


def _with_time(timetable: Timetable, index: int) -> str:
    time = timetable.time_of(index)
    assert time is not None
    instance = timetable.instance
    return f"{class_in_words(instance, index)} ({time_in_words(instance, time)})"


def _of_places(timetable: Timetable, placing: Placing) -> Iterator[str]:
    instance = timetable.instance

    def room_of(index: int) -> str:
        return f"room {instance.rooms[timetable.room[index]].id}"

    for index in np.flatnonzero(~placing.has_time).tolist():
        yield f"{class_in_words(instance, index)} has no time"
    for index in placing.without_room.tolist():
        yield f"{class_in_words(instance, index)} has no room, and needs one"
    for index in placing.in_wrong_room.tolist():
        yield f"{class_in_words(instance, index)} may not use {room_of(index)}"
    for index in placing.in_closed_room().tolist():
        yield f"{_with_time(timetable, index)} is in {room_of(index)}, which is closed then"
    for first, second in placing.room_overlaps():
        for one, other in zip(first.tolist(), second.tolist(), strict=True):
            both = f"{_with_time(timetable, one)} and {_with_time(timetable, other)}"
            yield f"{both} overlap in {room_of(one)}"


def _breaches(timetable: Timetable, placing: Placing) -> Iterator[_Breach]:
    listed = timetable.instance.distributions
    for batch in distributions.failing_pairs(placing):
        for index, one, other in sorted(np.column_stack(batch).tolist()):
            yield _Breach(listed[index], (one, other), 1)
    for index, excess in distributions.excesses(timetable):
        yield _Breach(listed[index], listed[index].classes, excess)


def _breach_in_words(timetable: Timetable, breach: _Breach) -> str:
    distribution = breach.distribution
    rule = distributions.RULES[distribution.kind]
    verb = "must" if distribution.penalty is None else "should"
    demand = f"{verb} {rule.words.format(*distribution.parameters)}"
    name = distributions.type_of(distribution)
    if rule.keeps:
        one, other = (_with_time(timetable, index) for index in breach.classes)
        return f"{name}: {one} and {other} {demand}"
    ids = some(timetable.instance.classes[index].id for index in breach.classes)
    who = "class" if len(breach.classes) == 1 else "classes"
    over = f"{plural(breach.amount, rule.unit)} too many{' in the term' if rule.by_date else ''}"
    return f"{name}: {who} {ids} {demand} ({over})"


def _of_seats(timetable: Timetable) -> Iterator[str]:
    instance = timetable.instance
    seating = Seating(timetable)
    over_limit = seating.over_limit()
    for index in np.flatnonzero(over_limit).tolist():
        limit = instance.classes[index].limit
        attending = plural(limit + int(over_limit[index]), "student")
        yield f"{class_in_words(instance, index)} has {attending}, and a limit of {limit:,}"
    for student, course in seating.unmet().tolist():
        yield f"student {instance.students[student].id} {_unmet(timetable, student, course)}"
    for student, index in seating.unasked().tolist():
        who = f"student {instance.students[student].id}"
        yield f"{who} is in {class_in_words(instance, index)}, and does not ask for that course"
    for student, index in seating.without_parent().tolist():
        who = f"student {instance.students[student].id}"
        parent = instance.classes[instance.classes[index].parent].id
        yield f"{who} is in {class_in_words(instance, index)}, and not in its parent {parent}"


def _unmet(timetable: Timetable, student: int, course_at: int) -> str:
    instance = timetable.instance
    course = instance.courses[course_at]
    positions = instance.positions
    taken = {at for at in timetable.classes_of[student] if positions[at].course == course_at}
    configs = [course.configs[at] for at in sorted({positions[at].config for at in taken})]
    if not configs:
        return f"has no class of course {course.id}"
    if len(configs) > 1:
        ids = some(config.id for config in configs)
        return f"has classes of several configs of course {course.id}: {ids}"
    counts = [(part.id, len(taken.intersection(part.classes))) for part in configs[0].subparts]
    wrong = [f"{plural(n, 'class', 'classes')} of subpart {id_}" for id_, n in counts if n != 1]
    return f"has {some(wrong)} in course {course.id}, and needs one of each subpart"
