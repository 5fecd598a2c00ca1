"""The seam between a kind of problem and all that solves, stores and sweeps it."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

from fairtt.core import version
from fairtt.core.editing import Editing
from fairtt.core.engine import Capability, Engine, Request, SearchSpace, Solution, Start
from fairtt.core.errors import InputError
from fairtt.core.proofs import Prover
from fairtt.core.schedule import Account, Schedule
from fairtt.core.score import Score

if TYPE_CHECKING:
    import pyarrow as pa

Source = str | os.PathLike[str]


class Instance(Protocol):
    """The data of a problem. Beyond these two, only its family looks into it."""

    @property
    def name(self) -> str: ...

    @property
    def hash(self) -> str:
        """Of all that bears on a solution. Stored runs are found by it."""


class Problem(Protocol):
    """An instance together with what is asked of its solution. It is hashed by identity."""

    @property
    def instance(self) -> Instance: ...


class Asked(NamedTuple):
    """What a user may ask beside the instance, as they gave it. None is the family's default."""

    rules: Any = None
    stakeholders: str | None = None
    pin: Source | None = None
    start: Any = None  # a solution, or its file
    max_changes: int | None = None


class Words(NamedTuple):
    """How messages speak of a problem."""

    stakeholder: str = "stakeholder"
    stakeholders: str = "stakeholders"
    solution: str = "solution"


class Effort(NamedTuple):
    """What the search for a solution took."""

    seconds: float
    cores: int


def file_for(instance: Instance, source: Source, suffix: str = ".sol") -> Path:
    """The file itself, or in a folder the one that is named after the instance."""
    path = Path(source)
    if not path.is_dir():
        return path
    found = [
        file
        for file in path.iterdir()
        if instance.name in (file.stem, Path(file.name.removesuffix(".gz")).stem)
    ]
    if len(found) != 1:
        raise InputError(
            f"{path} must hold one file for {instance.name}, such as {instance.name}{suffix}; "
            f"it has {len(found)}."
        )
    return found[0]


class Family(ABC):
    """A kind of problem. It keeps no state. `Any` stands for the family's own types."""

    name: ClassVar[str]  # as in a results folder's sweep.json
    title: ClassVar[str]  # "runs of ..."
    sources: ClassVar[tuple[str, ...]]  # its own files and folders that can change a row
    solution_column: ClassVar[str] = "timetable"
    solution_suffix: ClassVar[str]  # the usual value of `suffix_for`
    usual: ClassVar[Mapping[str, str]] = {}  # values of `columns` that go without saying

    @property
    def search_version(self) -> str:
        return version.search(self.sources)

    @abstractmethod
    def holds(self, instance: object) -> bool:
        """Whether this is one of the family's instances."""

    @abstractmethod
    def problem(self, instance: Any, asked: Asked) -> Problem:
        """Raises InputError for whatever is asked and cannot be held."""

    def remark_on(self, problem: Any) -> None:
        """Warns of what the problem's rules and stakeholders do not see."""
        return

    def words(self, problem: Any) -> Words:
        return Words()

    def judgement(self, problem: Any, solution: Any = None) -> list[str]:
        """What a verdict on the solution, or a bound, has judged and has not."""
        return []

    def suffix_for(self, instance: Any) -> str:
        """Of the file of one of its solutions, where the user has named none."""
        return self.solution_suffix

    def own_modules(self, problem: Any) -> Sequence[str]:
        """The user's modules that must travel with the problem, since a worker may lack them."""
        return ()

    # Solving

    @abstractmethod
    def score(self, problem: Any, solution: Solution) -> Score:
        """From scratch, with no code of the engine's."""

    @abstractmethod
    def first_solution(self, problem: Any, seconds: float) -> Start:
        """Raises NoTimetableError, which says whether none exists or none was found in time."""

    def require_solvable(self, problem: Any, seconds: float) -> None:
        """Raises as `first_solution` does, and spends no time on a good solution."""
        self.first_solution(problem, seconds)

    @abstractmethod
    def engine(self, problem: Any, request: Request) -> Engine: ...

    def compile(self, problem: Any, needed: Capability | None) -> None:
        """Readies what the problem's engine runs for a method with this need."""
        return

    @abstractmethod
    def lacks(self, problem: Any) -> Mapping[Capability, str]:
        """Each capability that is missing, with a clause that says why: "X has ..."."""

    def prover(self, problem: Any) -> Prover:
        """Only with `Capability.PROOFS`."""
        raise NotImplementedError

    def least_felt(
        self,
        problem: Any,
        found: Solution,
        first: Solution,
        cost: Callable[[Score], tuple[float, ...]],
        deadline: float | None,
    ) -> Solution:
        """A solution that costs no more than `found`, and disturbs the problem's start less.

        `first` is what the search began with. The deadline is on the monotonic clock.
        """
        return found

    def space(self, problem: Problem, start: Start) -> SearchSpace:
        return SearchSpace(
            new_engine=partial(self.engine, problem),
            compile=partial(self.compile, problem),
            score=partial(self.score, problem),
            pack=self.pack,
            unpack=partial(self.unpack, problem.instance),
            start=start,
        )

    # Solutions

    @abstractmethod
    def pack(self, solution: Solution) -> bytes:
        """A compact form, for `unpack`."""

    @abstractmethod
    def unpack(self, instance: Any, packed: bytes) -> Solution: ...

    @abstractmethod
    def as_solution(self, instance: Any, given: object) -> Solution:
        """From what a Python caller passes. Raises InputError."""

    @abstractmethod
    def write_solution(self, solution: Solution, path: Path) -> None: ...

    def write_found(self, solution: Solution, path: Path, effort: Effort) -> None:
        """As `write_solution`, with the effort too if the file has a place for it."""
        self.write_solution(solution, path)

    # Storage

    @abstractmethod
    def solution_type(self) -> "pa.DataType": ...

    @abstractmethod
    def to_arrow(self, solutions: Sequence[Solution], /) -> "pa.Array":
        """Of solutions of one instance."""

    def from_cell(self, instance: Any, cell: Any) -> Solution:
        """The solution in one cell of what `to_arrow` made, given as plain Python values."""
        return self.as_solution(instance, cell)

    @abstractmethod
    def encode_instance(self, instance: Any) -> bytes:
        """As JSON."""

    @abstractmethod
    def decode_instance(self, stored: dict[str, Any]) -> Instance: ...

    def columns(self, problem: Any) -> dict[str, Any]:
        """The problem's part of a job's identity: rules, stakeholders, pins, start, max_changes."""
        return {}

    def inputs(self, problem: Any) -> list[Any]:
        """The plain values whose digests stand in `columns`, to be stored beside the instance."""
        return []

    @abstractmethod
    def stored_problem(
        self, instance: Any, columns: Mapping[str, Any], read_input: Callable[[str], Any]
    ) -> Problem:
        """From a results folder alone. `read_input(column)` gives one of `inputs`, or None."""


class TimetableFamily(Family):
    """A family that is read from files, and whose solutions are timetables."""

    @abstractmethod
    def read_solution(self, instance: Any, path: Source, outdated: bool = False) -> Solution:
        """With `outdated`, what no longer fits the instance is left out with a warning."""

    @abstractmethod
    def require_writable(self, instance: Any, path: Path) -> None:
        """Raises InputError, before any work is done, if `write_solution` would."""

    @abstractmethod
    def outside_suffix(self, problem: Any) -> str:
        """Of the file in which an outside solver gets the instance."""

    @abstractmethod
    def violations(self, problem: Any, solution: Solution) -> Iterator[str]:
        """Each broken hard constraint, in words."""

    @abstractmethod
    def understood(self, problem: Any) -> str:
        """What was read, and what was not used."""

    @abstractmethod
    def describe(
        self, problem: Any, solution: Solution, scored: Score, most: int = 3, causes: bool = False
    ) -> str:
        """The score, with the reasons of the `most` worst off and, if asked, what forces them."""

    @abstractmethod
    def schedule(self, problem: Any, solution: Solution) -> Schedule: ...

    @abstractmethod
    def account(
        self, problem: Any, solution: Solution, other: tuple[str, Solution] | None
    ) -> Account:
        """What a page says of the solution, and of how it differs from a named other one."""

    def editing(self, problem: Any) -> Editing:
        raise NotImplementedError

    @abstractmethod
    def write_part(self, problem: Any, solution: Solution, name: str, path: Path) -> None:
        """What `Schedule.select` picks for the name."""

    @abstractmethod
    def caveats(self, problem: Any, solution: Solution) -> list[str]:
        """What a verdict on the solution does not cover."""

    @abstractmethod
    def doubts(self, problem: Any) -> Sequence[str]:
        """What the reader passed over or assumed."""

    @abstractmethod
    def changes(self, problem: Any, solution: Solution) -> list[dict[str, Any]]:
        """Against the problem's start, each with "from" and "to", for JSON."""

    @abstractmethod
    def describe_changes(self, problem: Any, solution: Solution, most: int) -> str: ...
