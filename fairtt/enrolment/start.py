"""A problem's first timetable."""

import time

from fairtt.core.clock import Clock
from fairtt.core.engine import Start
from fairtt.core.errors import NoTimetableError, plural, some, warn
from fairtt.enrolment.exact.floors import forced_floors
from fairtt.enrolment.model.changes import moved_classes, moved_students
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.scoring import score
from fairtt.enrolment.model.timetable import Timetable

HARDEST_NAMED = 6
USUAL_STEPS = 200  # placings per class, after which the term is suspected to have no timetable
SUSPECTS = (6, 20, 60)  # how many of the hardest classes are tried together
FEW_CLASSES = 150  # so many are also tried all together
REFUTING_SHARE = 0.3  # of the time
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
    instance = problem.instance
    clock = Clock(seconds)
    construction = Construction(encoding, seed, from_start=problem.start is not None)
    usual_steps = USUAL_STEPS * max(encoding.count, FEW_CLASSES)
    placement = construction.run(lambda steps: steps < usual_steps and clock.left > 0)
    if placement is None:
        suspects = [construction.hardest(count) for count in SUSPECTS]
        _require_not_refuted(instance, suspects, clock.within(REFUTING_SHARE * seconds))
        placement = construction.run(lambda _: clock.left > 0)
    if placement is None:
        hardest = [instance.classes[index].id for index in construction.hardest(HARDEST_NAMED)]
        raise NoTimetableError(
            f"No timetable of {instance.name} was found in {seconds:g} s, and none was ruled out. "
            f"The classes that were hardest to place: {some(hardest)}. Look at their times, their "
            "rooms and their required distributions, or give more --seconds."
        )
    return encoding.timetable_of(placement)


def _require_not_refuted(instance: Instance, suspects: list[list[int]], clock: Clock) -> None:
    """`suspects` are ever larger sets of classes, which may have no places together."""
    from fairtt.enrolment.exact.domains import Domains
    from fairtt.enrolment.exact.feasibility import why_impossible
    from fairtt.sat.cores import NoSolutionError

    impossible = f"{instance.name} is impossible to timetable"
    if len(instance.classes) <= FEW_CLASSES:
        suspects = [*suspects, list(range(len(instance.classes)))]
    for classes in suspects:
        if reason := why_impossible(instance, classes, clock):
            raise NoTimetableError(f"{impossible}: {reason}", proven=True)
    try:
        Domains(instance)
    except NoSolutionError:
        hardest = some(instance.classes[index].id for index in suspects[0])
        raise NoTimetableError(
            f"{impossible}: rooms and required distributions leave some class no time. The "
            f"classes that were hardest to place: {hardest}.",
            proven=True,
        ) from None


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
