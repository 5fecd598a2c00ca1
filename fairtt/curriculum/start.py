"""A problem's first timetable: by counting, then by the heuristic, then by SAT."""

import time
from dataclasses import replace

from fairtt.core.engine import Start
from fairtt.core.errors import NoTimetableError, plural, warn
from fairtt.curriculum.engines.choice import engine_class
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable

DEFAULT_SECONDS = 60.0


def require_enough(problem: Problem) -> None:
    """Raises NoTimetableError if counting rules a timetable out."""
    if found := shortages(problem):
        more = [f"and {len(found) - 20} more"] if len(found) > 20 else []
        said = f"{problem.instance.name} is impossible to timetable"
        if problem.pins and found != shortages(replace(problem, pins=())):
            said += ", given the pins"
        raise NoTimetableError("\n  - ".join([f"{said}:", *found[:20], *more]), proven=True)


def first_timetable(problem: Problem, seconds: float = DEFAULT_SECONDS) -> Start:
    """Raises NoTimetableError, which says whether none exists or none was found in `seconds`."""
    require_enough(problem)
    given = problem.start
    if given is not None and score(problem, given).feasible:
        return Start(given, shared=True, warm=True, given=True)
    # numba takes a second to load, and often is not needed.
    from fairtt.curriculum import repair
    from fairtt.curriculum.engines import construction

    if given is None:
        began = time.monotonic()
        if timetable := construction.build(problem, 0):
            return Start(timetable)
        return Start(_by_any_means(problem, seconds, time.monotonic() - began), shared=True)
    timetable = repair.repaired(problem, given)
    if timetable is None:
        limit = problem.instance.lectures if problem.max_changes is None else problem.max_changes
        timetable = repair.gentler(problem, _exactly(replace(problem, max_changes=limit), seconds))
    moved = len(timetable.moved_from(given))
    remedy = f"placing {plural(moved, 'lecture')}" if moved else "dropping its surplus lectures"
    warn(f"The start breaks hard constraints of {problem.instance.name}; {remedy} mends it.")
    return Start(timetable, shared=True, warm=True, given=True)


def _by_any_means(problem: Problem, seconds: float, spent: float) -> Timetable:
    """SAT first, and then further tries of the heuristic if the engine leaves them time."""
    from fairtt.curriculum.engines import construction

    share = engine_class(problem).sat_share
    deadline = time.monotonic() + seconds - spent
    try:
        return _exactly(problem, share * seconds)
    except NoTimetableError as error:
        seed = 0
        while share < 1 and not error.proven and time.monotonic() < deadline:
            seed += 1
            if timetable := construction.build(problem, seed, deadline):
                return timetable
        raise


def _exactly(problem: Problem, seconds: float) -> Timetable:
    from fairtt.core.clock import Clock
    from fairtt.curriculum.exact.feasibility import find_timetable

    return find_timetable(problem, Clock(seconds))
