"""The scale of a FairProblem, which nobody states, from a short random walk."""

import math
import time
from collections.abc import Callable
from statistics import mean, median
from typing import NamedTuple

from fairtt.core.engine import Scale
from fairtt.custom.calls import Scored

WALK_MOVES = 100
WALK_SHARE = 0.05  # of a budget in seconds, at most
LEVELS = 4_096
WORST_LEVEL = 500  # a solution's worst penalty is given at most this level
STEPS_BELOW = 100  # typical steps that are told apart below the best-off stakeholder
FINEST = 1e-4  # the least resolution, in typical steps
SLICE_MOVES = 200
SHORTEST_SLICE = 50  # moves, if the time allows
MOVES_PER_STAKEHOLDER = 20  # as the problem's size, for want of a better figure


class Steps(NamedTuple):
    """How much a move changes, where it changes anything."""

    typical: float  # a stakeholder's penalty
    least: float
    typical_total: float
    least_total: float
    total_per_penalty: float
    moves_per_second: float


class Levelling(NamedTuple):
    """How penalties of any size become a few hundred levels: (penalty - base) / width."""

    base: int
    width: int

    @classmethod
    def around(cls, penalties: list[int], steps: Steps) -> "Levelling":
        """Small penalties are their own levels."""
        if max(penalties) <= WORST_LEVEL:
            return cls(0, 1)
        base = max(min(penalties) - int(STEPS_BELOW * steps.typical), 0)
        return cls(base, max(math.ceil((max(penalties) - base) / WORST_LEVEL), 1))

    def level(self, penalty: int) -> int:
        """Only no penalty at all is level 0."""
        if penalty == 0:
            return 0
        return min(max(-((self.base - penalty) // self.width), 1), LEVELS - 1)


def walk(start: Scored, step: Callable[[Scored], Scored], seconds: float | None) -> Steps:
    """Takes every move. Under a budget in moves, the clock has no say in the result."""
    began = time.perf_counter()
    own: list[int] = []
    totals: list[int] = []
    summed = 0
    moves = 0
    before = start
    while moves < WALK_MOVES:
        after = step(before)
        changes = [new - old for new, old in zip(after.allocation, before.allocation, strict=True)]
        own += [abs(change) for change in changes if change]
        if after.total != before.total:
            totals.append(abs(after.total - before.total))
        summed += abs(sum(changes))
        moves += 1
        before = after
        if seconds and time.perf_counter() - began > WALK_SHARE * seconds:
            break
    own = own or [1]
    total_per_penalty = sum(totals) / summed if totals and summed else 1.0
    totals = totals or own
    return Steps(
        typical=median(own),
        least=max(math.gcd(*own), FINEST * median(own)),
        typical_total=mean(totals),
        least_total=max(math.gcd(*totals), FINEST * median(totals)),
        total_per_penalty=total_per_penalty,
        moves_per_second=2 * moves / (time.perf_counter() - began),  # each step is made twice
    )


def scale_of(steps: Steps, levelling: Levelling, stakeholders: int, seconds: float | None) -> Scale:
    unit = max(round(steps.typical / levelling.width), 1)
    shortest = SHORTEST_SLICE
    if seconds:
        shortest = min(shortest, math.ceil(seconds * steps.moves_per_second / 200))
    return Scale(
        size=MOVES_PER_STAKEHOLDER * stakeholders,
        unit=unit,
        resolution=min(steps.least / (unit * levelling.width), 1),
        largest_weight=math.ceil(steps.typical_total),
        levels=LEVELS,
        total_hot=0.5 * steps.typical_total,
        total_cold=0.15 * steps.least_total,
        slice_moves=SLICE_MOVES,
        shortest_slice=shortest,
        moves_per_second=steps.moves_per_second,
        total_per_level=steps.total_per_penalty * levelling.width,
    )
