"""The populations under way: their legs are handed out, and their rounds are ended."""

import math
import time
from collections import deque
from dataclasses import dataclass, field

from fairtt.results.plan import Job
from fairtt.results.writer import Writer
from fairtt.search.population import Arrival, Leg, Population
from fairtt.sweeps.backlog import MOST_ATTEMPTS, Task

BATCH_SECONDS = 0.25  # short legs go out together, up to this long


@dataclass(eq=False)
class Underway:
    job: Job
    population: Population
    waiting: deque[Leg]
    attempts: dict[int, int] = field(default_factory=dict)  # by member, in this round
    leg_seconds: float = math.inf
    saved: float = field(default_factory=time.monotonic)
    closing: bool = False  # its row has been asked for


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

    def begin(self, job: Job, seed: int) -> None:
        population = Population(job.settings.population or 1, seed)
        if packed := self.writer.checkpoints.load(job.run_id(seed)):
            population.restore(packed)
        self.runs[job.id, seed] = Underway(job, population, deque(population.legs()))

    def of(self, task: Task) -> Underway | None:
        return self.runs.get((task.job.id, task.seeds[0])) if task.seeds else None

    def take(self, workers: int) -> Task | None:
        """Legs of the oldest run that has some; or, with no legs, the order for a run's row."""
        for (_, seed), run in self.runs.items():
            if run.waiting:
                count = max(min(BATCH_SECONDS / run.leg_seconds, len(run.waiting) / workers), 1)
                legs = tuple(run.waiting.popleft() for _ in range(math.ceil(count)))
                return Task(run.job, (seed,), legs=legs)
            if run.population.finished and not run.closing:
                run.closing = True
                return Task(run.job, (seed,), run.attempts.get(-1, 0))
        return None

    def arrive(self, task: Task, arrivals: list[Arrival]) -> None:
        if (run := self.of(task)) is None:
            return
        for arrival in arrivals:
            run.leg_seconds = max(arrival.work.seconds, 1e-4)
            if run.population.arrive(arrival):
                run.waiting = deque(run.population.legs())
                run.attempts = {}
                if time.monotonic() - run.saved >= self.checkpoint_every:
                    self._save(run)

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

    def _save(self, run: Underway) -> None:
        self.writer.checkpoint(run.job.run_id(run.population.seed), run.population.pack())
        run.saved = time.monotonic()

    def save(self) -> None:
        for run in self.runs.values():
            if run.population.round:
                self._save(run)
