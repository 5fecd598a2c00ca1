"""What a week can fairly be held to: the days of each course, and the time between two slots."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.curriculum.model.instance import Instance
from fairtt.shapes.limits import WALKING_MINUTES
from fairtt.shapes.rule_table import LimitKind, RelationKind


@lru_cache(maxsize=4)
def spread_days(instance: Instance) -> Ints:
    """[course]: the days that its lectures should fill.

    That is a day for each lecture, or for each double, as far as the instance allows.
    """
    lectures = instance.column("lectures")
    days = np.where(instance.column("double_lectures"), (lectures + 1) // 2, lectures)
    for relation in instance.shapes.relations:
        if not relation.own:
            continue
        if relation.kind in (RelationKind.SAME_DAY, RelationKind.DIRECTLY_BEFORE):
            days[relation.course] = min(days[relation.course], 1)
        elif relation.kind == RelationKind.AT_MOST_DAYS_APART:
            days[relation.course] = min(days[relation.course], relation.value + 1)
    days = np.maximum(days, np.minimum(instance.column("min_days"), lectures))
    for limit in instance.shapes.limits:
        if limit.kind == LimitKind.MAX_DAYS and limit.weight is None and limit.slots is None:
            courses = list(instance.courses_limited(limit))
            days[courses] = np.minimum(days[courses], limit.value)
    return np.minimum(days, _open_days(instance))


def _open_days(instance: Instance) -> Ints:
    """[course]: on how many days both the course and one of its rooms are open for a lecture."""
    starts = instance.starts.copy()
    if instance.closed_rooms.any():
        for duration in np.unique(instance.durations).tolist():
            rows = instance.durations == duration
            free = instance.stretches(~instance.closed_rooms, duration)
            starts[rows] &= instance.room_choices[rows] @ free
    return starts.reshape(-1, instance.days, instance.slots).any(axis=2).sum(axis=1)


@lru_cache(maxsize=4)
def sites(instance: Instance) -> Ints:
    """[room]: its building, numbered from 1, or 0 if the instance does not say."""
    known = np.array([bool(room.building) for room in instance.rooms], dtype=bool)
    return (instance.buildings + 1) * known


@lru_cache(maxsize=4)
def after_a_pause(instance: Instance) -> Bools:
    """[period]: it begins so long after the slot before it ends that one can change building."""
    paused = np.zeros(instance.slots, dtype=bool)
    for slot, ((_, end), (start, _)) in enumerate(pairwise(instance.slot_times or ()), start=1):
        paused[slot] = _minutes(start) - _minutes(end) >= WALKING_MINUTES
    return np.tile(paused, instance.days)


@lru_cache(maxsize=4)
def can_be_hurried(instance: Instance) -> bool:
    """Whether there are two buildings, and two slots with no time for a walk between them."""
    buildings = {room.building for room in instance.rooms if room.building}
    return len(buildings) > 1 and not after_a_pause(instance)[1 : instance.slots].all()


def _minutes(time: str) -> int:
    hours, minutes = time.split(":")
    return 60 * int(hours) + int(minutes)
