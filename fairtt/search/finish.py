"""Fits rooms to periods that CP-SAT chose, so that each stakeholder keeps the penalty promised."""

from collections.abc import Callable, Sequence

import numpy as np

from fairtt.kernels.layout import Heat
from fairtt.model.problem import Problem
from fairtt.model.timetable import Timetable
from fairtt.search.method import Method, cooled
from fairtt.search.settings import Settings

SLICE = 8_000


class Finish(Method):
    """Only penalty beyond the target costs energy: a little for one room, much for more."""

    def prepare(self) -> None:
        self.groups = self.state.groups[self.tables.stakeholders_from :]
        unit = self.problem.unit
        excess = np.arange(self.encoding.levels - 1)
        self.levels = self.set_steps(np.where(excess < unit, 1.0, 2.5) / unit)

    def reached(self) -> bool:
        return bool((self.groups["penalty"] <= self.groups["excused"]).all())

    def advance(self, progress: float, moves: int) -> None:
        heat = Heat(cooled(0.3, 0.15, progress), 0.0, levels=self.levels, room_moves=96)
        if progress < 0.1:
            heat = heat._replace(temperature=cooled(1.0, 0.15, 10 * progress), room_moves=256)
        else:
            over = self.groups["penalty"] > self.groups["excused"]
            weight = self.groups["weight"]
            np.minimum((0.99 * weight + 0.01) * (1 + 0.03 * over), 20, out=weight)
        self.anneal(heat, moves)


def finish(
    problem: Problem,
    timetable: Timetable,
    targets: Sequence[int],
    seed: int,
    progress: Callable[[], float],
) -> Timetable:
    """Anneals until every target is met, or `progress` reaches 1."""
    search = Finish(problem, Settings.of(), seed, timetable, warm=True)
    search.groups["excused"] = targets
    while (share := progress()) < 1 and not search.reached():
        search.advance(share, SLICE)
    return search.best()
