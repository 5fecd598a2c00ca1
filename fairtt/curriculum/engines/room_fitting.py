"""Fits rooms to the periods that the prover chose, so that nobody pays for their room."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.search.method import Method, cooled
from fairtt.search.settings import Settings

SLICE = 8_000
TOTAL_PULL = 0.05
TEMPERATURE = 0.15  # too cold to leave the prover's periods far behind; the weights do the stirring
RISE = 0.07  # of the weight of a stakeholder who is over their target, per slice
ROOMS_ALONE = 0.1  # the share of the time before lectures may change periods too


class Finish(Method):
    """Only penalty beyond the target costs energy: a little for one room, much for more."""

    by_total = False

    def prepare(self) -> None:
        self.groups = self.state.groups[self.tables.stakeholders_from :]
        unit = self.problem.unit
        excess = np.arange(self.encoding.levels - 1)
        self.levels = self.set_steps(np.where(excess < unit, 1.0, 2.5) / unit)

    def advance(self, progress: float, moves: int) -> None:
        heat = Heat(TEMPERATURE, TOTAL_PULL / self.problem.unit, levels=self.levels, room_moves=96)
        if self.by_total:  # under a cap that nobody reaches, the cheapest timetable is the best
            heat = heat._replace(max_worst=self.encoding.levels)
        if progress < ROOMS_ALONE:
            heat = heat._replace(
                temperature=cooled(1.0, TEMPERATURE, progress / ROOMS_ALONE), room_moves=256
            )
        else:
            over = self.groups["penalty"] > self.groups["excused"]
            weight = self.groups["weight"]
            np.minimum((0.99 * weight + 0.01) * (1 + RISE * over), 20, out=weight)
        self.anneal(heat, moves)


def promise(problem: Problem, draft: Timetable) -> tuple[list[int], int]:
    """The draft's allocation and total, if each course could keep to one room."""
    weights = {term: w for term, w in problem.rules.weights.items() if term != "room_stability"}
    scored = score(replace(problem, rules=Rules(weights)), draft)
    return scored.allocation, scored.total_penalty


def finish(
    problem: Problem, draft: Timetable, by_total: bool, seed: int, progress: Callable[[], float]
) -> Timetable:
    """Anneals until the draft's `promise` is kept, or `progress` reaches 1."""
    search = Finish(problem, Settings.of(), seed, draft, warm=True)
    search.by_total = by_total
    (targets, total) = promise(problem, draft)
    search.groups["excused"] = targets
    while (share := progress()) < 1:
        fair = (search.groups["penalty"] <= targets).all()
        if search.tally["best_total"] <= total if by_total else fair:
            break
        search.advance(share, SLICE)
    return search.best()
