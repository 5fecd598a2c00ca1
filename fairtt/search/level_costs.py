"""A welfare objective as the table of steps that an engine anneals under (`core.engine.Energy`).

A sum of costs is such a table as it stands. An ordered sum is the sum over levels k of W(N[k]),
where N[k] stakeholders are at k or above and W(n) is the sum of the first n weights. So the step
to level k is the slope of W at N[k], which is taken from the best solution. W is concave, and lies
below its tangents: whatever beats the best solution under the table beats it by the objective too.

Many objectives are flat in places, which gives annealing nothing to follow. `guidance` fills
those in. Neither table decides which solution is the best: the engine does that exactly.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Floats, Ints
from fairtt.core.engine import Engine
from fairtt.core.welfare import OrderedSum, SumOfCosts, Welfare


@dataclass(frozen=True)
class Parameters:
    fall: float = 0.6  # of the guidance, per unit below a step
    plateau: float = 0.1  # the guidance above a step, as a share of it


PARAMETERS = Parameters()


class LevelCosts(NamedTuple):
    """Entry k of a table is for the step from level k to k + 1."""

    steps: Floats
    guidance: Floats  # to be added to `steps`
    in_play: Floats  # the last step of each stakeholder of the best solution, dearest first
    mean_step: float  # of their next steps


def level_costs(welfare: Welfare, engine: Engine, size: int) -> LevelCosts:
    """For the first `size` steps, which must reach above the best solution's worst level."""
    histogram = engine.best_histogram[: size + 1]
    if isinstance(welfare, OrderedSum):
        steps, felt = _slopes(welfare, histogram)
    else:
        assert isinstance(welfare, SumOfCosts)
        steps = felt = _differences(welfare, engine.penalties_at(size + 1))
    last_steps = felt[histogram[1:] > 0]
    in_play = np.unique(last_steps[last_steps > 0])[::-1]
    if len(in_play) == 0:
        in_play = np.array([felt.max() or 1.0])
    mean_step = histogram[:-1] @ steps / max(histogram.sum(), 1)
    return LevelCosts(steps, _filled(felt, engine.scale.unit) - steps, in_play, float(mean_step))


@lru_cache(maxsize=16)
def _differences(welfare: SumOfCosts, penalties: range) -> Floats:
    costs = map(welfare.cost_of, penalties)
    return np.array([(high - low) / welfare.denominator for low, high in pairwise(costs)])


def _slopes(welfare: OrderedSum, histogram: Ints) -> tuple[Floats, Floats]:
    """The slope of W at each N[k], and the mean weight of those at level k, if there are any.

    The second is what each of them would save if all went down together. Where they tie for the
    last weight, none saves anything alone.
    """
    weights, summed = _weights(welfare, int(histogram.sum()))
    at_level = histogram[1:]
    at_or_above = at_level[::-1].cumsum()[::-1]
    slopes = (weights[at_or_above] + weights[at_or_above + 1]) / 2
    shared = (summed[at_or_above] - summed[at_or_above - at_level]) / np.maximum(at_level, 1)
    return slopes, np.maximum(slopes, shared)


@lru_cache(maxsize=16)
def _weights(welfare: OrderedSum, stakeholders: int) -> tuple[Floats, Floats]:
    """The weights with the first and the last repeated, and W."""
    weights = [weight / welfare.denominator for weight in welfare.weights(max(stakeholders, 1))]
    return np.pad(weights, 1, "edge"), np.cumsum([0.0, *weights])


def _filled(steps: Floats, unit: int) -> Floats:
    """Each step of 0 takes a share of the nearest real ones."""
    rising = np.flatnonzero(steps)
    if len(rising) in (0, len(steps)):
        return steps
    flat = np.flatnonzero(steps == 0)
    following = np.searchsorted(rising, flat)
    above = rising[np.minimum(following, len(rising) - 1)]
    below = rising[np.maximum(following - 1, 0)]
    from_above = (above > flat) * steps[above] * PARAMETERS.fall ** (abs(above - flat) / unit)
    from_below = (below < flat) * steps[below] * PARAMETERS.plateau
    filled = steps.copy()
    filled[flat] = np.maximum(from_above, from_below)
    return filled
