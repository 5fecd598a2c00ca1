"""The first timetable of a workbook's term, and the last word on one that began from a start."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.clock import Clock
from fairtt.core.engine import Request, Start
from fairtt.core.errors import NoTimetableError, plural, some, warn
from fairtt.core.score import Score
from fairtt.enrolment.model.changes import count_changes
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import proofs, shortages, violations
from fairtt.enrolment.office.lessening import Rank, lessened
from fairtt.enrolment.office.scorer import score
from fairtt.enrolment.office.words import Names

if TYPE_CHECKING:
    from fairtt.enrolment.engine.office.building import Builder
    from fairtt.enrolment.engine.office.engine import OfficeEngine

HARDEST_NAMED = 6
FAULTS_NAMED = 3
SUSPECTS = 60  # the hardest classes, which are tried for a proof that there is no timetable
USUAL_MOVES = 1_000  # per class, after which the term is suspected to have none
FEWEST_CLASSES = 30  # as which a smaller term counts
REFUTING_SHARE = 0.3  # of the time
REPAIRS = 20  # tries, of which the one with the fewest changes is taken
REPAIRING_MOVES = 1_000_000  # after which there is no further try
NEWCOMERS_EFFORT = 0.05  # on the clashes of whatever a start lacks


def first_timetable(problem: Problem, seconds: float) -> Start:
    """Raises NoTimetableError, which says whether none exists or none was found in `seconds`."""
    shortages.require_possible(problem)
    floors = proofs.forced_floors(problem)
    given = problem.start
    if given is None:
        return _built(problem, seconds, floors)
    if not score(problem, given).feasible:
        given = _repaired(problem, seconds)
    return Start(given, shared=True, warm=True, given=True, floors=floors)


def require_solvable(problem: Problem, seconds: float) -> None:
    """As `first_timetable`, but it leaves the students' clashes as they are."""
    if problem.start is not None:
        first_timetable(problem, seconds)
        return
    shortages.require_possible(problem)
    _mend(problem, *_builder(problem), Clock(seconds))


def _builder(problem: Problem) -> tuple["OfficeEngine", "Builder"]:
    # numba takes a second to load, and is not always needed.
    from fairtt.enrolment.engine.office.building import Builder
    from fairtt.enrolment.engine.office.engine import compile_for, new_engine

    compile_for(problem)
    engine = new_engine(problem, Request(0, fair=False))
    return engine, Builder(engine.machine)


def _built(problem: Problem, seconds: float, floors: Ints | None) -> Start:
    from fairtt.enrolment.engine.office.scales import is_small
    from fairtt.enrolment.engine.office.untangling import untangle

    engine, builder = _builder(problem)
    _mend(problem, engine, builder, Clock(seconds))
    # Untangling a large term is most of the work, so its chains share the result.
    is_shared = bool(problem.office.students) and not is_small(engine.encoding)
    if is_shared:
        untangle(engine.machine, may_end=not _forces_a_clash(problem, floors))
    return Start(engine.solution_of(engine.placement()), shared=is_shared, floors=floors)


def _forces_a_clash(problem: Problem, floors: Ints | None) -> bool:
    """Judged by the size of the floors. A clash in half of the weeks costs half its weight."""
    return floors is not None and 2 * floors.max(initial=0) >= problem.rules.clashes


def _mend(problem: Problem, engine: "OfficeEngine", builder: "Builder", clock: Clock) -> None:
    """Leaves the engine with a timetable that breaks no rule but --max-changes."""
    seconds = clock.left
    engine.load(engine.encoding.placements.placement_of(problem.start))
    usual_moves = USUAL_MOVES * max(len(problem.instance.classes), FEWEST_CLASSES)
    if builder.mend(lambda moves: moves < usual_moves and clock.left > seconds / 2):
        return
    suspects = _hardest(engine, builder)[:SUSPECTS]
    shortages.require_not_refuted(problem, suspects, clock.within(REFUTING_SHARE * seconds))
    if not builder.mend(lambda _: clock.left > 0):
        raise NoTimetableError(_not_found(problem, engine, builder, round(seconds, 1)))


def _hardest(engine: "OfficeEngine", builder: "Builder") -> list[int]:
    """All classes, the hardest to place first."""
    classes = engine.encoding.order.classes
    return [classes[at] for at in np.argsort(-builder.troubles, kind="stable").tolist()]


def _not_found(problem: Problem, engine: "OfficeEngine", builder: "Builder", seconds: float) -> str:
    names = Names(problem.instance)
    troubled = _hardest(engine, builder)[: int(np.count_nonzero(builder.troubles))]
    series = dict.fromkeys(problem.office.series_of[index] for index in troubled)
    hardest = some(list(map(names.course_name, series))[:HARDEST_NAMED])
    faults = violations.in_words(problem, engine.solution_of(engine.placement()))
    left = [fault for fault, _ in zip(faults, range(FAULTS_NAMED), strict=False)]
    return "\n".join(
        [
            f"No timetable of {problem.instance.name} was found in {seconds:g} s, and none was "
            f"ruled out. Hardest to place: {hardest or 'not known yet'}. Give them more times or "
            "rooms, give a hard rule a weight, or give more --seconds. In the last attempt:",
            *(f"  {fault}" for fault in left),
        ]
    )


def _repaired(problem: Problem, seconds: float) -> Timetable:
    """Whoever is new takes a free place. Others move only where a hard rule leaves no choice."""
    from fairtt.enrolment.engine.office.mixes import REPAIRING
    from fairtt.enrolment.engine.office.untangling import untangle

    engine, builder = _builder(problem)
    clock = Clock(seconds)
    _mend(problem, engine, builder, clock)
    builder.take_back_changes(REPAIRING)
    fewest = engine.current.changes
    best = engine.placement()
    most_moves = builder.moves + REPAIRING_MOVES
    for seed in range(1, REPAIRS):
        if fewest == 0:
            break
        engine.load(engine.encoding.placements.placement_of(problem.start, seed))
        if not builder.mend(lambda moves: moves < most_moves and clock.left > 0):
            break
        builder.take_back_changes(REPAIRING)
        if engine.current.changes < fewest:
            fewest = engine.current.changes
            best = engine.placement()
    _report_repair(problem, fewest)
    engine.load(best)
    untangle(engine.machine, NEWCOMERS_EFFORT)
    return engine.solution_of(engine.placement())


def _report_repair(problem: Problem, changes: int) -> None:
    faulty = f"The start is no complete and feasible timetable of {problem.instance.name}."
    if problem.max_changes is not None and changes > problem.max_changes:
        raise NoTimetableError(
            f"{faulty} The smallest repair that was found takes {plural(changes, 'change')}, and "
            f"--max-changes is {problem.max_changes}."
        )
    warn(f"{faulty} It was mended with {plural(changes, 'change')}, beside what it lacked.")


def least_felt(
    problem: Problem,
    found: Timetable,
    first: Timetable,
    cost: Callable[[Score], tuple[float, ...]],
    deadline: float | None,
) -> Timetable:
    """`Family.least_felt`: it takes back each change that gains nothing, and lessens the others."""
    from fairtt.enrolment.engine.office.mixes import HOMING

    start = problem.start
    if start is None:
        return found

    def has_time() -> bool:
        return deadline is None or time.monotonic() < deadline

    engine, builder = _builder(problem)
    engine.load(engine.placement_of(found))
    builder.take_back_changes(HOMING, has_time)
    softened = engine.solution_of(engine.placement())

    def rank(timetable: Timetable) -> Rank:
        scored = score(problem, timetable)
        return not scored.feasible, cost(scored), count_changes(timetable, start)

    return lessened(min((first, softened, found), key=rank), start, rank, has_time)
