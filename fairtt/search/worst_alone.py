"""A stage that goes for the worst penalty alone: all are to be below the best solution's worst.

    E = the sum over stakeholders s of w[s] * (c[1] + ... + c[penalty of s])
    c[k] = fall ** (max(worst - k, 0) / unit) / unit

The weight of whoever stays at `worst` or above rises much faster than in a descent. Tight
constraints can freeze that stakeholder's part of the solution, so when nothing gives, the engine
takes it out and places it again.
"""

from dataclasses import dataclass

import numpy as np

from fairtt.core.engine import Energy, Scale
from fairtt.search.method import Method, adapt


@dataclass(frozen=True)
class Parameters:
    temperature: float = 2.0
    fall: float = 0.6
    headroom: int = 60  # units tabulated above the worst penalty in hand
    moves_per_adaptation: int = 8_000
    rise: float = 0.2  # of a weight, per adaptation
    decay: float = 0.02
    heaviest: float = 200
    patience: int = 500_000  # moves without a gain, before a rebuild


PARAMETERS = Parameters()


def suits(scale: Scale) -> bool:
    """Its weights would outbid constraint weights."""
    return scale.suits_worst_alone and not scale.weighs_constraints


def advance(method: Method, moves: int, idle_moves: int) -> int:
    """`idle_moves` counts those since the last gain or rebuild, and is returned."""
    engine = method.engine
    whole, rest = divmod(moves, PARAMETERS.moves_per_adaptation)
    for part in [PARAMETERS.moves_per_adaptation] * whole + [rest]:
        worst = engine.best.worst
        _anneal_below(method, worst, part)
        idle_moves = idle_moves + part if engine.best.worst == worst else 0
    if idle_moves < PARAMETERS.patience or not method.may_build:
        return idle_moves
    engine.rebuild_around(int(engine.weights.argmax()))
    engine.weights[:] = 1
    return 0


def _anneal_below(method: Method, worst: int, moves: int) -> None:
    engine = method.engine
    tuned = PARAMETERS
    unit = engine.scale.unit
    tabulated = min(engine.current.worst + tuned.headroom * unit, engine.scale.levels)
    below = np.maximum(worst - 1 - np.arange(tabulated), 0)
    steps = tuned.fall ** (below / unit) / unit
    rise = tuned.rise * moves / tuned.moves_per_adaptation
    decay = tuned.decay * moves / tuned.moves_per_adaptation
    adapt(engine.weights, engine.above(worst - 1), rise, decay, tuned.heaviest)
    method.anneal(Energy(tuned.temperature, total_weight=0.0, steps=steps), moves)
