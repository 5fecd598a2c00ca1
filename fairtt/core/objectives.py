"""What makes one solution better than another. An objective is a value that is passed around."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError, suggestion
from fairtt.core.fairness import worst_first
from fairtt.core.own_objective import beyond_table
from fairtt.core.welfare import Gini, OrderedWeights, Power, Welfare

# From allocations [solution, stakeholder], each worst first, and totals [solution], to figures
# [solution, figure]. Rows are compared from the left, and the lower one is the better. A welfare
# objective has one figure, in an array of Python's integers wherever int64 could overflow.
Measure = Callable[[Ints, Ints], Ints]


@dataclass(frozen=True)
class Objective:
    name: str  # as in `compare --on`
    words: str = field(compare=False)  # "... beats it by ..."
    measure: Measure = field(compare=False)
    fair: bool = field(default=True, compare=False)  # it seeks a fair allocation
    cap: int | None = None  # on the worst penalty; see `within`
    welfare: Welfare | None = field(default=None, compare=False)  # if it is one of those

    def within(self, cap: int) -> "Objective":
        """First how far the worst penalty exceeds the cap, and then this objective."""
        return replace(self, measure=partial(_excess_first, cap, self.measure), cap=cap)

    def allows(self, allocation: Sequence[int]) -> bool:
        """Whether nobody is above the cap. Only such a solution is a result."""
        return self.cap is None or max(allocation, default=0) <= self.cap

    def value(self, allocation: Sequence[int], total: int) -> tuple[int, ...]:
        """The measure of one solution, or of a bound."""
        if self.welfare:
            return (self.welfare.numerator(allocation),)
        ranked = np.array([worst_first(allocation)], np.int64)
        return tuple(self.measure(ranked, np.array([total]))[0].tolist())

    def rank(self, allocation: Sequence[int], total: int) -> tuple[int, ...]:
        """A key by which the better solution sorts first. The total, then fairness, break ties."""
        return (*self.value(allocation, total), total, *worst_first(allocation))

    def scalar(self, allocation: Sequence[int], total: int) -> float | None:
        """The column `objective_value`, which only welfare has. It is rounded: rank by `value`."""
        if self.welfare and self.welfare.covers(max(allocation, default=0)):
            return float(self.welfare.value(allocation))
        return None


def _whole_allocation(allocations: Ints, totals: Ints) -> Ints:
    return allocations


def _total_alone(allocations: Ints, totals: Ints) -> Ints:
    return totals[:, None]


def _worst_alone(allocations: Ints, totals: Ints) -> Ints:
    return allocations.max(axis=1, initial=0)[:, None]


def _welfare_alone(welfare: Welfare, allocations: Ints, totals: Ints) -> Ints:
    worst = int(allocations.max(initial=0))
    if not welfare.covers(worst):
        raise InputError(beyond_table(welfare, worst))
    return welfare.numerators(allocations)[:, None]


def _excess_first(cap: int, measure: Measure, allocations: Ints, totals: Ints) -> Ints:
    excess = allocations.max(axis=1, initial=cap) - cap
    return np.column_stack([excess, measure(allocations, totals)])


LEXIMAX = Objective("leximax", "leximax order", _whole_allocation)
TOTAL = Objective("total", "total penalty", _total_alone, fair=False)
WORST = Objective("worst", "worst penalty", _worst_alone)
OBJECTIVES = {objective.name: objective for objective in (LEXIMAX, TOTAL, WORST)}
WELFARE_FORMS = ("power:P", "gini", "owa:W1,W2,...")


def objective_named(given: object) -> Objective:
    """From its name, a `fairtt.Objective`, or `Settings.objective`."""
    if isinstance(given, Objective):
        return given
    if isinstance(given, str) and given in OBJECTIVES:
        return OBJECTIVES[given]
    welfare = _welfare_named(given, (*OBJECTIVES, *WELFARE_FORMS))
    measure = partial(_welfare_alone, welfare)
    return Objective(str(welfare), welfare.words, measure, welfare=welfare)


def welfare_named(given: object) -> Welfare:
    """The value of --objective."""
    if isinstance(given, str) and given in OBJECTIVES:
        instead = "--objective owa:1" if given == WORST.name else f"--method {given}"
        raise InputError(f'--objective "{given}" is no objective of welfare. Use {instead}.')
    return _welfare_named(given, WELFARE_FORMS)


def _welfare_named(given: object, choices: tuple[str, ...]) -> Welfare:
    if isinstance(given, Welfare):
        return given
    if not isinstance(given, str):
        raise InputError(
            f"The objective is {given!r:.60}. Give one of {', '.join(choices)} as text, or "
            'fairtt.Objective("name", cost=...).'
        )
    kind, colon, numbers = (part.strip() for part in given.partition(":"))
    if kind == "power":
        return Power.read(numbers)
    if kind == "owa":
        return OrderedWeights.read(numbers)
    if kind == "gini" and not colon:
        return Gini()
    kinds = [choice.partition(":")[0] for choice in choices]
    raise InputError(
        f'The objective "{given:.200}" is not one of {", ".join(choices)}.{suggestion(kind, kinds)}'
    )
