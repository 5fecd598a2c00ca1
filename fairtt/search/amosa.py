"""`amosa`: the front of total penalty against Jain's index, grown from a cheap timetable."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np

from fairtt.core.front import DRAFT, HARD_LIMIT, SOFT_LIMIT, Point, cluster, non_dominated
from fairtt.core.packing import Values
from fairtt.core.score import Score
from fairtt.curriculum.engines.amosa import anneal_amosa
from fairtt.curriculum.engines.layout import Heat
from fairtt.curriculum.engines.ranking import keep
from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.kernels.records import new_archive
from fairtt.search.method import Method, cooled, nominal_moves, total_heat, total_temperatures
from fairtt.search.turns import Brood

TOTAL_SHARE = 0.75
# Jain's index rises without end as one stakeholder is sacrificed. Past this many times the
# start's total, plus this many of the largest weight, such timetables interest nobody.
TOTAL_FACTOR = 2
TOTAL_MARGIN = 20


class Amosa(Method):
    cost = 2
    kept = ("began", "max_total")

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(0, 0)
        self.total_range = total_temperatures(self.problem)
        self.max_worst = -1 if self.settings.max_worst is None else self.settings.max_worst
        self.archive = new_archive(SOFT_LIMIT, self.state.best)
        self.start: Score | None = None  # set once the archive has its first point
        self.began = 0.0
        self.max_total = 0
        self.brood = Brood(self, TOTAL_SHARE * nominal_moves(self.settings))
        self._rescored: set[tuple[int, float]] = set()
        self._exchanged: set[tuple[int, float]] = set()

    def save(self) -> Values:
        used = self.archive.slot[: self.archive.size[0]]
        archive = [*self.archive[:-1], self.archive.placements[used]]
        own = {"archive": archive, "start": self.start and asdict(self.start)}
        return super().save() | own | {"brood": self.brood.save()}

    def restore(self, values: Values) -> None:
        super().restore(values)
        for column, saved in zip(self.archive[:-1], values["archive"], strict=False):
            column[:] = saved
        self.archive.placements[self.archive.slot[: self.archive.size[0]]] = values["archive"][-1]
        self.start = values["start"] and Score(**values["start"])
        self.brood.restore(values["brood"])

    def advance(self, progress: float, moves: int) -> None:
        if self.start is None:
            ready = self.problem.start is not None or progress >= TOTAL_SHARE
            if not ready or 0 <= self.max_worst < self.tally["best_worst"]:
                self._seek_start(progress, moves)
                return
            self._begin(progress)
        heat = cooled(self.hot, self.cold, (progress - self.began) / (1 - self.began))
        while moves:
            moves -= anneal_amosa(
                self.tables,
                self.state,
                self.rulebook,
                self.archive,
                Heat(heat, max_worst=self.max_worst),
                self.max_total,
                moves,
            )
            if self.archive.size[0] == SOFT_LIMIT:
                self._keep_only(cluster(self._objectives(), HARD_LIMIT))

    def _seek_start(self, progress: float, moves: int) -> None:
        """The search of `total`, with a wall at --max-worst that grows as it cools."""
        temperature = cooled(*self.total_range, progress / TOTAL_SHARE % 1)
        cap = self.encoding.levels
        levels = 1
        if self.max_worst >= 0:
            cap = self.max_worst
            over = np.arange(min(2 * int(self.tally["worst"]) + 50, self.encoding.levels)) >= cap
            levels = self.set_steps(over * (1 + 20 * progress))
            if self.tally["best_worst"] > cap:
                weight = self.state.groups["weight"]
                weight *= np.where(self.state.groups["penalty"] > cap, 1.02, 1)
                np.minimum(weight, 30, out=weight)
        heat = total_heat(temperature)._replace(levels=levels, max_worst=cap)
        self.brood.anneal(heat, moves, progress / TOTAL_SHARE)

    def _begin(self, progress: float) -> None:
        self.load(self.state.best)
        keep(self.state)
        self.began, self.start = min(progress, 0.999), score(self.problem, super().best())
        largest = max(self.problem.weights, default=1)
        self.max_total = TOTAL_FACTOR * self.start.total_penalty + TOTAL_MARGIN * largest
        self.merge([Point.of(super().best(), self.start)])
        self._rescored.clear()
        self._exchanged.clear()

    def _objectives(self) -> Array:
        return np.column_stack([self.archive.total, self.archive.unfairness])[
            : self.archive.size[0]
        ]

    def _keep_only(self, positions: Sequence[int]) -> None:
        order = [*positions, *sorted(set(range(SOFT_LIMIT)) - set(positions))]
        for column in (self.archive.total, self.archive.unfairness, self.archive.slot):
            column[:] = column[order]
        self.archive.size[0] = len(positions)

    def _drafts(self) -> list[Point]:
        archive = self.archive
        objectives = self._objectives().tolist()
        return [
            Point(int(total), unfairness, DRAFT, archive.placements[slot].tobytes())
            for (total, unfairness), slot in zip(objectives, archive.slot, strict=False)
        ]

    def new_drafts(self) -> list[Point]:
        """For other chains. Rescoring these would cost more than merging gains."""
        drafts = [draft for draft in self._drafts() if _key(draft) not in self._exchanged]
        self._exchanged.update(map(_key, drafts))
        return drafts

    def new_points(self, seconds: float = math.inf) -> list[Point]:
        """For storing: rescored independently, cheapest first, as many as the time allows."""
        points = []
        deadline = time.monotonic() + seconds
        for draft in self._drafts():
            if _key(draft) not in self._rescored and time.monotonic() < deadline:
                self._rescored.add(_key(draft))
                timetable = self.encoding.timetable(self._placement(draft))
                points.append(Point.of(timetable, score(self.problem, timetable)))
        return points

    def _placement(self, point: Point) -> Array:
        if point.worst_penalty == DRAFT:
            return np.frombuffer(point.packed, "u2").reshape(2, -1)
        return self.encoding.placement(Timetable.unpack(self.problem.instance, point.packed))

    def merge(self, points: Iterable[Point]) -> None:
        """Takes other chains' points into the archive."""
        archive = self.archive
        points = list(points)
        self._exchanged.update(map(_key, points))
        self._rescored.update(_key(point) for point in points if point.worst_penalty != DRAFT)
        merged = non_dominated([*self._drafts(), *points])
        kept = cluster(np.array([point[:2] for point in merged]), HARD_LIMIT)
        archive.size[0] = len(kept)
        archive.slot[:] = np.arange(SOFT_LIMIT)
        for slot, point in enumerate(merged[position] for position in kept):
            archive.total[slot], archive.unfairness[slot] = point[:2]
            archive.placements[slot] = self._placement(point)

    def best(self) -> Timetable:
        """The front's cheapest timetable."""
        if self.start is None:
            return super().best()
        return self.encoding.timetable(self.archive.placements[self.archive.slot[0]])

    def finish(self) -> None:
        """A budget too small to reach the second phase still gives a front of one point."""
        if self.start is None and not 0 <= self.max_worst < self.tally["best_worst"]:
            self._begin(1.0)

    def meets(self, bound: Sequence[int] | None) -> bool:
        return super().meets(None)


def _key(point: Point) -> tuple[int, float]:
    return point.total_penalty, round(point.unfairness, 12)
