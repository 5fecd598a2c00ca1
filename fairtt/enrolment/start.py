"""A problem's first timetable."""

import time

from fairtt.core.engine import Start
from fairtt.core.errors import NoTimetableError, plural, some, warn
from fairtt.enrolment.exact.floors import forced_floors
from fairtt.enrolment.model.changes import moved_classes, moved_students
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.scoring import score
from fairtt.enrolment.model.timetable import Timetable

HARDEST_NAMED = 6
REPAIRS = 20  # tries, of which the one with the fewest changes is taken


def first_timetable(problem: Problem, seconds: float) -> Start:
    """Raises NoTimetableError, which says whether none exists or none was found in `seconds`."""
    given = problem.start
    if given is None:
        return Start(_build(problem, 0, seconds), floors=forced_floors(problem.instance))
    if not score(problem, given).feasible:
        given = _repair(problem, given, seconds)
    floors = forced_floors(problem.instance)
    return Start(given, shared=True, warm=True, given=True, floors=floors)


def _build(problem: Problem, seed: int, seconds: float) -> Timetable:
    # numba takes a second to load, and is not always needed.
    from fairtt.enrolment.engine.construction import Construction
    from fairtt.enrolment.engine.encoding import encode
    from fairtt.enrolment.engine.engine import compile_engine

    encoding = encode(problem)
    compile_engine()
    deadline = time.monotonic() + seconds
    construction = Construction(encoding, seed, from_start=problem.start is not None)
    placement = construction.run(lambda _: time.monotonic() < deadline)
    if placement is None:
        instance = problem.instance
        hardest = [instance.classes[index].id for index in construction.hardest(HARDEST_NAMED)]
        raise NoTimetableError(
            f"No timetable of {instance.name} was found in {seconds:g} s, and none was ruled out. "
            f"The classes that were hardest to place: {some(hardest)}. Look at their times, their "
            "rooms and their required distributions, or give more --seconds."
        )
    return encoding.timetable_of(placement)


def _repair(problem: Problem, given: Timetable, seconds: float) -> Timetable:
    def changes(timetable: Timetable) -> int:
        return len(moved_classes(timetable, given)) + len(moved_students(timetable, given))

    name = problem.instance.name
    deadline = time.monotonic() + seconds
    best = _build(problem, 0, seconds)
    fewest = changes(best)
    for seed in range(1, REPAIRS):
        if fewest <= 1 or time.monotonic() > deadline:
            break
        try:
            other = _build(problem, seed, deadline - time.monotonic())
        except NoTimetableError:
            break
        best = min(best, other, key=changes)
        fewest = changes(best)
    if problem.max_changes is not None and fewest > problem.max_changes:
        raise NoTimetableError(
            f"The start is no complete and feasible timetable of {name}. The smallest repair that "
            f"was found takes {plural(fewest, 'change')}, and --max-changes is "
            f"{problem.max_changes}."
        )
    warn(
        f"The start is no complete and feasible timetable of {name}. It was mended with "
        f"{plural(fewest, 'change')}, beside what it lacked."
    )
    return best
