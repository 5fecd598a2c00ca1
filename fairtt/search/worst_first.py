"""Goes for the worst penalty alone: everyone is to be below the best timetable's worst.

Who stays above grows dearer much faster than in a descent. Tight constraints can freeze that
stakeholder's lectures, so when nothing gives they are taken out and placed again.
"""

import numpy as np

from fairtt.curriculum.engines import construction
from fairtt.curriculum.engines.layout import Heat
from fairtt.search.method import Method

TEMPERATURE = 2.0
FALL = 0.6  # of the energy's steps, for each unit of penalty below the cap
RISE = 0.2
DECAY = 0.02
HEAVIEST = 200  # of a stakeholder's weight
SLICE = 8_000
PATIENCE = 500_000  # moves: between changes of weights, and before a rebuild
LOOSEST = 2  # a rival is taken out too if it has at most so many times the open periods


def squeeze(method: Method, moves: int, idle: int) -> int:
    """`idle` counts the moves since the last gain or rebuild, and is returned."""
    tally = method.tally
    unit = method.problem.unit
    groups = method.state.groups[method.tables.stakeholders_from :]
    for part in [SLICE] * (moves // SLICE) + [moves % SLICE]:
        worst = int(tally["best_worst"])
        weight = groups["weight"]
        below = worst - 1 - np.arange(min(tally["worst"] + 60 * unit, method.encoding.levels))
        levels = method.set_steps(FALL ** (np.maximum(below, 0) / unit) / unit)
        rise = 1 + RISE * part / SLICE * (groups["penalty"] >= worst)
        decay = DECAY * part / SLICE
        np.minimum(((1 - decay) * weight + decay) * rise, HEAVIEST, out=weight)
        method.anneal(Heat(TEMPERATURE, 0.0, levels=levels), part)
        idle = idle + part if tally["best_worst"] == worst else 0
    if idle < PATIENCE or not method.own_starts:
        return idle
    _rebuild(method, int(weight.argmax()))
    weight[:] = 1
    return 0


def _rebuild(method: Method, stakeholder: int) -> None:
    """Their courses, and the rivals of the tighter half of those."""
    instance = method.problem.instance
    own = list(method.problem.stakeholder_groups[stakeholder].courses)
    room = instance.starts.sum(1)
    if not own:
        return
    tight = [course for course in own if room[course] <= np.median(room[own])]
    courses = instance.conflicts[tight].any(axis=0) & (room <= LOOSEST * room[tight].max())
    courses[own] = True
    placement = method.current_placement()
    seed = int(method.tally["random"])
    if rebuilt := construction.rebuild(method.encoding, placement, courses, seed):
        method.load(method.encoding.placement(rebuilt))
