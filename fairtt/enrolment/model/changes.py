"""How a timetable differs from the one that it started from. `Problem` defines a change."""

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.moves import Place, moves_between
from fairtt.enrolment.model.arrays import find, integers
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.seating import Seating
from fairtt.enrolment.model.timetable import Timetable


def counterparts(timetable: Timetable, start: Timetable) -> Ints:
    """For each class of `start`, the class of `timetable` that stands for it.

    That is the class itself, except in a workbook's series, whose classes are paired off by how
    alike their places are.
    """
    found = np.arange(len(start.time))
    office = timetable.instance.office
    if office is None:
        return found
    differs = (timetable.time != start.time) | (timetable.room != start.room)
    for series in {office.series_of[index] for index in np.flatnonzero(differs).tolist()}:
        unlike = [index for index in office.series[series].classes if differs[index]]
        if len(unlike) > 1:
            found[unlike] = _paired_off(timetable, start, unlike)
    return found


def _paired_off(timetable: Timetable, start: Timetable, classes: list[int]) -> list[int]:
    earlier = [_place(start, index) for index in classes]
    later = [_place(timetable, index) for index in classes]
    # A class that has kept its place is in no move.
    moves = moves_between(earlier, later)
    paired = {move.before: move.after for move in moves}
    kept = [at for at in range(len(classes)) if at not in paired.values()]
    found = []
    for before, place in enumerate(earlier):
        after = paired.get(before)
        if after is None:
            after = next(at for at in kept if later[at] == place)
            kept.remove(after)
        found.append(classes[after])
    return found


def _place(timetable: Timetable, index: int) -> Place:
    time = timetable.time_of(index)
    return Place(course=None, day=time and time.days, time=time, room=int(timetable.room[index]))


def aligned(timetable: Timetable, start: Timetable) -> Timetable:
    """The same timetable, with each class under the number of its counterpart in `start`."""
    return timetable.renumbered(counterparts(timetable, start))


def moved_classes(timetable: Timetable, start: Timetable) -> list[int]:
    """By their numbers in `start`, which are also those in `aligned`."""
    order = counterparts(timetable, start)
    differs = (timetable.time[order] != start.time) | (timetable.room[order] != start.room)
    return np.flatnonzero(differs & (start.time != NONE)).tolist()


def moved_students(timetable: Timetable, start: Timetable) -> list[tuple[int, int]]:
    """Pairs of a student and a course that they ask for, in which their classes differ.

    In a workbook's term it is their sections that must differ.
    """
    now = Seating(timetable)
    before = Seating(start)
    width = len(timetable.instance.classes)
    section = np.arange(width)
    if office := timetable.instance.office:
        section = integers(map(office.section_of, range(width)))
    keys_now = now.student * width + section[now.taken]
    keys_before = before.student * width + section[before.taken]
    _, was_there = find(np.sort(keys_before), keys_now)
    _, is_kept = find(np.sort(keys_now), keys_before)

    differs = np.zeros(len(now.structure.requests), bool)
    differs[now.request[now.asked & ~was_there]] = True
    differs[before.request[before.asked & ~is_kept]] = True
    was_seated = np.zeros_like(differs)
    was_seated[before.request[before.asked]] = True
    moved = now.students_and_courses(np.flatnonzero(differs & was_seated))
    return [(student, course) for student, course in moved.tolist()]


def count_changes(timetable: Timetable, start: Timetable) -> int:
    return len(moved_classes(timetable, start)) + len(moved_students(timetable, start))
