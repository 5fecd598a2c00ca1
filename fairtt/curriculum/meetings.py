"""A timetable's lectures as a `Schedule`, as far as that needs no rules."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fairtt.core.schedule import ROOM, TEACHER, Closed, Kind, Meeting, Party, Schedule, Slot
from fairtt.curriculum.model.instance import Group, Instance
from fairtt.curriculum.model.shapes import NO_ROOM
from fairtt.curriculum.model.timetable import Timetable

CURRICULUM = Kind("curriculum", "curricula")
KINDS = (CURRICULUM, TEACHER, ROOM)


def bare_schedule(timetable: Timetable) -> Schedule:
    """What is handed out: no penalties, and no closed times but those of everyone.

    The parties are `instance.groups` and then the rooms. The meetings are `timetable.rows()`.
    """
    instance = timetable.instance
    parties = [_curriculum(instance, group) for group in instance.curricula]
    parties += [Party(TEACHER, group.name) for group in instance.teachers]
    parties += [Party(ROOM, room.name) for room in instance.rooms]
    return Schedule(
        title=instance.title,
        days=tuple(instance.day_name(day) for day in range(instance.days)),
        slots=tuple(_slot(instance, slot) for slot in range(instance.slots)),
        kinds=KINDS,
        parties=tuple(parties),
        meetings=tuple(_meeting(instance, *row) for row in timetable.rows()),
        breaks=closed_times(instance, instance.breaks),
        from_monday=all(name.isdigit() for name in instance.day_names or ()),
    )


def part_of(timetable: Timetable, name: str) -> Timetable:
    """The lectures of one curriculum, teacher or room."""
    rows = bare_schedule(timetable).select(name)
    return Timetable(
        timetable.instance, timetable.course[rows], timetable.period[rows], timetable.room[rows]
    )


def closed_times(instance: Instance, closed: NDArray[np.bool_]) -> tuple[Closed, ...]:
    """The stretches of `closed`, which is bool [period]."""
    stretches = []
    for day, slots in enumerate(closed.reshape(instance.days, instance.slots).tolist()):
        start = 0
        for is_closed, run in groupby(slots):
            end = start + len(list(run))
            if is_closed:
                stretches.append(Closed(day, start, end))
            start = end
    return tuple(stretches)


def _curriculum(instance: Instance, group: Group) -> Party:
    titles = tuple(instance.courses[course].name for course in group.courses)
    return Party(CURRICULUM, group.name, titles=titles)


def _slot(instance: Instance, slot: int) -> Slot:
    times = instance.slot_times[slot] if instance.slot_times else None
    return Slot(instance.slot_name(slot), times)


def _meeting(instance: Instance, course: int, period: int, room: int) -> Meeting:
    day, start = divmod(period, instance.slots)
    return Meeting(
        title=instance.courses[course].name,
        people=tuple(instance.groups_of[course]),
        room=None if room == NO_ROOM else len(instance.groups) + room,
        day=day,
        start=start,
        # In an infeasible timetable a lecture may run past the day's end.
        end=min(start + int(instance.durations[course]), instance.slots),
        teachers=instance.courses[course].teacher,
    )
