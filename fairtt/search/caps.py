"""Annealing the total under a cap on the worst penalty.

    E = total + price * the sum over stakeholders s of w[s] * max(penalty of s - cap, 0)

The engine keeps as its best the cheapest solution within the cap, or else the one nearest to it.
"""

import numpy as np

from fairtt.core.engine import Energy, Engine, Mix

HEADROOM = 50  # levels tabulated above twice the worst one


def capped(engine: Engine, temperature: float, cap: int, price: float, worst: int) -> Energy:
    """`price` is in totals per level. `worst` is the highest level that matters now."""
    levels = np.arange(min(2 * worst + HEADROOM, engine.scale.levels))
    steps = (levels >= cap) * price * engine.scale.total_per_level
    return Energy(temperature, steps=steps, max_worst=cap, mix=Mix.FOR_TOTAL)
