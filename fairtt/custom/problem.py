"""The class that a researcher's own problem derives from."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np


class FairProblem(ABC):
    """A problem of your own, for `solve` and `sweep`. Make it a frozen dataclass.

    Its fields and its code are its identity: change either, and stored runs no longer count as
    done. A solution is any value that JSON holds. No method may change the solution that it is
    given, and all randomness must come from `rng`.
    """

    @abstractmethod
    def initial(self, rng: np.random.Generator) -> Any:
        """A feasible solution."""

    @abstractmethod
    def neighbour(self, solution: Any, rng: np.random.Generator) -> Any:
        """A feasible solution that differs a little. It may be `solution` itself, unchanged."""

    @abstractmethod
    def allocation(self, solution: Any) -> Sequence[int]:
        """One whole penalty, 0 or more, for each stakeholder."""

    def total(self, solution: Any) -> int:
        """The total penalty: a whole number, 0 or more."""
        return sum(self.allocation(solution))
