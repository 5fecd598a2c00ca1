"""The merged AMOSA front of each job, kept by the driver and saved as it grows.

Each version of the search has a front of its own, and the stored one is their merger. A point that
only another version's points dominate waits in `dominated/`, since `--redo` may retire those.
"""

import time
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from fairtt.core.front import HARD_LIMIT, NO_SEED, Point, cluster, non_dominated
from fairtt.results import schemas
from fairtt.results.plan import Job, score_columns
from fairtt.results.store import DOMINATED
from fairtt.results.writer import Writer
from fairtt.sweeps.messages import Report

ORIGIN_COLUMNS = ("start_total_penalty", "start_worst_penalty", "start_jain")

Version = str | None  # None in formats 1 and 2
Origin = tuple[Any, ...]  # the values of ORIGIN_COLUMNS
Found = tuple[Version, Point]


class MergedFront:
    def __init__(self, job: Job, writer: Writer) -> None:
        self.job = job
        self.writer = writer
        self._own = job.family.search_version
        self._points: dict[Version, list[Point]] = {self._own: []}  # its own version first
        self._origins: dict[Version, Origin] = {}
        self._retired: list[Found] = []  # until the next save
        self._load()
        self.unscored: list[Point] = []  # passed on to other chains, and never stored
        self.version = 0
        self.touched = time.monotonic()
        self._unsaved = bool(self._retired)
        self._summary: tuple[int, list[Point]] = (-1, [])

    @property
    def points(self) -> list[Point]:
        """Those of this version of the search. Chains are given no others."""
        return self._points[self._own]

    def _load(self) -> None:
        rows = self.writer.get("fronts", self.job.id)
        if rows:  # else the job is new, or was withdrawn, and what waits is not its own
            rows += self.writer.get("fronts", self.job.id, DOMINATED)
        kept: dict[Version, list[Point]] = defaultdict(list)
        for row in rows:
            version = row["search_version"]
            self._origins.setdefault(version, tuple(row[name] for name in ORIGIN_COLUMNS))
            if version != self._own and self.writer.redoes(self.job, row["seed"]):
                self._retired.append((version, self._rescored(row)))
            else:
                kept[version].append(self._rescored(row))
        self._points |= {version: non_dominated(points) for version, points in kept.items()}

    def _rescored(self, row: dict[str, Any]) -> Point:
        family = self.job.family
        solution = family.from_cell(self.job.problem.instance, row[family.solution_column])
        scored = family.score(self.job.problem, solution)
        point = Point.of(family.pack(solution), scored, bool(self.job.settings.fairness))
        return point._replace(seed=NO_SEED if row["seed"] is None else row["seed"])

    def add(self, report: Report) -> None:
        self.touched = time.monotonic()
        earlier = self._origins.get(self._own)
        origins: list[Origin] = [(s.total_penalty, s.worst_penalty, s.jain) for s in report.origins]
        if earlier:
            origins.append(earlier)
        origin = min(origins, key=lambda s: (s[0], s[1], -(s[2] or 1)))
        rescored = [point for point in report.points if point.scored]
        points = non_dominated([*self.points, *rescored]) if rescored else self.points
        unscored = non_dominated([*self.unscored, *(p for p in report.points if not p.scored)])
        if points and (points, origin) != (self.points, earlier):
            self._unsaved = True
        if (points, unscored) != (self.points, self.unscored):
            self.version += 1
        self._points[self._own] = points
        self._origins[self._own] = origin
        self.unscored = unscored

    def summary(self) -> list[Point]:
        """As much of the front as an archive can hold."""
        if self._summary[0] != self.version:
            front = non_dominated([*self.points, *self.unscored])
            kept = cluster(np.array([point.objectives for point in front]), HARD_LIMIT)
            self._summary = self.version, [front[at]._replace(allocation=()) for at in kept]
        return self._summary[1]

    def save(self) -> None:
        """A point is written to its new place before it leaves its old one."""
        if not self._unsaved:
            return
        if self._retired:
            self.writer.supersede("fronts", self._table(self._retired))
        shown, dominated = self._merged()
        if dominated:
            self.writer.put("fronts", self.job.id, self._table(shown + dominated), DOMINATED)
        self.writer.put("fronts", self.job.id, self._table(shown) if shown else None)
        self.writer.put(
            "fronts", self.job.id, self._table(dominated) if dominated else None, DOMINATED
        )
        self._retired = []
        self._unsaved = False

    def _merged(self) -> tuple[list[Found], list[Found]]:
        """The front of all versions, and the rest. Of equal points, this version's is shown."""
        found = [(version, point) for version, points in self._points.items() for point in points]
        free = {point.objectives for point in non_dominated(point for _, point in found)}
        shown = []
        dominated = []
        for version, point in found:
            if point.objectives in free:
                free.remove(point.objectives)
                shown.append((version, point))
            else:
                dominated.append((version, point))
        return sorted(shown, key=lambda entry: entry[1].total_penalty), dominated

    def _table(self, found: Iterable[Found]) -> pa.Table:
        family = self.job.family
        rows = [
            self.job.columns
            | dict(zip(ORIGIN_COLUMNS, self._origins[version], strict=True))
            | score_columns(point.total_penalty, point.allocation)
            | {
                family.solution_column: family.unpack(self.job.problem.instance, point.packed),
                "seed": None if point.seed == NO_SEED else point.seed,
                "search_version": version,
            }
            for version, point in found
        ]
        return schemas.table_of(family, "fronts", rows)
