"""The merged AMOSA front of each job, kept by the driver and saved as it grows."""

import time
from typing import Any

import numpy as np

from fairtt.core.front import HARD_LIMIT, Point, cluster, non_dominated
from fairtt.results import schemas
from fairtt.results.plan import Job, score_columns
from fairtt.results.writer import Writer
from fairtt.sweeps.messages import Report

ORIGIN_COLUMNS = ("start_total_penalty", "start_worst_penalty", "start_jain")


class MergedFront:
    def __init__(self, job: Job, writer: Writer, afresh: bool = False) -> None:
        self.job = job
        self.writer = writer
        if afresh:
            writer.supersede("fronts", job.id)
        rows = [] if afresh else writer.get("fronts", job.id)
        self.points = non_dominated(map(self._rescored, rows))
        self.origin: tuple[Any, ...] | None = None  # the values of ORIGIN_COLUMNS
        if rows:
            self.origin = tuple(rows[0][name] for name in ORIGIN_COLUMNS)
        self.unscored: list[Point] = []  # passed on to other chains, and never stored
        self.version = 0
        self.touched = time.monotonic()
        self._unsaved = False
        self._summary: tuple[int, list[Point]] = (-1, [])

    def _rescored(self, row: dict[str, Any]) -> Point:
        family = self.job.family
        solution = family.from_cell(self.job.problem.instance, row[family.solution_column])
        scored = family.score(self.job.problem, solution)
        return Point.of(family.pack(solution), scored, bool(self.job.settings.fairness))

    def add(self, report: Report) -> None:
        self.touched = time.monotonic()
        origins = [(s.total_penalty, s.worst_penalty, s.jain) for s in report.origins]
        if self.origin:
            origins.append(self.origin)
        origin = min(origins, key=lambda s: (s[0], s[1], -(s[2] or 1)), default=None)
        rescored = [point for point in report.points if point.scored]
        points = non_dominated([*self.points, *rescored]) if rescored else self.points
        unscored = non_dominated([*self.unscored, *(p for p in report.points if not p.scored)])
        if (points, origin) != (self.points, self.origin):
            self._unsaved = True
        if (points, unscored) != (self.points, self.unscored):
            self.version += 1
        self.points = points
        self.origin = origin
        self.unscored = unscored

    def summary(self) -> list[Point]:
        """As much of the front as an archive can hold."""
        if self._summary[0] != self.version:
            front = non_dominated([*self.points, *self.unscored])
            kept = cluster(np.array([point.objectives for point in front]), HARD_LIMIT)
            self._summary = self.version, [front[at]._replace(allocation=()) for at in kept]
        return self._summary[1]

    def save(self) -> None:
        if not self._unsaved or not self.points or not self.origin:
            return
        family = self.job.family
        shared = self.job.columns | dict(zip(ORIGIN_COLUMNS, self.origin, strict=True))
        rows = [
            shared
            | score_columns(point.total_penalty, point.allocation)
            | {family.solution_column: family.unpack(self.job.problem.instance, point.packed)}
            for point in self.points
        ]
        self.writer.put("fronts", self.job.id, schemas.table_of(family, "fronts", rows))
        self._unsaved = False
