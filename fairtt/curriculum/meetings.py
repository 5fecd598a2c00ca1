"""A timetable's lectures as a `Schedule`, as far as that needs no rules."""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from fairtt.core.errors import some
from fairtt.core.schedule import (
    CURRICULUM,
    GROUP,
    ROOM,
    TEACHER,
    Closed,
    Meeting,
    Party,
    Schedule,
    Slot,
)
from fairtt.curriculum.model.instance import Group, Instance, Origin
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM

KINDS = (GROUP, CURRICULUM, TEACHER, ROOM)


def bare_schedule(timetable: Timetable) -> Schedule:
    """What is handed out: no penalties, and no closed times but those of everyone.

    The parties are `instance.groups`, the rooms, and then `wider_groups`. The meetings are
    `timetable.rows()`.
    """
    instance = timetable.instance
    parties = [_curriculum(instance, group) for group in instance.curricula]
    parties += [Party(TEACHER, group.name) for group in instance.teachers]
    parties += [Party(ROOM, room.name) for room in instance.rooms]
    people = [list(groups) for groups in instance.groups_of]
    wider = wider_groups(instance)
    for name, curricula in wider.items():
        for course in {course for at in curricula for course in instance.curricula[at].courses}:
            people[course].append(len(parties))
        parties.append(Party(GROUP, name, note=_parts_in_words(instance, name)))
    return Schedule(
        title=instance.title,
        days=tuple(instance.day_name(day) for day in range(instance.days)),
        slots=tuple(_slot(instance, slot) for slot in range(instance.slots)),
        kinds=tuple(kind for kind in KINDS if wider or kind != GROUP),
        parties=tuple(parties),
        meetings=tuple(_meeting(instance, *row, people[row[0]]) for row in timetable.rows()),
        breaks=closed_times(instance, instance.breaks),
        from_monday=all(name.isdigit() for name in instance.day_names or ()),
    )


def wider_groups(instance: Instance) -> dict[str, tuple[int, ...]]:
    """The curricula of each group that is not itself one: it has subgroups, or baskets."""
    own = {group.name for group in instance.curricula}
    wider = {name: found for name, found in instance.curricula_named.items() if name not in own}
    # A group comes before its parts.
    return dict(sorted(wider.items(), key=lambda pair: (pair[1][0], -len(pair[1]))))


def _parts_in_words(instance: Instance, name: str) -> str:
    parts = dict(instance.labels.parts).get(name)
    return f"with {some(parts)}" if parts else "with all its options"


def part_of(timetable: Timetable, name: str) -> Timetable:
    """The lectures of one group, curriculum, teacher or room."""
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
    label = instance.labels.slots[slot] if times and instance.labels.slots else ""
    return Slot(instance.slot_name(slot), times, label)


def _meeting(instance: Instance, course: int, period: int, room: int, people: list[int]) -> Meeting:
    origin = instance.labels.origins[course] if instance.labels.origins else Origin("")
    day, start = divmod(period, instance.slots)
    return Meeting(
        title=instance.courses[course].name,
        people=tuple(people),
        room=None if room == NO_ROOM else len(instance.groups) + room,
        day=day,
        start=start,
        # In an infeasible timetable a lecture may run past the day's end.
        end=min(start + int(instance.durations[course]), instance.slots),
        teachers=instance.courses[course].teacher,
        course=origin.course,
        type=origin.type,
        groups=", ".join(origin.groups),
        basket=origin.basket,
    )
