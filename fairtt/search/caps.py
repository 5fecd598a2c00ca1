"""Annealing the total under a cap on the worst penalty.

    E = total + price * the sum over stakeholders s of w[s] * max(penalty of s - cap, 0)

The engine keeps as its best the cheapest solution within the cap, or else the one nearest to it.
"""

import numpy as np

from fairtt.core.engine import Energy, Engine, Mix, Start

HEADROOM = 50  # levels tabulated above twice the worst one


def capped(engine: Engine, temperature: float, cap: int, price: float, worst: int) -> Energy:
    """`price` is in totals per level. `worst` is the highest level that matters now."""
    levels = np.arange(min(2 * worst + HEADROOM, engine.scale.levels))
    steps = (levels >= cap) * price * engine.scale.total_per_level
    return Energy(temperature, steps=steps, max_worst=cap, mix=Mix.FOR_TOTAL)


def excess(engine: Engine, cap: int) -> int:
    """The levels above the cap in the solution in hand, summed over the stakeholders."""
    return int(np.maximum(engine.levels - cap, 0).sum())


def least_worst(start: Start) -> int:
    """What the start's bound and floors prove of the worst penalty."""
    floors = () if start.floors is None else start.floors.tolist()
    return max((*floors, *(start.bound or ())), default=0)


def missed_in_words(cap: int, reached: int, least: int) -> str:
    """Why there is no result. `least` is a proven bound on the worst penalty."""
    found = f"the least worst penalty that the search reached is {reached}"
    if least > cap:
        return f"--max-worst {cap} cannot be kept: someone must have {least} or more, and {found}"
    return f"--max-worst {cap} was not kept: {found}"
