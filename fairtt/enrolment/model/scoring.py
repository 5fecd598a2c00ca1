"""The score of a timetable, by the rules of ITC2019. It shares no code with the engine."""

import numpy as np

from fairtt.core.score import Score
from fairtt.enrolment.model import distributions
from fairtt.enrolment.model.changes import count_changes
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.seating import Seating
from fairtt.enrolment.model.timetable import Timetable


def score(problem: Problem, timetable: Timetable) -> Score:
    """A student's penalty is their number of clashes; a pair of classes counts once.

    A class without a time is a violation. It costs nothing, meets nothing, and is left out of its
    distributions.
    """
    instance = problem.instance
    placing = Placing(timetable)
    seating = Seating(timetable)

    allocation = np.zeros(len(instance.students), np.int64)
    for seats, _ in placing.clashes(timetable.seats):
        np.add.at(allocation, seating.student[seats], 1)

    broken = 0
    wishes = 0
    for index, count in distributions.counts(timetable, placing).items():
        distribution = instance.distributions[index]
        if distribution.penalty is None:
            broken += count if distributions.RULES[distribution.kind].keeps else 1
        else:
            wishes += distributions.cost(instance, distribution, count)

    # `reasons.violations` has one line for each of these.
    violations = {
        "times": int((~placing.has_time).sum()),
        "rooms": len(placing.without_room) + len(placing.in_wrong_room),
        "closed_rooms": len(placing.in_closed_room()),
        "room_overlaps": sum(len(first) for first, _ in placing.room_overlaps()),
        "distributions": broken,
        "limits": int(np.count_nonzero(seating.over_limit())),
        "enrolments": len(seating.unmet()) + len(seating.unasked()),
        "parents": len(seating.without_parent()),
    }
    if problem.start is not None and problem.max_changes is not None:
        changes = count_changes(timetable, problem.start)
        violations["max_changes"] = max(changes - problem.max_changes, 0)
    weights = instance.weights
    penalties = {
        "time": weights.time * placing.time_penalty,
        "room": weights.room * placing.room_penalty,
        "distribution": weights.distribution * wishes,
        "clashes": weights.student * int(allocation.sum()),
    }
    return Score(violations, penalties, allocation.tolist())


def clashes_of(timetable: Timetable, student: int) -> list[tuple[int, int]]:
    """The pairs of the student's classes that clash, in order."""
    begin, end = np.searchsorted(timetable.seats[:, 0], [student, student + 1])
    seats = timetable.seats[begin:end]
    pairs: list[tuple[int, int]] = []
    for first, second in Placing(timetable).clashes(seats):
        pairs += zip(seats[first, 1].tolist(), seats[second, 1].tolist(), strict=True)
    return sorted(pairs)
