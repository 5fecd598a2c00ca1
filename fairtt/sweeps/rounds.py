"""The populations under way: their legs are handed out, and their rounds are ended.

Large chains stay in Ray's object store (`sweeps.parcels`). The loss of one is a *setback*: the
population goes back to its checkpoint, from which the same rounds follow again.
"""

import math
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from fairtt.results.plan import Job
from fairtt.results.writer import Writer
from fairtt.search.population import Arrival, Leg, Population
from fairtt.sweeps import parcels
from fairtt.sweeps.backlog import MOST_ATTEMPTS, Task

BATCH_SECONDS = 0.25  # short legs go out together, up to this long
FETCH_SECONDS = 120.0  # for the chains of a checkpoint
LAST_FETCH_SECONDS = 10.0  # the same as the driver ends, perhaps with its cluster gone


@dataclass(eq=False)
class Underway:
    job: Job
    population: Population
    waiting: deque[Leg]
    attempts: dict[int, int] = field(default_factory=dict)  # by member, in this round
    leg_seconds: float = math.inf
    saved: float = field(default_factory=time.monotonic)
    closing: bool = False  # its row has been asked for
    setbacks: int = 0
    setbacks_when_saved: int = 0


class Rounds:
    def __init__(self, writer: Writer, checkpoint_every: float) -> None:
        self.writer = writer
        self.checkpoint_every = checkpoint_every
        self.runs: dict[tuple[str, int], Underway] = {}

    def __bool__(self) -> bool:
        return bool(self.runs)

    @property
    def members(self) -> int:
        return sum(run.population.size for run in self.runs.values())

    def begin(self, job: Job, seed: int) -> Underway:
        """From the run's checkpoint, if it has one."""
        population = Population(job.settings.population or 1, seed)
        if packed := self.writer.checkpoints.load(job.run_id(seed)):
            population.restore(packed)
        run = Underway(job, population, deque(population.legs()))
        self.runs[job.id, seed] = run
        return run

    def of(self, task: Task) -> Underway | None:
        """None if its run has ended, or has been set back since the task was handed out."""
        run = self.runs.get((task.job.id, task.seeds[0])) if task.seeds else None
        return run if run and run.setbacks == task.setbacks else None

    def take(self, workers: int) -> Task | None:
        """Legs of the oldest run that has some; or, with no legs, the order for a run's row."""
        for (_, seed), run in self.runs.items():
            if run.waiting:
                count = max(min(BATCH_SECONDS / run.leg_seconds, len(run.waiting) / workers), 1)
                legs = tuple(run.waiting.popleft() for _ in range(math.ceil(count)))
                return Task(run.job, (seed,), legs=legs, setbacks=run.setbacks)
            if run.population.finished and not run.closing:
                run.closing = True
                return Task(run.job, (seed,), run.attempts.get(-1, 0), setbacks=run.setbacks)
        return None

    def arrive(self, task: Task, arrivals: list[Arrival]) -> None:
        """Raises ParcelLostError if a checkpoint is due and a chain is missing."""
        if (run := self.of(task)) is None:
            return
        for arrival in arrivals:
            run.leg_seconds = max(arrival.work.seconds, 1e-4)
            if run.population.arrive(arrival):
                run.waiting = deque(run.population.legs())
                run.attempts = {}
                if time.monotonic() - run.saved >= self.checkpoint_every:
                    self._save(run, FETCH_SECONDS)

    def set_back(self, task: Task) -> bool:
        """False once that has happened too often with no checkpoint between."""
        old = self.runs[task.job.id, task.seeds[0]]
        if old.setbacks - old.setbacks_when_saved + 1 >= MOST_ATTEMPTS:
            return False
        run = self.begin(task.job, task.seeds[0])
        run.setbacks = old.setbacks + 1
        run.setbacks_when_saved = old.setbacks_when_saved
        return True

    def retry(self, task: Task) -> bool:
        """False once a leg, or the making of the row, has failed too often in a row."""
        if (run := self.of(task)) is None:
            return True
        for member in [leg.member for leg in task.legs] or [-1]:
            run.attempts[member] = run.attempts.get(member, 0) + 1
        run.waiting.extend(task.legs)
        run.closing = False
        return max(run.attempts.values()) < MOST_ATTEMPTS

    def end(self, task: Task) -> None:
        self.runs.pop((task.job.id, task.seeds[0]), None)

    def _save(self, run: Underway, seconds: float) -> None:
        packed = run.population.pack(partial(parcels.fetch, seconds=seconds))
        self.writer.checkpoint(run.job.run_id(run.population.seed), packed)
        run.saved = time.monotonic()
        run.setbacks_when_saved = run.setbacks

    def save(self) -> None:
        for run in self.runs.values():
            if run.population.round:
                with suppress(parcels.ParcelLostError):  # its last checkpoint stands
                    self._save(run, LAST_FETCH_SECONDS)
