"""The family `custom` at its seam."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fairtt.core.engine import Capability, Engine, Request, Start
from fairtt.core.errors import InputError
from fairtt.core.family import Asked, Family
from fairtt.core.score import Score
from fairtt.custom import solutions
from fairtt.custom.calls import Calls, ProblemError, Scored
from fairtt.custom.engine import PythonEngine
from fairtt.custom.identity import OwnInstance
from fairtt.tables.text import write_file

if TYPE_CHECKING:
    import pyarrow as pa

SAMPLED_SEEDS = 8


@dataclass(frozen=True, eq=False)
class OwnProblem:
    instance: OwnInstance

    def calls(self, stakeholders: int | None = None) -> Calls:
        assert self.instance.problem is not None
        return Calls(self.instance.problem, stakeholders)

    @cached_property
    def stakeholders(self) -> int | None:
        """All runs must have as many as the sample."""
        sample = self.sample
        return len(sample.allocation) if sample else None

    @cached_property
    def sample(self) -> Scored | None:
        return _sample(self.instance)


def _sample(instance: OwnInstance) -> Scored | None:
    """The first solution of the first seed that gives one."""
    for seed in range(SAMPLED_SEEDS if instance.problem is not None else 0):
        with suppress(ProblemError):
            return OwnProblem(instance).calls().initial(np.random.default_rng(seed))
    return None


class Custom(Family):
    name = "custom"
    title = "the family custom (FairProblems)"
    sources = (
        "custom/calls.py",
        "custom/engine.py",
        "custom/family.py",
        "custom/pairwise.py",
        "custom/problem.py",
        "custom/scales.py",
        "custom/solutions.py",
    )
    solution_column = "solution"
    solution_suffix = ".json"

    def holds(self, instance: object) -> bool:
        return isinstance(instance, OwnInstance)

    def problem(self, instance: OwnInstance, asked: Asked) -> OwnProblem:
        for name, value in asked._asdict().items():
            if value is not None:
                raise InputError(
                    f"{instance.name} is a FairProblem, so `{name}` does not apply to it. State "
                    "that in its own fields and methods."
                )
        return OwnProblem(instance)

    def own_modules(self, problem: OwnProblem) -> Sequence[str]:
        return problem.instance.modules

    def score(self, problem: OwnProblem, solution: Any) -> Score:
        scored = problem.calls().scored(solution, "neighbour")
        if problem.sample:
            problem.calls().require_storable(scored, problem.sample.solution)
        return Score({}, {"total": scored.total}, scored.allocation)

    def first_solution(self, problem: OwnProblem, seconds: float) -> Start:
        """Each run calls `initial` itself, so that a fault in it costs only that run."""
        return Start(None)

    def engine(self, problem: OwnProblem, request: Request) -> Engine:
        return PythonEngine(problem.calls(problem.stakeholders), request)

    def lacks(self, problem: OwnProblem) -> Mapping[Capability, str]:
        missing = set(Capability) - {Capability.PAIRWISE}
        return dict.fromkeys(missing, f"{problem.instance.name} is a FairProblem")

    def pack(self, solution: Any) -> bytes:
        return solutions.frozen(solution).encode()

    def unpack(self, instance: OwnInstance, packed: bytes) -> Any:
        return solutions.thawed(packed)

    def as_solution(self, instance: OwnInstance, given: object) -> Any:
        sample = _sample(instance)
        like = sample.solution if sample else None
        if hasattr(given, "as_py"):  # a stored row's cell
            given = json.loads(given.as_py())
        elif isinstance(given, str) and not isinstance(like, str):
            try:
                given = json.loads(given)
            except ValueError:
                shown = solutions.shown(given)
                raise InputError(f"{shown} is no solution of {instance.name} as JSON.") from None
        fault = "None" if given is None else solutions.fault_in(given)
        if fault:
            raise InputError(f"A solution of {instance.name} is what JSON holds, and not {fault}.")
        return solutions.with_tuples(solutions.thawed(solutions.frozen(given)), like)

    def write_solution(self, solution: Any, path: Path) -> None:
        write_file(path, solutions.as_json(solution) + "\n")

    def solution_type(self) -> "pa.DataType":
        import pyarrow as pa

        return pa.string()

    def to_arrow(self, solutions_found: Sequence[Any], /) -> "pa.Array":
        import pyarrow as pa

        return pa.array(map(solutions.as_json, solutions_found), pa.string())

    def from_cell(self, instance: OwnInstance, cell: str) -> Any:
        return json.loads(cell)

    def encode_instance(self, instance: OwnInstance) -> bytes:
        return json.dumps({"name": instance.name, "identity": instance.identity}).encode()

    def decode_instance(self, stored: dict[str, Any]) -> OwnInstance:
        return OwnInstance(stored["name"], stored["identity"])

    def stored_problem(
        self, instance: OwnInstance, columns: Mapping[str, Any], read_input: Callable[[str], Any]
    ) -> OwnProblem:
        raise InputError(
            f"{instance.name} is a FairProblem, and a results folder holds no code to run. To go "
            "on, run the script or notebook that calls fairtt.sweep again."
        )
