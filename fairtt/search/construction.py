"""A first feasible timetable: from nothing, or from one that the instance has broken."""

import numpy as np

from fairtt.kernels.construct import construct
from fairtt.kernels.layout import EMPTY, FORBIDDEN
from fairtt.kernels.ranking import keep
from fairtt.kernels.state import measure, place
from fairtt.model.instance import Array
from fairtt.model.problem import Problem
from fairtt.model.timetable import Timetable
from fairtt.search.encoding import Encoding, encode

# The effort is counted in steps, not seconds, so that a seed always gives the same start.
STEPS_PER_LECTURE = 100
MOST_WORK = 2e9
REPAIR_TRIES = 8


def build(problem: Problem, seed: int, fair: bool = False) -> Timetable | None:
    """None means that the heuristic gave up, not that no timetable exists."""
    encoding = encode(problem, fair)
    empty = np.full((2, len(encoding.lectures)), EMPTY, "u2")
    return _complete(encoding, empty, seed)


def repair(problem: Problem, broken: Timetable) -> Timetable | None:
    """Keeps as much of the timetable as a few tries manage to."""
    encoding, before = encode(problem, False), set(broken.rows())
    kept = _sound_part(encoding, broken)
    found = []
    for seed in range(REPAIR_TRIES):
        if (timetable := _complete(encoding, kept, seed)) is None:
            break
        found.append(timetable)
    return min(found, key=lambda timetable: len(set(timetable.rows()) - before), default=None)


def _complete(encoding: Encoding, placement: Array, seed: int) -> Timetable | None:
    instance, state = encoding.problem.instance, encoding.new_state(seed)
    place(encoding.tables, state, placement)
    evictions = np.zeros(instance.unavailable.shape, "f4")
    waiting = np.zeros(instance.lectures + 1, "u2")
    work = instance.periods * (len(instance.rooms) + len(encoding.tables.rivals) / len(evictions))
    steps = min(STEPS_PER_LECTURE * instance.lectures + 10_000, MOST_WORK / work)
    if construct(encoding.tables, state, evictions, waiting, max(int(steps), 2 * len(waiting))):
        return None
    measure(encoding.tables, state)
    keep(state)
    return encoding.timetable(state.best)


def _sound_part(encoding: Encoding, broken: Timetable) -> Array:
    """The lectures that can stay together, with pinned ones given the first claim."""
    problem, lectures = encoding.problem, encoding.lectures
    instance = problem.instance
    placement = np.full((2, len(lectures)), EMPTY, "u2")
    held = np.zeros((instance.periods, len(instance.courses)), bool)
    taken = set()
    for course, period, room in sorted(broken.rows(), key=lambda r: r[:2] not in problem.pinned):
        first, count = map(int, encoding.courses[course][["first", "lectures"]].item())
        wanted = period if (course, period) in problem.pinned else EMPTY
        numbers = [
            number
            for number in range(first, first + count)
            if placement[1, number] == EMPTY and lectures["period"][number] == wanted
        ]
        clashes = held[period, course] or (held[period] & instance.conflicts[course]).any()
        if not numbers or clashes or instance.unavailable[course, period]:
            continue
        seat_cost = encoding.tables.seat_cost[lectures["row"][numbers[0]], room]
        if (period, room) not in taken and seat_cost < FORBIDDEN:
            placement[:, numbers[0]] = period, room
            held[period, course] = True
            taken.add((period, room))
    return placement
