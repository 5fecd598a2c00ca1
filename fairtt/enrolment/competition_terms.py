"""The family's ways with a term of ITC2019. What is slow to import is imported on first use."""

import os
from pathlib import Path

from fairtt.core.editing import Editing
from fairtt.core.engine import Engine, Request, Start
from fairtt.core.errors import InputError, NoTimetableError, plural
from fairtt.core.family import Asked, Words, file_for
from fairtt.core.proofs import Prover
from fairtt.core.values import as_path, whole
from fairtt.enrolment import differences, exports, pin_files, pinning, schedule, storage, summary
from fairtt.enrolment.formats import timetables
from fairtt.enrolment.kinds import TermKind
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.timetable import Timetable

SUFFIX = ".xml"


def _problem(instance: Instance, asked: Asked) -> Problem:
    _require_applicable(instance, asked)
    start = asked.start
    if isinstance(start, str | os.PathLike):
        start = _read_solution(instance, file_for(instance, start, SUFFIX), outdated=True)
    elif start is not None:
        start = storage.timetable_of(instance, start, outdated=True)
    pins: tuple[Pin, ...] = ()
    if asked.pin is not None:
        pins = pin_files.read_pins(instance, file_for(instance, as_path("pin", asked.pin), ".csv"))
    return Problem(instance, start, whole("max_changes", asked.max_changes, 0), pins=pins)


def _require_applicable(instance: Instance, asked: Asked) -> None:
    term = f"{instance.name} is a term of ITC2019"
    if asked.rules is not None:
        raise InputError(f"{term}, which states its own weights, so --rules does not apply to it.")
    if asked.stakeholders not in (None, storage.STAKEHOLDERS):
        raise InputError(
            f'{term}, so --stakeholders can only be students, not "{asked.stakeholders}".'
        )
    if asked.max_changes is not None and asked.start is None:
        raise InputError("--max-changes counts changes to a timetable: give it with --start.")


def _read_solution(instance: Instance, path: Path, outdated: bool) -> Timetable:
    exports.require_readable(path)
    return timetables.read_timetable(instance, path, outdated)


def _require_writable(instance: Instance, path: Path) -> None:
    exports.require_timetable_path(path)
    exports.warn_of_list(path)


def _first_solution(problem: Problem, seconds: float) -> Start:
    from fairtt.enrolment.start import first_timetable

    if not problem.pins:
        return first_timetable(problem, seconds)
    narrowing = pinning.narrowing_of(problem)
    narrowing.require_enough_changes()
    try:
        start = first_timetable(narrowing.problem, seconds)
    except NoTimetableError as error:
        pinned = plural(len(problem.pins), "class", "classes")
        raise NoTimetableError(f"With {pinned} held in place: {error}", error.proven) from None
    assert start.solution is not None
    return start._replace(solution=narrowing.widened(start.solution))


def _engine(problem: Problem, request: Request) -> Engine:
    from fairtt.enrolment.engine.engine import new_engine
    from fairtt.enrolment.pinned_engine import PinnedEngine

    if problem.pins:
        return PinnedEngine(pinning.narrowing_of(problem), request)
    return new_engine(problem, request)


def _compile(problem: Problem) -> None:
    from fairtt.enrolment.engine.engine import scale_for

    scale_for(pinning.searched(problem))  # by a short search, which compiles all kernels


def _prover(problem: Problem) -> Prover:
    from fairtt.enrolment.proofs import EnrolmentProver

    return EnrolmentProver(pinning.searched(problem))


def _understood(problem: Problem) -> str:
    pinned = f"\nPinned: {plural(len(problem.pins), 'class', 'classes')}." if problem.pins else ""
    return summary.understood(problem.instance) + pinned


def _editing(problem: Problem) -> Editing:
    from fairtt.enrolment.editing.competition import CompetitionEditing

    return CompetitionEditing(problem)


KIND = TermKind(
    solution_suffix=SUFFIX,
    outside_suffix=SUFFIX,
    problem=_problem,
    remark_on=lambda problem: None,
    words=lambda problem: Words("student", "students", "timetable"),
    judgement=lambda problem, timetable: [],
    caveats=lambda problem, timetable: [],
    score=pinning.score,
    first_solution=_first_solution,
    require_solvable=_first_solution,
    engine=_engine,
    compile=_compile,
    prover=_prover,
    as_solution=storage.timetable_of,
    read_solution=_read_solution,
    require_writable=_require_writable,
    write_found=exports.write_timetable,
    write_part=exports.write_part,
    columns=storage.problem_columns,
    inputs=storage.inputs,
    stored_problem=storage.stored_problem,
    violations=pinning.violations,
    understood=_understood,
    describe=summary.describe,
    schedule=schedule.schedule_of,
    account=schedule.account_of,
    changes=differences.as_json,
    describe_changes=differences.in_words,
    editing=_editing,
)
