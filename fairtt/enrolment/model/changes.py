"""How a timetable differs from the one that it started from. `Problem` defines a change."""

import numpy as np

from fairtt.enrolment.model.arrays import find
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.seating import Seating
from fairtt.enrolment.model.timetable import Timetable


def moved_classes(timetable: Timetable, start: Timetable) -> list[int]:
    differs = (timetable.time != start.time) | (timetable.room != start.room)
    return np.flatnonzero(differs & (start.time != NONE)).tolist()


def moved_students(timetable: Timetable, start: Timetable) -> list[tuple[int, int]]:
    """Pairs of a student and a course that they ask for, in which their classes differ."""
    now = Seating(timetable)
    before = Seating(start)
    width = len(timetable.instance.classes)
    keys_now = now.student * width + now.taken
    keys_before = before.student * width + before.taken
    _, was_there = find(keys_before, keys_now)
    _, is_kept = find(keys_now, keys_before)

    differs = np.zeros(len(now.structure.requests), bool)
    differs[now.request[now.asked & ~was_there]] = True
    differs[before.request[before.asked & ~is_kept]] = True
    was_seated = np.zeros_like(differs)
    was_seated[before.request[before.asked]] = True
    moved = now.students_and_courses(np.flatnonzero(differs & was_seated))
    return [(student, course) for student, course in moved.tolist()]


def count_changes(timetable: Timetable, start: Timetable) -> int:
    return len(moved_classes(timetable, start)) + len(moved_students(timetable, start))
