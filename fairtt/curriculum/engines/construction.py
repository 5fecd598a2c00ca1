"""A first feasible timetable: from nothing, or from one that the instance has broken."""

import numpy as np

from fairtt.core.arrays import U16
from fairtt.curriculum.engines.choice import engine_class
from fairtt.curriculum.engines.encoding import Encoding
from fairtt.curriculum.engines.layout import EMPTY
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM

REPAIR_TRIES = 8


def build(problem: Problem, seed: int, deadline: float | None = None) -> Timetable | None:
    """None means that the heuristic gave up, not that no timetable exists."""
    nothing = np.full((2, problem.instance.lectures), EMPTY, np.uint16)
    return _complete(problem, nothing, seed, deadline)


def repair(problem: Problem, broken: Timetable) -> Timetable | None:
    """Keeps as much of the timetable as a few tries manage to."""
    encoding = engine_class(problem).builder(problem, 0, fair=False).encoding
    kept = _sound_part(encoding, broken)
    found = []
    for seed in range(REPAIR_TRIES):
        timetable = _complete(problem, kept, seed)
        if timetable is None:
            break
        found.append(timetable)
    before = set(broken.rows())
    return min(found, key=lambda one: len(set(one.rows()) - before), default=None)


def _complete(
    problem: Problem, placement: U16, seed: int, deadline: float | None = None
) -> Timetable | None:
    found = engine_class(problem).builder(problem, seed, fair=False).complete(placement, deadline)
    if found is None:
        return None
    # A builder may work on a copy of the instance that has its hard rules alone.
    return Timetable(problem.instance, found.course, found.period, found.room)


def _sound_part(encoding: Encoding, broken: Timetable) -> U16:
    """The lectures that can stay together, with pinned ones given the first claim."""
    problem = encoding.problem
    lectures = encoding.lectures
    instance = problem.instance
    placement = np.full((2, len(lectures)), EMPTY, "u2")
    held = np.zeros((instance.periods, len(instance.courses)), bool)
    taken = instance.closed_rooms.copy()
    for course, period, room in sorted(broken.rows(), key=lambda r: r[:2] not in problem.pinned):
        first, count = map(int, encoding.courses[course][["first", "lectures"]].item())
        wanted = period if (course, period) in problem.pinned else EMPTY
        numbers = [
            number
            for number in range(first, first + count)
            if placement[1, number] == EMPTY and lectures["period"][number] == wanted
        ]
        during = slice(period, period + instance.durations[course])
        clashes = held[during, course].any() or (held[during] & encoding.conflicts[course]).any()
        if not numbers or clashes or not instance.starts[course, period]:
            continue
        if problem.rooms_for(course, period)[room] and not taken[room, during].any():
            placement[:, numbers[0]] = period, room % len(taken)
            held[during, course] = True
            taken[room, during] = room != NO_ROOM
    return placement
