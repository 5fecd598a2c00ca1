"""The family `curriculum` at its seam. What is slow to import is imported on first use."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fairtt.core.editing import Editing
from fairtt.core.engine import Capability, Engine, Request, Start
from fairtt.core.family import Asked, Source, TimetableFamily, Words
from fairtt.core.proofs import Prover
from fairtt.core.schedule import Account, Schedule
from fairtt.core.score import Score
from fairtt.curriculum import changes, storage
from fairtt.curriculum.engines import choice
from fairtt.curriculum.formats import exports, problems, timetables
from fairtt.curriculum.formats.fet.timetables import original
from fairtt.curriculum.judged import judgement, unjudged
from fairtt.curriculum.model import reasons, scoring
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import STAKEHOLDERS, Problem
from fairtt.curriculum.model.rules import UD2
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.softening import Cost, softened
from fairtt.curriculum.start import first_timetable
from fairtt.curriculum.understood import caveats, understood

if TYPE_CHECKING:
    import pyarrow as pa


class Curriculum(TimetableFamily):
    name = "curriculum"
    title = "the family curriculum (timetables for fixed groups)"
    sources = (
        "kernels",
        "sat",
        "shapes",
        "curriculum/model",
        "curriculum/engines",
        "curriculum/exact",
        "curriculum/family.py",
        "curriculum/proofs.py",
        "core/moves.py",
        "curriculum/repair.py",
        "curriculum/softening.py",
        "curriculum/start.py",
        "curriculum/storage.py",
    )
    solution_suffix = ".sol"
    usual: ClassVar[dict[str, str]] = {"rules": "UD2", "stakeholders": "curricula"}

    def holds(self, instance: object) -> bool:
        return isinstance(instance, Instance)

    def problem(self, instance: Instance, asked: Asked) -> Problem:
        return problems.read_problem(instance, *asked)

    def remark_on(self, problem: Problem) -> None:
        problems.remark_on(problem)

    def words(self, problem: Problem) -> Words:
        return Words(*STAKEHOLDERS[problem.stakeholders], "timetable")

    def judgement(self, problem: Problem, solution: Timetable | None = None) -> list[str]:
        return judgement(problem, solution)

    def score(self, problem: Problem, solution: Timetable) -> Score:
        return scoring.score(problem, solution)

    def first_solution(self, problem: Problem, seconds: float) -> Start:
        return first_timetable(problem, seconds)

    def engine(self, problem: Problem, request: Request) -> Engine:
        return choice.new_engine(problem, request)

    def compile(self, problem: Problem, needed: Capability | None) -> None:
        choice.compile_for(problem, needed)

    def lacks(self, problem: Problem) -> Mapping[Capability, str]:
        return choice.lacks(problem)

    def prover(self, problem: Problem) -> Prover:
        from fairtt.curriculum.proofs import CurriculumProver

        return CurriculumProver(problem)

    def least_felt(
        self,
        problem: Problem,
        found: Timetable,
        first: Timetable,
        cost: Cost,
        deadline: float | None,
    ) -> Timetable:
        if problem.start is None:
            return found
        return softened(problem, [found, first], cost, deadline)

    def pack(self, solution: Timetable) -> bytes:
        return solution.pack()

    def unpack(self, instance: Instance, packed: bytes) -> Timetable:
        return Timetable.unpack(instance, packed)

    def as_solution(self, instance: Instance, given: Any) -> Timetable:
        return Timetable.of(instance, given)

    def read_solution(self, instance: Instance, path: Source, outdated: bool = False) -> Timetable:
        return timetables.read_timetable(instance, path, outdated)

    def require_writable(self, instance: Instance, path: Path) -> None:
        exports.require_timetable_path(path)
        if path.suffix.lower() == ".fet":
            original(instance, str(path))

    def write_solution(self, solution: Timetable, path: Path) -> None:
        exports.write_timetable(solution, path)

    def outside_suffix(self, problem: Problem) -> str:
        """The simplest format that holds what the rules read."""
        if any(problem.instance.shapes) or problem.shapes_in_force or problem.rules.forbid_overflow:
            return ".xlsx"
        return ".ctt" if set(problem.rules.spelled) <= {*UD2.weights, "windows"} else ".ectt"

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
        return [rows for rows in storage.inputs(problem).values() if rows]

    def stored_problem(
        self, instance: Instance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
    ) -> Problem:
        return storage.stored_problem(instance, columns, read_input)

    def violations(self, problem: Problem, solution: Timetable) -> Iterator[str]:
        return reasons.violations(problem, solution)

    def understood(self, problem: Problem) -> str:
        return understood(problem)

    def describe(
        self,
        problem: Problem,
        solution: Timetable,
        scored: Score,
        most: int = 3,
        causes: bool = False,
    ) -> str:
        from fairtt.curriculum import summary

        return summary.describe(problem, solution, scored, most, causes)

    def schedule(self, problem: Problem, solution: Timetable) -> Schedule:
        from fairtt.curriculum.schedule import schedule_of

        return schedule_of(problem, solution)

    def account(
        self, problem: Problem, solution: Timetable, other: tuple[str, Timetable] | None
    ) -> Account:
        from fairtt.curriculum.schedule import account_of

        return account_of(problem, solution, other)

    def editing(self, problem: Problem) -> Editing:
        from fairtt.curriculum.editing.week import WeekEditing

        return WeekEditing(problem)

    def write_part(self, problem: Problem, solution: Timetable, name: str, path: Path) -> None:
        exports.write_timetable(solution, path, only=name)

    def caveats(self, problem: Problem, solution: Timetable) -> list[str]:
        return caveats(problem, solution) + unjudged(problem, solution)

    def doubts(self, problem: Problem) -> Sequence[str]:
        return problem.instance.labels.doubts

    def changes(self, problem: Problem, solution: Timetable) -> list[dict[str, Any]]:
        assert problem.start is not None
        return changes.as_json(solution, problem.start)

    def describe_changes(self, problem: Problem, solution: Timetable, most: int) -> str:
        assert problem.start is not None
        return changes.in_words(solution, problem.start, most)
