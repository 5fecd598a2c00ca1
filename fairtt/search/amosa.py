"""`amosa`: the front of total penalty against Jain's index, grown from a cheap timetable."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict

import numpy as np

from fairtt.kernels.amosa import anneal_amosa
from fairtt.kernels.archive import new_archive
from fairtt.kernels.layout import Heat
from fairtt.kernels.ranking import keep
from fairtt.model.front import HARD_LIMIT, SOFT_LIMIT, Point, cluster, non_dominated
from fairtt.model.instance import Array
from fairtt.model.scoring import Score, score
from fairtt.model.timetable import Timetable
from fairtt.search.method import Method, cooled, total_heat, total_temperatures
from fairtt.search.packing import Values

TOTAL_SHARE = 0.75
# Jain's index rises without end as one stakeholder is sacrificed. Past this many times the
# start's total, plus this many of the largest weight, such timetables interest nobody.
TOTAL_FACTOR, TOTAL_MARGIN = 2, 20


class Amosa(Method):
    cost = 2
    kept = ("began", "max_total")

    def prepare(self) -> None:
        self.hot, self.cold = self.temperatures(0, 0)
        self.total_range = total_temperatures(self.problem)
        self.max_worst = -1 if self.settings.max_worst is None else self.settings.max_worst
        self.archive = new_archive(SOFT_LIMIT, self.problem.instance.lectures)
        self.start: Score | None = None  # set once the archive has its first point
        self.began, self.max_total = 0.0, 0
        self._shared: set[tuple[int, float]] = set()

    def save(self) -> Values:
        used = self.archive.slot[: self.archive.size[0]]
        archive = [*self.archive[:-1], self.archive.placements[used]]
        return super().save() | {"archive": archive, "start": self.start and asdict(self.start)}

    def restore(self, values: Values) -> None:
        super().restore(values)
        for column, saved in zip(self.archive[:-1], values["archive"], strict=False):
            column[:] = saved
        self.archive.placements[self.archive.slot[: self.archive.size[0]]] = values["archive"][-1]
        self.start = values["start"] and Score(**values["start"])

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
                self.ledger,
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
        cap, levels = self.encoding.levels, 1
        if self.max_worst >= 0:
            cap = self.max_worst
            over = np.arange(min(2 * int(self.tally["worst"]) + 50, self.encoding.levels)) >= cap
            levels = self.set_steps(over * (1 + 20 * progress))
            if self.tally["best_worst"] > cap:
                weight = self.state.groups["weight"]
                weight *= np.where(self.state.groups["penalty"] > cap, 1.02, 1)
                np.minimum(weight, 30, out=weight)
        self.anneal(total_heat(temperature)._replace(levels=levels, max_worst=cap), moves)

    def _begin(self, progress: float) -> None:
        self.load(self.state.best)
        keep(self.state)
        self.began, self.start = min(progress, 0.999), score(self.problem, super().best())
        largest = max(self.problem.weights, default=1)
        self.max_total = TOTAL_FACTOR * self.start.total_penalty + TOTAL_MARGIN * largest
        self.merge([Point.of(super().best(), self.start)])
        self._shared.clear()

    def _objectives(self) -> Array:
        return np.column_stack([self.archive.total, self.archive.unfairness])[
            : self.archive.size[0]
        ]

    def _keep_only(self, positions: Sequence[int]) -> None:
        order = [*positions, *sorted(set(range(SOFT_LIMIT)) - set(positions))]
        for column in (self.archive.total, self.archive.unfairness, self.archive.slot):
            column[:] = column[order]
        self.archive.size[0] = len(positions)

    def new_points(self) -> list[Point]:
        """The archive's points that were not yet handed out or in, rescored independently."""
        points = []
        for (total, unfairness), slot in zip(self._objectives(), self.archive.slot, strict=False):
            if (key := _key(total, unfairness)) not in self._shared:
                self._shared.add(key)
                timetable = self.encoding.timetable(self.archive.placements[slot])
                points.append(Point.of(timetable, score(self.problem, timetable)))
        return points

    def merge(self, points: Iterable[Point]) -> None:
        """Takes other chains' points into the archive."""
        archive = self.archive
        own = [
            Point(int(total), unfairness, -1, archive.placements[slot].tobytes())
            for (total, unfairness), slot in zip(self._objectives(), archive.slot, strict=False)
        ]
        merged = non_dominated([*own, *points])
        kept = cluster(np.array([point[:2] for point in merged]), HARD_LIMIT)
        archive.size[0], archive.slot[:] = len(kept), np.arange(SOFT_LIMIT)
        for slot, point in enumerate(merged[position] for position in kept):
            archive.total[slot], archive.unfairness[slot] = point[:2]
            if point.worst_penalty < 0:
                archive.placements[slot].flat = np.frombuffer(point.packed, "u2")
            else:
                timetable = Timetable.unpack(self.problem.instance, point.packed)
                archive.placements[slot] = self.encoding.placement(timetable)
                self._shared.add(_key(*point[:2]))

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


def _key(total: float, unfairness: float) -> tuple[int, float]:
    return int(total), round(float(unfairness), 12)
