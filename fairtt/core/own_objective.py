"""`fairtt.Objective`: a researcher's own cost of a penalty, as a table of plain numbers."""

import math
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from fairtt.core.errors import InputError
from fairtt.core.hashing import digest
from fairtt.core.welfare import SumOfCosts, Welfare

MOST_COST = 1e250
USUAL_TABLE = 10_000  # the highest penalty whose cost is tabulated
LARGEST_TABLE = 1_000_000
HASH_DIGITS = 8
RESERVED = ("leximax", "total", "worst", "gini", "power", "owa", "hypervolume")


@dataclass(frozen=True, init=False, repr=False)
class OwnObjective(SumOfCosts):
    """The sum of your own cost of each stakeholder's penalty, for `method="welfare"`.

    Args:
        name: A word for tables. The column `objective` adds a hash of the costs to it.
        cost: From a whole penalty to a number, which must not fall as the penalty rises. It is
            called here, once for each penalty from 0 to `up_to`, and never again.
        up_to: The highest penalty that a result may have. Default: 10,000.
    """

    name: str
    _hash: str
    _costs: tuple[int | float, ...] = field(compare=False)

    def __init__(self, name: str, cost: Callable[[int], Any], up_to: int = USUAL_TABLE) -> None:
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w .+-]{0,59}", name):
            raise InputError(
                f"An Objective's name is {name!r:.80}. Give up to 60 letters, digits, spaces or "
                '"_.+-", as in "cubes".'
            )
        if name.casefold() in RESERVED:
            raise InputError(
                f'"{name}" means something else to `compare --on`. Give the Objective another name.'
            )
        if not callable(cost):
            raise InputError(
                f'The cost of the objective "{name}" is {cost!r:.60}. Give a function, as in '
                "cost=lambda penalty: penalty**3."
            )
        is_whole = isinstance(up_to, numbers.Integral) and not isinstance(up_to, bool)
        if not is_whole or not 1 <= up_to <= LARGEST_TABLE:
            raise InputError(
                f'The objective "{name}" has up_to={up_to!r:.60}. Give a whole number from 1 to '
                f"{LARGEST_TABLE:,}."
            )
        costs = _tabulated(name, cost, int(up_to))
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "_hash", digest(costs)[:HASH_DIGITS])
        object.__setattr__(self, "_costs", tuple(costs))

    @property
    def up_to(self) -> int:
        return len(self._costs) - 1

    @cached_property
    def denominator(self) -> int:
        """Those of floats are powers of two, so the greatest is a multiple of all."""
        return max(cost.as_integer_ratio()[1] for cost in self._costs)

    @property
    def words(self) -> str:
        return f"the sum of costs ({self})"

    def __str__(self) -> str:
        return f"{self.name}@{self._hash}"

    def __repr__(self) -> str:
        return f"<Objective {self}, for penalties up to {self.up_to:,}>"

    def cost_of(self, penalty: int) -> int:
        """Beyond the table the last step repeats. That guides a search, and is never reported."""
        if penalty > self.up_to:
            last = self.cost_of(self.up_to)
            return last + (penalty - self.up_to) * (last - self.cost_of(self.up_to - 1))
        numerator, denominator = self._costs[penalty].as_integer_ratio()
        return numerator * (self.denominator // denominator)

    def covers(self, penalty: int) -> bool:
        return penalty <= self.up_to

    def inputs(self) -> list[Any]:
        return [list(self._costs)]

    def _at_least(self, allocation: Sequence[int]) -> Fraction:
        return self.value([min(penalty, self.up_to) for penalty in allocation])


def beyond_table(welfare: Welfare, penalty: int) -> str:
    """Why there is no value, where the objective does not cover the penalty."""
    assert isinstance(welfare, OwnObjective)
    remedy = "Give it a higher up_to"
    if penalty > LARGEST_TABLE:
        remedy = f"Count penalties in coarser units, so that they stay below {LARGEST_TABLE:,}"
    return (
        f'A stakeholder has the penalty {penalty:,}, and the objective "{welfare.name}" has costs '
        f"only up to {welfare.up_to:,}. {remedy}."
    )


def _tabulated(name: str, cost: Callable[[int], Any], up_to: int) -> list[int | float]:
    costs: list[int | float] = []

    def refusal(fault: str, remedy: str) -> InputError:
        last = len(costs) - 1
        shorter = f", or give up_to={last} if no result will have a higher penalty" * (last > 0)
        return InputError(f'The cost of the objective "{name}" {fault}. {remedy}{shorter}.')

    for penalty in range(up_to + 1):
        where = f"at the penalty {penalty:,}"
        try:
            with np.errstate(all="ignore"):
                given = cost(penalty)
            value = _plain_number(given)
        except OverflowError:
            value = math.inf
        except Exception as error:
            raised = f"raises {type(error).__name__} {where}: {error!s:.200}"
            raise refusal(raised, "Mend it") from None
        if value is None:
            raise refusal(f"is {given!r:.60} {where}", "Return a number")
        if abs(value) > MOST_COST:
            raise refusal(f"overflows {where}", f"Keep it between -{MOST_COST:g} and {MOST_COST:g}")
        if costs and value < costs[-1]:
            falls = f"falls from {costs[-1]!r:.30} to {value!r:.30} {where}"
            raise refusal(falls, "Give a cost that never falls as the penalty rises")
        costs.append(value)
    if costs[0] == costs[-1]:
        raise InputError(
            f'The cost of the objective "{name}" is {costs[0]!r:.30} for every penalty up to '
            f"{up_to:,}, so all allocations would tie. Give a cost that rises somewhere."
        )
    return costs


def _plain_number(given: object) -> int | float | None:
    """Equal numbers get one form, and so one hash. None for what is no number."""
    if isinstance(given, np.generic | np.ndarray) and given.ndim == 0:
        given = given.item()
    if not isinstance(given, int | float | Fraction | Decimal) or given != given:
        return None
    if not -MOST_COST <= given <= MOST_COST:
        return math.inf
    if given != int(given):
        given = float(given)
    return int(given) if given == int(given) else float(given)
