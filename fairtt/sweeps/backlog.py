"""The runs that are left, handed out in batches. Seeds are listed only as they are needed."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.results.plan import Job
from fairtt.search.population import Leg

BATCH_SECONDS = 1.0
LARGEST_BATCH = 250
MOST_ATTEMPTS = 5
_CHUNK = 4096


@dataclass(eq=False)
class Task:
    """Runs of one job; or, with no seeds, the job's exact stage."""

    job: Job
    seeds: tuple[int, ...]
    attempts: int = 0
    sent: float = 0.0
    front_version: int = -1  # of the merged front that its actor was last sent
    ended: bool = False  # a poll's answer can still come after the final one
    legs: tuple[Leg, ...] = ()  # if it is part of a population's round
    setbacks: int = 0  # of its population, when it was handed out
    versions: dict[int, str] = field(default_factory=dict)  # by seed, of an outside solver


def missing_count(job: Job, finished: Mapping[str, Ints]) -> int:
    done = finished.get(job.id, np.zeros(0, "i8"))
    within = sum(
        int(np.searchsorted(done, span[-1], "right") - np.searchsorted(done, span[0]))
        for span in job.seeds.spans
    )
    return len(job.seeds) - within


def _missing(job: Job, done: Ints) -> Iterator[int]:
    seeds = iter(job.seeds)
    while chunk := list(islice(seeds, _CHUNK)):
        nearby = done[np.searchsorted(done, chunk[0]) : np.searchsorted(done, chunk[-1], "right")]
        yield from np.setdiff1d(chunk, nearby).tolist()


class Backlog:
    def __init__(self, jobs: Sequence[Job], finished: Mapping[str, Ints], proven: set[str]) -> None:
        self._left = {job: left for job in jobs if (left := missing_count(job, finished))}
        self._seeds = {
            job: _missing(job, finished.get(job.id, np.zeros(0, "i8"))) for job in self._left
        }
        self.runs = sum(self._left.values())  # not handed out
        self._others = {j: j.settings.population - 1 for j in self._left if j.settings.population}
        self._again: deque[Task] = deque()
        self._seconds_per_run: dict[str, float] = {}
        self._unproven = {
            job.bound_id: job
            for job in self._left
            if job.settings.prove and job.bound_id not in proven
        }
        self._again.extend(Task(job, ()) for job in self._unproven.values())

    def __bool__(self) -> bool:
        return bool(self.runs or self._again)

    def usable_workers(self) -> int:
        """How many could be given something now."""
        blocked = (
            sum(n for job, n in self._left.items() if self._blocked(job)) if self._unproven else 0
        )
        members = sum(self._left.get(job, 0) * size for job, size in self._others.items())
        return members + self.runs - blocked + sum(not task.seeds for task in self._again)

    def _blocked(self, job: Job) -> bool:
        return bool(job.settings.prove) and job.bound_id in self._unproven

    def take(self, workers: int) -> Task | None:
        if self._again:
            task = self._again.popleft()
            self.runs -= len(task.seeds)
            return task
        job = next((job for job in self._left if not self._blocked(job)), None)
        if job is None:
            return None
        seconds = self._seconds_per_run.get(job.id, (job.settings.seconds or math.inf) + 0.01)
        size = min(int(BATCH_SECONDS / seconds), self.runs // (2 * workers), LARGEST_BATCH)
        return Task(job, self._draw(job, 1 if job.settings.population else max(size, 1)))

    def _draw(self, job: Job, count: int) -> tuple[int, ...]:
        seeds = tuple(islice(self._seeds[job], count))
        self._left[job] -= len(seeds)
        self.runs -= len(seeds)
        if not self._left[job]:
            del self._left[job], self._seeds[job]
        return seeds

    def timed(self, job: Job, seconds_per_run: float) -> None:
        self._seconds_per_run[job.id] = max(seconds_per_run, 1e-4)

    def retry(self, task: Task, seeds: Sequence[int]) -> bool:
        """Each run goes alone from now on, so that a bad one takes no others with it."""
        if task.attempts + 1 >= MOST_ATTEMPTS:
            return False
        batches = [(seed,) for seed in seeds] if task.seeds else [()]
        self._again.extend(Task(task.job, batch, task.attempts + 1) for batch in batches)
        self.runs += len(seeds)
        return True

    def proven(self, job: Job) -> None:
        del self._unproven[job.bound_id]

    def abandon(self, job: Job) -> Iterator[tuple[Job, int]]:
        """Withdraws the runs that wait for an exact stage which has failed."""
        for waiting in [j for j in self._left if self._blocked(j) and j.bound_id == job.bound_id]:
            yield from ((waiting, seed) for seed in self._draw(waiting, self._left[waiting]))
        self.proven(job)
