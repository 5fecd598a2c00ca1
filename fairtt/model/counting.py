"""Reasons, found by counting alone, why a problem can have no timetable."""

from collections.abc import Iterator

import numpy as np

from fairtt.errors import plural, some
from fairtt.model.problem import Problem


def shortages(problem: Problem) -> list[str]:
    return [*_periods(problem), *_rooms(problem), *_pins(problem)]


def _periods(problem: Problem) -> Iterator[str]:
    instance = problem.instance
    lectures, available = instance.column("lectures"), ~instance.unavailable

    def shortage(who: str, needed: int, open_periods: int) -> str:
        closed = instance.periods - open_periods
        note = f" ({closed} of the week's {instance.periods} are unavailable)" if closed else ""
        return f"{who} has {plural(needed, 'lecture')} and {plural(open_periods, 'period')}{note}."

    short = lectures > available.sum(axis=1)
    for index in np.flatnonzero(short):
        name = f"course {instance.courses[index].name}"
        yield shortage(name, lectures[index], available[index].sum())
    for group in instance.groups:
        members = [course for course in group.courses if lectures[course]]
        needed, open_periods = lectures[members].sum(), available[members].any(axis=0).sum()
        if needed > open_periods and not short[members].any():
            yield shortage(str(group), needed, open_periods)


def _rooms(problem: Problem) -> Iterator[str]:
    instance = problem.instance
    rooms = len(instance.rooms)
    if instance.lectures > rooms * instance.periods:
        yield (
            f"there are {plural(instance.lectures, 'lecture')} and only "
            f"{plural(rooms * instance.periods, 'place')}: {plural(rooms, 'room')} in "
            f"{plural(instance.periods, 'period')}."
        )
        return
    unpinned = instance.column("lectures")
    for (course, _), room in problem.pinned.items():
        unpinned[course] -= room is not None
    choices = problem.allowed_rooms.sum(axis=1)
    for index in np.flatnonzero((choices == 0) & (unpinned > 0)):
        yield f"course {instance.courses[index].name} has no room that it is allowed to use."
    for room in np.unique(problem.allowed_rooms[choices == 1].argmax(axis=1)):
        bound = np.flatnonzero((choices == 1) & problem.allowed_rooms[:, room] & (unpinned > 0))
        if unpinned[bound].sum() > instance.periods:
            yield (
                f"room {instance.rooms[room].name} has {plural(instance.periods, 'period')} and is "
                f"the only room for the {unpinned[bound].sum()} lectures of "
                f"{some(instance.courses[index].name for index in bound)}."
            )


def _pins(problem: Problem) -> Iterator[str]:
    instance = problem.instance
    earlier: dict[int, list[tuple[int, int | None]]] = {}
    for (course, period), room in problem.pinned.items():
        name, when = instance.courses[course].name, instance.period_name(period)
        if instance.unavailable[course, period]:
            yield f"course {name} is pinned to {when}, when it is unavailable."
        if room is not None and not problem.rooms_for(course, period).any():
            yield f"course {name} is pinned to the unsuitable room {instance.rooms[room].name}."
        for other, other_room in earlier.setdefault(period, []):
            both = f"courses {instance.courses[other].name} and {name} are both pinned to {when}"
            if instance.conflicts[course, other]:
                shared = next(g for g in instance.groups if {course, other} <= set(g.courses))
                yield f"{both}, and share {shared}."
            elif room is not None and room == other_room:
                yield f"{both} in room {instance.rooms[room].name}."
        earlier[period].append((course, room))
