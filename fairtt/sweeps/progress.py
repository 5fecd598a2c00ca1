"""How far a sweep has come."""

import time
from collections.abc import Mapping

from fairtt.core.score import Score
from fairtt.results.plan import Job

NOMINAL_MOVES_PER_SECOND = {"mmf-sa": 5e5, "amosa": 4e6}


def planned_seconds(job: Job) -> float:
    """The core-seconds of one run; for a budget in moves, a guess."""
    rate = NOMINAL_MOVES_PER_SECOND.get(job.settings.method, 8e6)
    seconds = job.settings.seconds or (job.settings.moves or 0) / rate
    return seconds * (job.settings.population or 1) * cores_of(job)


def cores_of(job: Job) -> int:
    """That one of its workers holds."""
    return job.settings.solver_cores or 1


class Progress:
    def __init__(self, missing: Mapping[Job, int]) -> None:
        self.total = sum(len(job.seeds) for job in missing)
        self.done = self.earlier = self.total - sum(missing.values())
        self.failed = self.workers = 0
        self.compiling = False
        self.job: Job | None = None  # the one last heard from
        self._best: dict[str, Score] = {}
        self._work = sum(planned_seconds(job) * count for job, count in missing.items())
        self._work_done = 0.0
        self._began = 0.0
        self._last_finish = 0.0

    @property
    def begun(self) -> bool:
        return bool(self._began)

    def begin(self) -> None:
        if not self._began:
            self._began = self._last_finish = time.monotonic()

    def heard(self, compiling: bool) -> None:
        """Compilation is no part of the time left."""
        self.compiling = compiling and self.done == self.earlier
        if self.compiling:
            self._began = self._last_finish = time.monotonic()

    def note(self, job: Job, scored: Score) -> None:
        self.job = job
        self._best[job.id] = job.better(self._best.get(job.id), scored)

    @property
    def best(self) -> Score | None:
        return self._best[self.job.id] if self.job else None

    def finished(self, job: Job, runs: int, failed: bool = False) -> None:
        if failed:
            self.failed += runs
        else:
            self.done += runs
        self._work_done += runs * planned_seconds(job)
        self._last_finish = time.monotonic()

    @property
    def seconds_left(self) -> float | None:
        if not self.workers:
            return None
        pace = 1 / self.workers
        if self.done - self.earlier >= 4 * self.workers:
            pace = (self._last_finish - self._began) / self._work_done
        return max(
            (self._work - self._work_done) * pace - (time.monotonic() - self._last_finish), 0
        )
