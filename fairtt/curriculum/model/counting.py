"""Reasons, found by counting alone, why a problem can have no timetable."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.core.errors import plural, some
from fairtt.curriculum.model.instance import Group, GroupKind, Instance
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.shapes.records import NO_ROOM, Limit
from fairtt.shapes.rule_table import (
    LimitKind,
    RelationKind,
)
from fairtt.shapes.words import rule_in_words

MOST_ROOM_SETS = 500  # to compare with each other


def shortages(problem: Problem) -> list[str]:
    instance = problem.instance
    return [
        *_periods(instance),
        *_rooms(problem),
        *_limits(instance),
        *_relations(instance),
        *_pins(problem),
    ]


def _slots(instance: Instance) -> Ints:
    """[course]: the slots that it needs in a week."""
    return instance.column("lectures") * instance.durations


def _usable(instance: Instance) -> Bools:
    """[course, period]: some lecture of the course could cover it."""
    usable = instance.starts.copy()
    for offset in range(1, int(instance.durations.max())):
        usable |= np.roll(instance.starts, offset, axis=1) & (instance.durations > offset)[:, None]
    return usable


def _most_lectures(free: Bools, duration: int) -> int:
    """How many fit, one after the other, given the periods in which they may start."""
    count = 0
    ready = 0
    for period in np.flatnonzero(free).tolist():
        if period >= ready:
            count += 1
            ready = period + duration
    return count


def _periods(instance: Instance) -> Iterator[str]:
    lectures = instance.column("lectures")
    slots = _slots(instance)
    usable = _usable(instance)

    def shortage(who: str, members: Sequence[int], open_periods: int) -> str:
        closed = instance.periods - open_periods
        note = f" ({closed} of the week's {instance.periods} are unavailable)" if closed else ""
        if slots[members].sum() > lectures[members].sum():
            return f"{who} needs {slots[members].sum()} slots and has {open_periods}{note}."
        needed = plural(lectures[members].sum(), "lecture")
        return f"{who} has {needed} and {plural(open_periods, 'period')}{note}."

    short = slots > usable.sum(axis=1)
    for index in np.flatnonzero(short).tolist():
        yield shortage(f"course {instance.courses[index].name}", [index], usable[index].sum())
    for index in np.flatnonzero(~short & (instance.durations > 1)).tolist():
        course = instance.courses[index]
        duration = int(instance.durations[index])
        if (fit := _most_lectures(instance.starts[index], duration)) < course.lectures:
            yield (
                f"course {course.name} has {plural(course.lectures, 'lecture')} of {duration} "
                f"slots, and its open times hold {fit}."
            )
    for group in instance.groups:
        members = [course for course in group.courses if lectures[course]]
        open_periods = usable[members].any(axis=0).sum()
        if slots[members].sum() > open_periods and not short[members].any():
            yield shortage(str(group), members, open_periods) + _basket_hint(instance, group)


def _basket_hint(instance: Instance, group: Group) -> str:
    """Only for a week with names or times, since a benchmark file has no columns."""
    is_named = instance.day_names or instance.slot_times
    if group.kind != GroupKind.CURRICULUM or not is_named or instance.labels.source:
        return ""
    return (
        " If some of these courses are alternatives, give them one name in the column Basket of "
        "Courses."
    )


def _rooms(problem: Problem) -> Iterator[str]:
    instance = problem.instance
    housed = ~problem.usable_rooms[:, NO_ROOM]
    lectures = instance.column("lectures") * housed
    rooms = len(instance.rooms)
    if not any(instance.shapes) and lectures.sum() > rooms * instance.periods:
        yield (
            f"there are {plural(instance.lectures, 'lecture')} and only "
            f"{plural(rooms * instance.periods, 'place')}: {plural(rooms, 'room')} in "
            f"{plural(instance.periods, 'period')}."
        )
        return
    unpinned = lectures.copy()
    for (course, _), room in problem.pinned.items():
        if room is not None:
            unpinned[course] -= 1
    allowed = problem.allowed_rooms[:, :NO_ROOM]
    for index in np.flatnonzero(~allowed.any(axis=1) & (unpinned > 0)):
        yield _without_a_room(problem, int(index))
    confined = np.flatnonzero(allowed.any(axis=1) & (unpinned > 0))
    if len(confined):
        sets = _distinct_rows(np.vstack([allowed[confined], allowed[confined].any(axis=0)]))
        usable = _usable(instance)
        for chosen in sets[np.argsort(sets.sum(axis=1), kind="stable")][:MOST_ROOM_SETS]:
            inside = confined[~allowed[confined][:, ~chosen].any(axis=1)]
            yield from _room_set(problem, chosen, inside, unpinned[inside], usable)


def _distinct_rows(matrix: Bools) -> Bools:
    """As `np.unique` gives them, which takes seconds on a wide matrix."""
    distinct = sorted({row.tobytes() for row in matrix})
    return np.frombuffer(b"".join(distinct), bool).reshape(len(distinct), -1)


def _without_a_room(problem: Problem, index: int) -> str:
    instance = problem.instance
    course = instance.courses[index]
    rooms = np.flatnonzero(problem.rooms_of_any_size[index, :NO_ROOM]).tolist()
    if rooms and all(problem.is_too_small(index, room) for room in rooms):
        largest = max((instance.rooms[room] for room in rooms), key=lambda room: room.capacity)
        return (
            f"course {course.name} has {plural(course.students, 'student')}, and its largest room "
            f"seats {largest.capacity:,} ({largest.name}). Split it, allow it a larger room, or "
            'give room capacity a weight in place of "hard".'
        )
    for pin in problem.pins:
        if (pin.course, pin.period) == (index, None) and (small := _too_small(problem, pin)):
            return small
    return f"course {course.name} has no room that it is allowed to use."


def _too_small(problem: Problem, pin: Pin) -> str:
    """Empty unless the pin's room is forbidden for its size."""
    if pin.room is None or not problem.is_too_small(pin.course, pin.room):
        return ""
    course = problem.instance.courses[pin.course]
    room = problem.instance.rooms[pin.room]
    return (
        f"course {course.name} has {plural(course.students, 'student')}, and is pinned to room "
        f"{room.name}, which seats {room.capacity:,}."
    )


def _rooms_in_words(instance: Instance, rooms: list[int]) -> str:
    """Named after a feature, if they are just the rooms that have it."""
    names = some(instance.rooms[room].name for room in rooms)
    features = instance.labels.features
    for feature in sorted({feature for own in features for feature in own}):
        having = [room for room, own in enumerate(features) if feature in own]
        if having == rooms:
            many = feature if feature.endswith("s") else f"{feature}s"
            return f"the {many} ({names})"
    return f"the rooms {names}"


def _room_set(
    problem: Problem, chosen: Bools, courses: Ints, lectures: Ints, usable: Bools
) -> Iterator[str]:
    """The courses can use no other rooms."""
    instance = problem.instance
    others = problem.rooms_of_any_size[courses, :NO_ROOM] & ~chosen
    by_size = problem.rules.forbid_overflow and instance.overflow[courses][others].any()
    why = " Other rooms have too few seats, and room capacity is hard." if by_size else ""
    free = ~instance.closed_rooms[:NO_ROOM][chosen] & usable[courses].any(axis=0)
    durations = instance.durations[courses]
    names = some(instance.courses[index].name for index in courses)
    rooms = some(instance.rooms[room].name for room in np.flatnonzero(chosen))
    who = _rooms_in_words(instance, np.flatnonzero(chosen).tolist())
    needed = int((lectures * durations).sum())
    if needed > free.sum():
        if chosen.sum() == 1 and not any(instance.shapes):
            yield (
                f"room {rooms} has {plural(free.sum(), 'period')} and is the only room for the "
                f"{needed} lectures of {names}.{why}"
            )
        else:
            yield f"{who} need {needed} slots and have {free.sum()}. They must hold {names}.{why}"
        return
    for duration in np.unique(durations[durations > 1]).tolist():
        fit = sum(_most_lectures(row, duration) for row in instance.stretches(free, duration))
        if (needed := int((lectures * (durations // duration)).sum())) > fit:
            yield (
                f"{who} need {needed} stretches of {duration} slots and have {fit}. "
                f"They must hold {names}.{why}"
            )


def _limits(instance: Instance) -> Iterator[str]:
    alike: dict[tuple[object, ...], list[Limit]] = defaultdict(list)
    for limit in instance.shapes.limits:
        if limit.weight is None and limit.slots is None and limit.group is not None:
            alike[limit.group, limit.courses].append(limit)
    usable = _usable(instance)
    lectures = instance.column("lectures")
    for limits in alike.values():
        members = [course for course in instance.courses_limited(limits[0]) if lectures[course]]
        if not members:
            continue
        needed = int(_slots(instance)[members].sum())
        longest = instance.durations[members].max()
        days = usable[members].any(axis=0).reshape(instance.days, -1).sum(axis=1)
        days = np.sort(days)[::-1]  # the open slots of each, most first
        binding = []
        for limit in limits:
            words = rule_in_words(instance, limit)
            if (
                limit.kind in (LimitKind.MAX_SLOTS_A_DAY, LimitKind.MAX_SLOTS_IN_A_ROW)
                and longest > limit.value
            ):
                yield f"{words} leaves no place for a lecture of {plural(longest, 'slot')}."
            most_days = min(int(lectures[members].sum()), int(np.count_nonzero(days)))
            if limit.kind == LimitKind.MIN_DAYS and limit.value > most_days:
                yield f"{words} cannot hold: the lectures can fill {plural(most_days, 'day')}."
            if limit.kind == LimitKind.MIN_SLOTS_A_DAY and limit.value > needed:
                yield f"{words} cannot hold: the whole week has {plural(needed, 'slot')}."
        for limit in limits:
            if limit.kind == LimitKind.MAX_SLOTS_A_DAY:
                days = np.minimum(days, limit.value)
                binding.append(rule_in_words(instance, limit))
            elif limit.kind == LimitKind.MAX_DAYS:
                days = days[: limit.value]
                binding.append(rule_in_words(instance, limit))
        if binding and needed > days.sum():
            yield (
                f"{instance.groups[limits[0].group or 0]} needs {plural(needed, 'slot')} and has "
                f"{days.sum()}, under {' and '.join(binding)}."
            )


def _relations(instance: Instance) -> Iterator[str]:
    for relation in instance.shapes.relations:
        if relation.weight is not None:
            continue
        words = rule_in_words(instance, relation)
        one, other = relation.courses
        lectures = min(instance.courses[one].lectures, instance.courses[other].lectures)
        if relation.kind == RelationKind.DAYS_APART and one == other and relation.value:
            open_days = instance.starts[one].reshape(instance.days, -1).any(axis=1)
            if (fit := _most_lectures(open_days, relation.value)) < lectures:
                yield f"{words} leaves days for {fit} of its {lectures} lectures."
        if relation.kind == RelationKind.SAME_TIME and instance.conflicts[one, other] and lectures:
            shared = next(g for g in instance.groups if {one, other} <= set(g.courses))
            yield f"{words} cannot hold: they share {shared}.{_basket_hint(instance, shared)}"


def _pins(problem: Problem) -> Iterator[str]:
    instance = problem.instance
    earlier: dict[int, list[tuple[int, int | None]]] = defaultdict(list)
    for (course, period), room in problem.pinned.items():
        name = instance.courses[course].name
        when = instance.period_name(period)
        covered = range(period, min(period + instance.durations[course], instance.periods))
        if not instance.starts[course, period]:
            yield f"course {name} is pinned to {when}, when it is unavailable."
            continue
        if small := _too_small(problem, Pin(course, period, room)):
            yield small
        elif room is not None and not problem.rooms_for(course, period).any():
            yield f"course {name} is pinned to the unsuitable room {instance.rooms[room].name}."
        if room is not None and instance.closed_rooms[room, covered].any():
            yield f"course {name} is pinned to {when} in {instance.rooms[room].name}, then closed."
        for other, other_room in dict.fromkeys(pin for p in covered for pin in earlier[p]):
            both = f"courses {instance.courses[other].name} and {name} are both pinned to {when}"
            if other == course:
                yield f"two lectures of {name} are pinned so that they overlap on {when}."
            elif instance.conflicts[course, other]:
                shared = next(g for g in instance.groups if {course, other} <= set(g.courses))
                yield f"{both}, and share {shared}."
            elif room is not None and room == other_room:
                yield f"{both} in room {instance.rooms[room].name}."
        for during in covered:
            earlier[during].append((course, room))
