"""What a family's prover offers to `solve`, `bound` and `sweep --prove`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from typing import NamedTuple

from fairtt.core.clock import Clock
from fairtt.core.engine import Solution
from fairtt.core.objectives import Objective
from fairtt.core.score import Score


class Known(NamedTuple):
    """A real solution, which spares the prover what cannot be better."""

    allocation: list[int]
    total: int
    packed: bytes = b""  # the solution, which the prover's search starts from


class News(NamedTuple):
    """Any of these may be set. Each bound is valid the moment it is told."""

    bound: tuple[int, ...] = ()  # no allocation, worst first, is fairer
    total_bound: int = 0
    fairest_total: int = 0  # bounds the total of the solutions that meet `bound`
    candidate: bytes = b""  # a packed solution of the relaxation, completed in haste
    optimal: bool = False  # the candidate is optimal in the relaxation
    complete: bool = False  # the relaxation is solved
    impossible: bool = False
    floors: tuple[int, ...] = ()  # by stakeholder: no solution gives them a lower penalty
    grounds: tuple[str, ...] = ()  # sentences: what the worst off cannot escape, and why


class Prover(ABC):
    """Raises lower bounds for one problem."""

    @property
    def models_whole(self) -> bool:
        """False if the problem is so large that only parts of it are bounded."""
        return True

    @abstractmethod
    def floors(self) -> News:
        """The bounds that take no search. Raises NoTimetableError if there can be no solution."""

    @abstractmethod
    def news(
        self, objective: Objective, clock: Clock, known: Callable[[], Known | None]
    ) -> Generator[News, None, None]:
        """Until nothing more can be proven, the clock runs out, or the generator is closed."""

    def promise(self, candidate: Solution) -> Score:
        """What the candidate would score if all that the relaxation left out were free."""
        raise NotImplementedError

    def complete(
        self, candidate: Solution, objective: Objective, seed: int, progress: Callable[[], float]
    ) -> Solution:
        """Searches near the candidate until its promise is kept, or `progress` reaches 1."""
        raise NotImplementedError
