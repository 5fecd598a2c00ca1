"""The family `enrolment` at its seam. What is slow to import is imported on first use."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fairtt.core.engine import Capability, Engine, Request, Start
from fairtt.core.errors import InputError
from fairtt.core.family import Asked, Effort, Source, TimetableFamily, Words, file_for
from fairtt.core.proofs import Prover
from fairtt.core.schedule import Account, Schedule
from fairtt.core.score import Score
from fairtt.core.values import whole
from fairtt.enrolment import differences, exports, schedule, storage, summary
from fairtt.enrolment.formats import timetables
from fairtt.enrolment.model import reasons, scoring
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable

if TYPE_CHECKING:
    import pyarrow as pa


class Enrolment(TimetableFamily):
    name = "enrolment"
    title = "the family enrolment (timetables for individual students)"
    sources = (
        "kernels",
        "sat",
        "shapes",
        "enrolment/model",
        "enrolment/engine",
        "enrolment/exact",
        "enrolment/family.py",
        "enrolment/proofs.py",
        "enrolment/start.py",
        "enrolment/storage.py",
    )
    solution_suffix = ".xml"
    usual: ClassVar[dict[str, str]] = {"stakeholders": storage.STAKEHOLDERS}

    def holds(self, instance: object) -> bool:
        return isinstance(instance, Instance)

    def problem(self, instance: Instance, asked: Asked) -> Problem:
        if instance.office:
            from fairtt.enrolment.office import problems

            return problems.read_problem(instance, asked)
        _require_applicable(instance, asked)
        start = asked.start
        if isinstance(start, str | os.PathLike):
            path = file_for(instance, start, self.solution_suffix)
            start = self.read_solution(instance, path, outdated=True)
        elif start is not None:
            start = storage.timetable_of(instance, start, outdated=True)
        return Problem(instance, start, whole("max_changes", asked.max_changes, 0))

    def words(self, problem: Problem) -> Words:
        return Words("student", "students", "timetable")

    def score(self, problem: Problem, solution: Timetable) -> Score:
        if problem.instance.office:
            from fairtt.enrolment.office import scorer

            return scorer.score(problem, solution)
        return scoring.score(problem, solution)

    def first_solution(self, problem: Problem, seconds: float) -> Start:
        if problem.instance.office:
            from fairtt.enrolment.office import first

            return first.first_timetable(problem, seconds)
        from fairtt.enrolment.start import first_timetable

        return first_timetable(problem, seconds)

    def engine(self, problem: Problem, request: Request) -> Engine:
        if problem.instance.office:
            from fairtt.enrolment.engine.office import engine

            return engine.new_engine(problem, request)
        from fairtt.enrolment.engine.engine import new_engine

        return new_engine(problem, request)

    def compile(self, problem: Problem, needed: Capability | None) -> None:
        if problem.instance.office:
            from fairtt.enrolment.engine.office import engine

            engine.compile_for(problem)
            return
        from fairtt.enrolment.engine.engine import scale_for

        scale_for(problem)  # by a short search, which compiles all kernels

    def lacks(self, problem: Problem) -> Mapping[Capability, str]:
        why = f"{problem.instance.name} has classes with sections and weeks of their own"
        return {Capability.PAIRWISE: why, Capability.ARCHIVE: why}

    def prover(self, problem: Problem) -> Prover:
        if problem.instance.office:
            from fairtt.enrolment.office import proofs

            return proofs.OfficeProver(problem)
        from fairtt.enrolment.proofs import EnrolmentProver

        return EnrolmentProver(problem)

    def pack(self, solution: Timetable) -> bytes:
        return solution.pack()

    def unpack(self, instance: Instance, packed: bytes) -> Timetable:
        return Timetable.unpack(instance, packed)

    def as_solution(self, instance: Instance, given: Any) -> Timetable:
        return storage.timetable_of(instance, given)

    def read_solution(self, instance: Instance, path: Source, outdated: bool = False) -> Timetable:
        exports.require_readable(Path(path))
        return timetables.read_timetable(instance, Path(path), outdated)

    def require_writable(self, instance: Instance, path: Path) -> None:
        exports.require_timetable_path(path)
        exports.warn_of_list(path)

    def write_solution(self, solution: Timetable, path: Path) -> None:
        exports.write_timetable(solution, path)

    def write_found(self, solution: Timetable, path: Path, effort: Effort) -> None:
        exports.write_timetable(solution, path, effort)

    def outside_suffix(self, problem: Problem) -> str:
        return ".xml"

    def solution_type(self) -> "pa.DataType":
        return storage.timetable_type()

    def to_arrow(self, solutions: Sequence[Timetable]) -> "pa.Array":
        return storage.timetables_to_arrow(solutions)

    def encode_instance(self, instance: Instance) -> bytes:
        return storage.encode_instance(instance)

    def decode_instance(self, stored: dict[str, Any]) -> Instance:
        return storage.decode_instance(stored)

    def columns(self, problem: Problem) -> dict[str, Any]:
        return storage.problem_columns(problem)

    def inputs(self, problem: Problem) -> list[Any]:
        start = storage.start_values(problem)
        return [start] if start else []

    def stored_problem(
        self, instance: Instance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
    ) -> Problem:
        return storage.stored_problem(instance, columns, read_input)

    def violations(self, problem: Problem, solution: Timetable) -> Iterator[str]:
        if problem.instance.office:
            from fairtt.enrolment.office import violations

            return violations.in_words(problem, solution)
        return reasons.violations(problem, solution)

    def understood(self, problem: Problem) -> str:
        if problem.instance.office:
            from fairtt.enrolment.office import understood

            return understood.understood(problem)
        return summary.understood(problem.instance)

    def describe(
        self,
        problem: Problem,
        solution: Timetable,
        scored: Score,
        most: int = 3,
        causes: bool = False,
    ) -> str:
        if problem.instance.office:
            from fairtt.enrolment.office import verdicts

            return verdicts.describe(problem, solution, scored, most, causes)
        return summary.describe(problem, solution, scored, most)

    def schedule(self, problem: Problem, solution: Timetable) -> Schedule:
        if problem.instance.office:
            from fairtt.enrolment.office import pages

            return pages.schedule_of(problem, solution)
        return schedule.schedule_of(problem, solution)

    def account(
        self, problem: Problem, solution: Timetable, other: tuple[str, Timetable] | None
    ) -> Account:
        if problem.instance.office:
            from fairtt.enrolment.office import pages

            return pages.account_of(problem, solution, other)
        return schedule.account_of(problem, solution, other)

    def write_part(self, problem: Problem, solution: Timetable, name: str, path: Path) -> None:
        exports.write_part(solution, name, path)

    def caveats(self, problem: Problem, solution: Timetable) -> list[str]:
        return []

    def doubts(self, problem: Problem) -> Sequence[str]:
        return problem.instance.doubts

    def changes(self, problem: Problem, solution: Timetable) -> list[dict[str, Any]]:
        assert problem.start is not None
        return differences.as_json(solution, problem.start)

    def describe_changes(self, problem: Problem, solution: Timetable, most: int) -> str:
        assert problem.start is not None
        return differences.in_words(solution, problem.start, most)


def _require_applicable(instance: Instance, asked: Asked) -> None:
    term = f"{instance.name} is a term of ITC2019"
    if asked.rules is not None:
        raise InputError(f"{term}, which states its own weights, so --rules does not apply to it.")
    if asked.pin is not None:
        raise InputError(
            f"{term}, so --pin does not apply to it. To hold a class in place, leave it one time "
            "and one room in the file."
        )
    if asked.stakeholders not in (None, storage.STAKEHOLDERS):
        raise InputError(
            f'{term}, so --stakeholders can only be students, not "{asked.stakeholders}".'
        )
    if asked.max_changes is not None and asked.start is None:
        raise InputError("--max-changes counts changes to a timetable: give it with --start.")
