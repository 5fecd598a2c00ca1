"""What makes one solution better than another. An objective is a value that is passed around."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.fairness import worst_first

# From allocations [solution, stakeholder], each worst first, and totals [solution], to figures
# [solution, figure]. Rows are compared from the left, and the lower one is the better.
Measure = Callable[[Ints, Ints], Ints]


@dataclass(frozen=True)
class Objective:
    name: str  # as in `compare --on`
    words: str = field(compare=False)  # "... beats it by ..."
    measure: Measure = field(compare=False)
    fair: bool = field(default=True, compare=False)  # it seeks a fair allocation
    cap: int | None = None  # on the worst penalty; see `within`

    def within(self, cap: int) -> "Objective":
        """First how far the worst penalty exceeds the cap, and then this objective."""
        return replace(self, measure=partial(_excess_first, cap, self.measure), cap=cap)

    def allows(self, allocation: Sequence[int]) -> bool:
        """Whether nobody is above the cap. Only such a solution is a result."""
        return self.cap is None or max(allocation, default=0) <= self.cap

    def value(self, allocation: Sequence[int], total: int) -> tuple[int, ...]:
        """The measure of one solution, or of a bound."""
        ranked = np.array([worst_first(allocation)], np.int64)
        return tuple(self.measure(ranked, np.array([total]))[0].tolist())

    def rank(self, allocation: Sequence[int], total: int) -> tuple[int, ...]:
        """A key by which the better solution sorts first. The total, then fairness, break ties."""
        return (*self.value(allocation, total), total, *worst_first(allocation))


def _whole_allocation(allocations: Ints, totals: Ints) -> Ints:
    return allocations


def _total_alone(allocations: Ints, totals: Ints) -> Ints:
    return totals[:, None]


def _excess_first(cap: int, measure: Measure, allocations: Ints, totals: Ints) -> Ints:
    excess = allocations.max(axis=1, initial=cap) - cap
    return np.column_stack([excess, measure(allocations, totals)])


LEXIMAX = Objective("leximax", "leximax order", _whole_allocation)
TOTAL = Objective("total", "total penalty", _total_alone, fair=False)
OBJECTIVES = {objective.name: objective for objective in (LEXIMAX, TOTAL)}
