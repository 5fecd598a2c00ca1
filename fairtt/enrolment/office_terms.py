"""The family's ways with a workbook's term. What is slow to import is imported on first use."""

from fairtt.core.editing import Editing
from fairtt.core.engine import Engine, Request, Start
from fairtt.core.proofs import Prover
from fairtt.enrolment.kinds import Cost, TermKind
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import (
    differences,
    files,
    judged,
    pages,
    problems,
    scorer,
    stored,
    verdicts,
    violations,
)


def _first_solution(problem: Problem, seconds: float) -> Start:
    from fairtt.enrolment.office.first import first_timetable

    return first_timetable(problem, seconds)


def _require_solvable(problem: Problem, seconds: float) -> None:
    from fairtt.enrolment.office.first import require_solvable

    require_solvable(problem, seconds)


def _least_felt(
    problem: Problem, found: Timetable, first: Timetable, cost: Cost, deadline: float | None
) -> Timetable:
    from fairtt.enrolment.office.first import least_felt

    return least_felt(problem, found, first, cost, deadline)


def _engine(problem: Problem, request: Request) -> Engine:
    from fairtt.enrolment.engine.office.engine import new_engine

    return new_engine(problem, request)


def _compile(problem: Problem) -> None:
    from fairtt.enrolment.engine.office.engine import compile_for

    compile_for(problem)


def _prover(problem: Problem) -> Prover:
    from fairtt.enrolment.office.proofs import OfficeProver

    return OfficeProver(problem)


def _understood(problem: Problem) -> str:
    from fairtt.enrolment.office.understood import understood

    return understood(problem)


def _editing(problem: Problem) -> Editing:
    from fairtt.enrolment.editing.office import OfficeEditing

    return OfficeEditing(problem)


KIND = TermKind(
    solution_suffix=files.SUFFIX,
    outside_suffix=".xlsx",  # the competition's XML cannot hold all that is scored
    problem=problems.read_problem,
    remark_on=problems.remark_on,
    words=problems.words,
    judgement=judged.judgement,
    caveats=judged.unjudged,
    score=scorer.score,
    first_solution=_first_solution,
    require_solvable=_require_solvable,
    engine=_engine,
    compile=_compile,
    prover=_prover,
    least_felt=_least_felt,
    as_solution=files.timetable_of,
    read_solution=files.read_timetable,
    require_writable=files.require_writable,
    write_found=files.write_timetable,
    write_part=files.write_part,
    columns=stored.problem_columns,
    inputs=stored.inputs,
    stored_problem=stored.stored_problem,
    violations=violations.in_words,
    understood=_understood,
    describe=verdicts.describe,
    schedule=pages.schedule_of,
    account=pages.account_of,
    changes=differences.as_json,
    describe_changes=differences.in_words,
    editing=_editing,
)
