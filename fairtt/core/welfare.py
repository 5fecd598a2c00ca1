"""The objectives of `--method welfare`, each one number for a whole allocation.

    a sum of costs      the sum over stakeholders of cost(penalty)
    an ordered sum      the sum over ranks i, worst first, of weight[i] * penalty[i]

Neither falls when a penalty rises. All sums are exact: they are whole numbers of
1 / `denominator`, in Python's integers, which do not overflow.
"""

import math
import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import InputError
from fairtt.core.fairness import worst_first

MOST_POWER = 20  # with penalties up to 10^12, every value then fits a float
_DECIMAL = re.compile(r"[+-]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})([eE][+-]?[0-9]{1,2})?")


class Welfare(ABC):
    """`str` gives the column `objective`, which is the same for equal objectives."""

    @property
    def denominator(self) -> int:
        return 1

    @property
    @abstractmethod
    def words(self) -> str: ...

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def numerator(self, allocation: Sequence[int]) -> int:
        """The value, times `denominator`."""

    @abstractmethod
    def numerators(self, allocations: Ints) -> Ints:
        """The same for [solution, stakeholder], each worst first. See `_exact_type`."""

    def value(self, allocation: Sequence[int]) -> Fraction:
        return Fraction(self.numerator(allocation), self.denominator)

    def covers(self, penalty: int) -> bool:
        """Whether the value of an allocation with this worst penalty is known."""
        return True

    def inputs(self) -> list[Any]:
        """The plain values that a results folder needs beside `str`, to make it again."""
        return []

    def least(self, bound: Sequence[int], floors: Sequence[int]) -> Fraction:
        """The least value of an allocation that is no fairer than `bound`, and keeps its floors.

        Worst first, such an allocation either is `bound`, or equals it up to some rank and is
        higher there. That rank is the first of its level in `bound`, since no entry exceeds the
        one before it. At every rank it is also at least the floors, worst first. The value never
        falls as a penalty rises, so each case has its least where all these hold with equality.
        """
        lowest = worst_first(floors)
        cases = [list(bound)]
        for rank, level in enumerate(bound):
            if rank == 0 or level < bound[rank - 1]:
                cases.append([*bound[:rank], level + 1] + [0] * (len(bound) - rank - 1))
        raised = (list(map(max, case, lowest)) for case in cases)
        return min(self._at_least(allocation) for allocation in raised)

    def _at_least(self, allocation: Sequence[int]) -> Fraction:
        return self.value(allocation)


class SumOfCosts(Welfare):
    @abstractmethod
    def cost_of(self, penalty: int) -> int:
        """Times `denominator`."""

    def numerator(self, allocation: Sequence[int]) -> int:
        counts = Counter(map(int, allocation))
        return sum(count * self.cost_of(penalty) for penalty, count in counts.items())

    def numerators(self, allocations: Ints) -> Ints:
        penalties = np.unique(allocations)
        costs = [self.cost_of(penalty) for penalty in penalties.tolist()]
        kind = _exact_type(max(map(abs, costs), default=0) * allocations.shape[1])
        sums: Ints = np.array(costs, kind)[np.searchsorted(penalties, allocations)].sum(axis=1)
        return sums


@dataclass(frozen=True)
class Power(SumOfCosts):
    """cost = penalty ** exponent. Unless the exponent is whole, each cost is rounded to a float."""

    exponent: float

    @classmethod
    def read(cls, text: str) -> "Power":
        exponent = _read_number(text, f"power:{text}", "power:2")
        if exponent < 1:
            raise InputError(
                f'The objective "power:{text}" has a power below 1, which would favour unequal '
                "penalties. Give 1 or more, as in power:2."
            )
        if exponent > MOST_POWER:
            raise InputError(
                f'The objective "power:{text}" could overflow. Give a power of at most '
                f"{MOST_POWER}, or use leximax, which ever higher powers tend to."
            )
        return cls(float(exponent))

    @property
    def denominator(self) -> int:
        """Every float from 1 up is a whole number of 2 ** -52."""
        return 1 if self.exponent.is_integer() else 2**52

    @property
    def words(self) -> str:
        return f"the sum of powers ({self})"

    def __str__(self) -> str:
        return f"power:{self.exponent!r}".removesuffix(".0")

    def cost_of(self, penalty: int) -> int:
        if self.exponent.is_integer():
            return int(penalty ** int(self.exponent))
        numerator, denominator = math.pow(penalty, self.exponent).as_integer_ratio()
        return numerator * self.denominator // denominator


class OrderedSum(Welfare):
    @abstractmethod
    def weights(self, stakeholders: int) -> list[int]:
        """[rank], worst first, times `denominator`."""

    def numerator(self, allocation: Sequence[int]) -> int:
        pairs = zip(self.weights(len(allocation)), worst_first(allocation), strict=True)
        return sum(weight * int(penalty) for weight, penalty in pairs)

    def numerators(self, allocations: Ints) -> Ints:
        weights = self.weights(allocations.shape[1])
        kind = _exact_type(sum(weights) * int(allocations.max(initial=1)))
        sums: Ints = allocations @ np.array(weights, kind)
        return sums


@dataclass(frozen=True)
class Gini(OrderedSum):
    """The weights 2n - 1, ..., 3, 1. The value is n ** 2 * mean penalty * (1 + Gini's index)."""

    @property
    def words(self) -> str:
        return "the generalised Gini sum"

    def __str__(self) -> str:
        return "gini"

    def weights(self, stakeholders: int) -> list[int]:
        return list(range(2 * stakeholders - 1, 0, -2))


@dataclass(frozen=True)
class OrderedWeights(OrderedSum):
    """Given weights, and 0 for every later rank."""

    given: tuple[Fraction, ...]  # above 0, and each a decimal

    @classmethod
    def read(cls, text: str) -> "OrderedWeights":
        parts = [part.strip() for part in text.split(",")]
        weights = [_read_number(part, f"owa:{text}", "owa:3,2,1") for part in parts]
        named = f'The objective "owa:{text:.200}"'
        for rank, weight in enumerate(weights):
            if weight < 0:
                raise InputError(
                    f"{named} has the negative weight {parts[rank]}, which would reward a penalty. "
                    "Give weights of 0 or more."
                )
            if rank and weight > weights[rank - 1]:
                raise InputError(
                    f"{named} has weights that rise, from {parts[rank - 1]} to {parts[rank]}. Give "
                    "the worst-off stakeholder's first, and none above the one before it."
                )
        if not any(weights):
            raise InputError(f"{named} has no weight above 0. Give some, as in owa:3,2,1.")
        return cls(tuple(filter(None, weights)))

    @cached_property
    def denominator(self) -> int:
        return math.lcm(*(weight.denominator for weight in self.given))

    @property
    def words(self) -> str:
        return f"the ordered sum ({self})"

    def __str__(self) -> str:
        return "owa:" + ",".join(map(_as_decimal, self.given))

    def weights(self, stakeholders: int) -> list[int]:
        weights = [int(weight * self.denominator) for weight in self.given[:stakeholders]]
        return weights + [0] * (stakeholders - len(weights))


def _read_number(text: str, objective: str, example: str) -> Fraction:
    if not _DECIMAL.fullmatch(text):
        raise InputError(
            f'The objective "{objective:.200}" has "{text:.60}" in place of a number. '
            f"Write it as in {example}."
        )
    return Fraction(Decimal(text))


def _as_decimal(number: Fraction) -> str:
    """Exactly, and with no needless zeros."""
    places = 0
    while (number * 10**places).denominator != 1:
        places += 1
    return f"{Decimal(f'{int(number * 10**places)}e-{places}'):f}"


def _exact_type(largest: int) -> type:
    """For arrays whose entries may reach this: int64 if that holds it, or Python's integers."""
    return np.int64 if largest < 2**63 else object
