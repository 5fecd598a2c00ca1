"""The merged AMOSA front of each job, kept by the driver and saved as it grows."""

import time
from typing import Any

import numpy as np

from fairtt.core.front import DRAFT, HARD_LIMIT, Point, cluster, non_dominated
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.results import schemas
from fairtt.results.plan import Job, score_columns
from fairtt.results.writer import Writer
from fairtt.sweeps.messages import Report

START_COLUMNS = ("start_total_penalty", "start_worst_penalty", "start_jain")


class MergedFront:
    def __init__(self, job: Job, writer: Writer, afresh: bool = False) -> None:
        self.job = job
        self.writer = writer
        by_worst = bool(job.settings.fairness)
        if afresh:
            writer.supersede("fronts", job.id)
        rows = [] if afresh else writer.get("fronts", job.id)
        timetables = (schemas.timetable_of(job.problem.instance, row["timetable"]) for row in rows)
        self.points = non_dominated(
            Point.of(t, score(job.problem, t), by_worst) for t in timetables
        )
        self.start: tuple[Any, ...] | None = None
        if rows:
            self.start = tuple(rows[0][name] for name in START_COLUMNS)
        self.drafts: list[Point] = []  # passed on to other chains, and never stored
        self.version = 0
        self._unsaved = False
        self.touched = time.monotonic()
        self._summary: tuple[int, list[Point]] = (-1, [])

    def add(self, report: Report) -> None:
        self.touched = time.monotonic()
        starts = [(s.total_penalty, s.worst_penalty, s.jain) for s in report.starts]
        starts += [self.start] if self.start else []
        start = min(starts, key=lambda s: (s[0], s[1], -(s[2] or 1)), default=None)
        rescored = [point for point in report.points if point.worst_penalty != DRAFT]
        points = non_dominated([*self.points, *rescored]) if rescored else self.points
        drafts = non_dominated(
            [*self.drafts, *(p for p in report.points if p.worst_penalty == DRAFT)]
        )
        self._unsaved |= (points, start) != (self.points, self.start)
        self.version += (points, drafts) != (self.points, self.drafts)
        self.points = points
        self.start = start
        self.drafts = drafts

    def summary(self) -> list[Point]:
        """As much of the front as an archive can hold."""
        if self._summary[0] != self.version:
            front = non_dominated([*self.points, *self.drafts])
            kept = cluster(np.array([point[:2] for point in front]), HARD_LIMIT)
            self._summary = self.version, [front[at]._replace(allocation=()) for at in kept]
        return self._summary[1]

    def save(self) -> None:
        if not self._unsaved or not self.points or not self.start:
            return
        shared = self.job.columns | dict(zip(START_COLUMNS, self.start, strict=True))
        rows = [
            shared
            | score_columns(point.total_penalty, point.allocation)
            | {"timetable": Timetable.unpack(self.job.problem.instance, point.packed)}
            for point in self.points
        ]
        self.writer.put("fronts", self.job.id, schemas.table_of(schemas.FRONTS, rows))
        self._unsaved = False
