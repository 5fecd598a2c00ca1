"""`amosa`: the front of total penalty against Jain's index, grown from a cheap solution.

Most of the budget goes to the search of `total`, unless the user gives a start. The rest goes to
the archived annealer of Bandyopadhyay, Saha, Maulik and Deb, whose rule is in `kernels.archive`.
"""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fairtt.core.arrays import Floats
from fairtt.core.engine import Capability, Claim, Energy, Mix, Placement, Solution
from fairtt.core.front import HARD_LIMIT, SOFT_LIMIT, UNSCORED, Point, cluster, non_dominated
from fairtt.core.packing import Values
from fairtt.kernels.records import new_archive
from fairtt.search.caps import capped
from fairtt.search.method import FrontMethod, adapt, cooled
from fairtt.search.turns import Turns


@dataclass(frozen=True)
class Parameters:
    total_share: float = 0.75  # of the budget, for the cheap solution
    # Under --max-worst, in that search: the price of a level above it grows by this much over the
    # run, and the weight of whoever stays there rises each slice.
    price_growth: float = 20
    rise: float = 0.02
    heaviest: float = 30
    # Jain's index rises without end as one stakeholder is sacrificed. Past so many times the
    # start's total, plus so many of the largest weight, such solutions interest nobody.
    total_factor: int = 2
    total_margin: int = 20


class Amosa(FrontMethod):
    name = "amosa"
    defaults: ClassVar[dict[str, Any]] = dict(t_max=1e-3, t_min=1e-6, merge_every=0.0)
    needs = Capability.ARCHIVE
    cost = 2
    kept = ("began", "max_total")
    parameters = Parameters()

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(0, 0)
        self.archive = new_archive(SOFT_LIMIT, self.engine.placement())
        self.began = 0.0  # the progress at which the archive got its first point
        self.max_total = 0
        self.turns = Turns(self, self.parameters.total_share * self.nominal_moves)
        self._rescored: set[tuple[int, float]] = set()
        self._exchanged: set[tuple[int, float]] = set()

    def save(self) -> Values:
        archive = self.archive
        return super().save() | {
            "totals": archive.total,
            "unfairness": archive.unfairness,
            "slots": archive.slot,
            "placements": archive.placements[archive.slot[: archive.size[0]]],
            "turns": self.turns.save(),
        }

    def restore(self, values: Values) -> None:
        super().restore(values)
        archive = self.archive
        archive.size[0] = len(values["placements"])
        archive.total[:] = values["totals"]
        archive.unfairness[:] = values["unfairness"]
        archive.slot[:] = values["slots"]
        archive.placements[archive.slot[: archive.size[0]]] = values["placements"]
        self.turns.restore(values["turns"])

    def advance(self, progress: float, moves: int) -> None:
        if self.origin is None:
            ready = self.space.start.given or progress >= self.parameters.total_share
            if not ready or self._over_cap:
                self._seek_origin(progress, moves)
                return
            self._begin(progress)
        temperature = cooled(self.hot, self.cold, (progress - self.began) / (1 - self.began))
        while moves:
            moves -= self.engine.anneal_archive(
                self.archive, temperature, self.max_total, self.settings.max_worst, moves
            )
            if self.archive.size[0] == SOFT_LIMIT:
                self._keep_only(cluster(self._objectives(), HARD_LIMIT))

    @property
    def _over_cap(self) -> bool:
        cap = self.settings.max_worst
        return cap is not None and self.engine.best.worst > cap

    def _seek_origin(self, progress: float, moves: int) -> None:
        """The search of `total`. It starts over for as long as --max-worst is not kept."""
        engine = self.engine
        tuned = self.parameters
        within = progress / tuned.total_share
        temperature = cooled(self.scale.total_hot, self.scale.total_cold, within % 1)
        cap = self.settings.max_worst
        if cap is None:  # under a cap that nobody reaches, the cheapest solution is the best
            energy = Energy(temperature, max_worst=self.scale.levels, mix=Mix.FOR_TOTAL)
        else:
            price = 1 + tuned.price_growth * progress
            energy = capped(engine, temperature, cap, price, engine.current.worst)
            if self._over_cap:
                adapt(engine.weights, engine.above(cap), tuned.rise, 0, tuned.heaviest)
        self.turns.anneal(energy, moves, within)

    def _begin(self, progress: float) -> None:
        """Makes the best solution the archive's first point."""
        tuned = self.parameters
        self.engine.load(self.engine.best_placement())
        self.engine.keep()
        solution = super().best()
        self.began = min(progress, 0.999)
        self.origin = self.space.score(solution)
        margin = tuned.total_margin * self.scale.largest_weight
        self.max_total = tuned.total_factor * self.origin.total_penalty + margin
        self.merge([Point.of(self.space.pack(solution), self.origin)])
        self._rescored.clear()
        self._exchanged.clear()

    def _objectives(self) -> Floats:
        """[point, (total, unfairness)]"""
        archive = self.archive
        return np.column_stack([archive.total, archive.unfairness])[: archive.size[0]]

    def _keep_only(self, positions: Sequence[int]) -> None:
        order = [*positions, *sorted(set(range(SOFT_LIMIT)) - set(positions))]
        for column in (self.archive.total, self.archive.unfairness, self.archive.slot):
            column[:] = column[order]
        self.archive.size[0] = len(positions)

    def _unscored(self) -> list[Point]:
        archive = self.archive
        objectives = self._objectives().tolist()
        return [
            Point(int(total), unfairness, UNSCORED, archive.placements[slot].tobytes())
            for (total, unfairness), slot in zip(objectives, archive.slot, strict=False)
        ]

    def new_unscored(self) -> list[Point]:
        """Rescoring these would cost more than merging gains."""
        points = [point for point in self._unscored() if _key(point) not in self._exchanged]
        self._exchanged.update(map(_key, points))
        return points

    def new_points(self, seconds: float = math.inf) -> list[Point]:
        points = []
        deadline = time.monotonic() + seconds
        for point in self._unscored():
            if _key(point) not in self._rescored and time.monotonic() < deadline:
                self._rescored.add(_key(point))
                points.append(self.point_of(self.engine.solution_of(self._placement(point))))
        return points

    def _placement(self, point: Point) -> Placement:
        if point.scored:
            return self.engine.placement_of(self.space.unpack(point.packed))
        like = self.archive.placements[0]
        return np.frombuffer(point.packed, like.dtype).reshape(like.shape)

    def merge(self, points: Iterable[Point]) -> None:
        archive = self.archive
        points = list(points)
        self._exchanged.update(map(_key, points))
        self._rescored.update(_key(point) for point in points if point.scored)
        merged = non_dominated([*self._unscored(), *points])
        kept = cluster(np.array([point.objectives for point in merged]), HARD_LIMIT)
        archive.size[0] = len(kept)
        archive.slot[:] = np.arange(SOFT_LIMIT)
        for slot, position in enumerate(kept):
            archive.total[slot], archive.unfairness[slot] = merged[position].objectives
            archive.placements[slot] = self._placement(merged[position])

    def best(self) -> Solution:
        if self.origin is None:
            return super().best()
        return self.engine.solution_of(self.archive.placements[self.archive.slot[0]])

    def best_claim(self) -> Claim:
        if self.origin is None:
            return super().best_claim()
        return Claim(int(self.archive.total[0]), None)

    def finish(self) -> None:
        """A budget too small to reach the second phase still gives a front of one point."""
        if self.origin is None and not self._over_cap:
            self._begin(1.0)


def _key(point: Point) -> tuple[int, float]:
    """The same for a point with the engine's figures and with the scorer's."""
    return point.total_penalty, round(point.unfairness, 12)
