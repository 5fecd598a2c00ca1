"""The family `enrolment` at its seam."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from fairtt.core.editing import Editing
from fairtt.core.engine import Capability, Engine, Request, Start
from fairtt.core.family import Asked, Effort, Source, TimetableFamily, Words
from fairtt.core.proofs import Prover
from fairtt.core.schedule import Account, Schedule
from fairtt.core.score import Score
from fairtt.core.version import ROOT
from fairtt.enrolment import competition_terms, storage
from fairtt.enrolment.kinds import Cost, TermKind
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable

if TYPE_CHECKING:
    import pyarrow as pa

# What only reads, writes or shows a timetable of a workbook's term, and so cannot change a row.
_FOR_PEOPLE = (
    "axis charges competition conversion differences files judged lists meetings pages problems "
    "understood verdicts violations"
)


def _office_sources() -> list[str]:
    """All else, so that a new file counts until it is named."""
    passed_over = {"__pycache__", *_FOR_PEOPLE.split()}
    found = (ROOT / "enrolment" / "office").iterdir()
    logic = (path for path in found if path.is_dir() or path.suffix == ".py")
    return sorted(f"enrolment/office/{path.name}" for path in logic if path.stem not in passed_over)


def _kind(instance: Instance) -> TermKind:
    if instance.office is None:
        return competition_terms.KIND
    from fairtt.enrolment import office_terms  # which every other command can start without

    return office_terms.KIND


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
        "enrolment/competition_terms.py",
        "enrolment/copies.py",
        "enrolment/family.py",
        "enrolment/office_terms.py",
        "enrolment/pinned_engine.py",
        "enrolment/pinning.py",
        "enrolment/proofs.py",
        "enrolment/start.py",
        "enrolment/storage.py",
        "core/moves.py",
        *_office_sources(),
    )
    solution_suffix = competition_terms.SUFFIX
    usual: ClassVar[dict[str, str]] = {"rules": "office", "stakeholders": storage.STAKEHOLDERS}

    def holds(self, instance: object) -> bool:
        return isinstance(instance, Instance)

    def problem(self, instance: Instance, asked: Asked) -> Problem:
        return _kind(instance).problem(instance, asked)

    def remark_on(self, problem: Problem) -> None:
        _kind(problem.instance).remark_on(problem)

    def words(self, problem: Problem) -> Words:
        return _kind(problem.instance).words(problem)

    def judgement(self, problem: Problem, solution: Timetable | None = None) -> list[str]:
        return _kind(problem.instance).judgement(problem, solution)

    def suffix_for(self, instance: Instance) -> str:
        return _kind(instance).solution_suffix

    def score(self, problem: Problem, solution: Timetable) -> Score:
        return _kind(problem.instance).score(problem, solution)

    def first_solution(self, problem: Problem, seconds: float) -> Start:
        return _kind(problem.instance).first_solution(problem, seconds)

    def require_solvable(self, problem: Problem, seconds: float) -> None:
        _kind(problem.instance).require_solvable(problem, seconds)

    def engine(self, problem: Problem, request: Request) -> Engine:
        return _kind(problem.instance).engine(problem, request)

    def compile(self, problem: Problem, needed: Capability | None) -> None:
        _kind(problem.instance).compile(problem)

    def lacks(self, problem: Problem) -> Mapping[Capability, str]:
        why = f"{problem.instance.name} has classes with sections and weeks of their own"
        return {Capability.PAIRWISE: why, Capability.ARCHIVE: why}

    def prover(self, problem: Problem) -> Prover:
        return _kind(problem.instance).prover(problem)

    def least_felt(
        self,
        problem: Problem,
        found: Timetable,
        first: Timetable,
        cost: Cost,
        deadline: float | None,
    ) -> Timetable:
        return _kind(problem.instance).least_felt(problem, found, first, cost, deadline)

    def pack(self, solution: Timetable) -> bytes:
        return solution.pack()

    def unpack(self, instance: Instance, packed: bytes) -> Timetable:
        return Timetable.unpack(instance, packed)

    def as_solution(self, instance: Instance, given: Any) -> Timetable:
        return _kind(instance).as_solution(instance, given)

    def read_solution(self, instance: Instance, path: Source, outdated: bool = False) -> Timetable:
        return _kind(instance).read_solution(instance, Path(path), outdated)

    def require_writable(self, instance: Instance, path: Path) -> None:
        _kind(instance).require_writable(instance, path)

    def write_solution(self, solution: Timetable, path: Path) -> None:
        _kind(solution.instance).write_found(solution, path, None)

    def write_found(self, solution: Timetable, path: Path, effort: Effort) -> None:
        _kind(solution.instance).write_found(solution, path, effort)

    def write_part(self, problem: Problem, solution: Timetable, name: str, path: Path) -> None:
        _kind(problem.instance).write_part(solution, name, path)

    def outside_suffix(self, problem: Problem) -> str:
        return _kind(problem.instance).outside_suffix

    def solution_type(self) -> "pa.DataType":
        return storage.timetable_type()

    def to_arrow(self, solutions: Sequence[Timetable]) -> "pa.Array":
        return storage.timetables_to_arrow(solutions)

    def encode_instance(self, instance: Instance) -> bytes:
        return storage.encode_instance(instance)

    def decode_instance(self, stored: dict[str, Any]) -> Instance:
        return storage.decode_instance(stored)

    def columns(self, problem: Problem) -> dict[str, Any]:
        return _kind(problem.instance).columns(problem)

    def inputs(self, problem: Problem) -> list[Any]:
        return [values for values in _kind(problem.instance).inputs(problem).values() if values]

    def stored_problem(
        self, instance: Instance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
    ) -> Problem:
        return _kind(instance).stored_problem(instance, columns, read_input)

    def violations(self, problem: Problem, solution: Timetable) -> Iterator[str]:
        return _kind(problem.instance).violations(problem, solution)

    def understood(self, problem: Problem) -> str:
        return _kind(problem.instance).understood(problem)

    def describe(
        self,
        problem: Problem,
        solution: Timetable,
        scored: Score,
        most: int = 3,
        causes: bool = False,
    ) -> str:
        return _kind(problem.instance).describe(problem, solution, scored, most)

    def schedule(self, problem: Problem, solution: Timetable) -> Schedule:
        return _kind(problem.instance).schedule(problem, solution)

    def account(
        self, problem: Problem, solution: Timetable, other: tuple[str, Timetable] | None
    ) -> Account:
        return _kind(problem.instance).account(problem, solution, other)

    def editing(self, problem: Problem) -> Editing:
        return _kind(problem.instance).editing(problem)

    def caveats(self, problem: Problem, solution: Timetable) -> list[str]:
        return _kind(problem.instance).caveats(problem, solution)

    def doubts(self, problem: Problem) -> Sequence[str]:
        return problem.instance.doubts

    def changes(self, problem: Problem, solution: Timetable) -> list[dict[str, Any]]:
        assert problem.start is not None
        return _kind(problem.instance).changes(solution, problem.start)

    def describe_changes(self, problem: Problem, solution: Timetable, most: int) -> str:
        assert problem.start is not None
        return _kind(problem.instance).describe_changes(solution, problem.start, most)
