"""The driver's loop: hands out runs, takes in results, and is the only writer."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import ray

from fairtt.core.engine import Start
from fairtt.core.errors import RunError, SweepError, warn
from fairtt.core.family import Problem
from fairtt.results.plan import Job
from fairtt.results.writer import Writer
from fairtt.sweeps.backlog import MOST_ATTEMPTS, Backlog, Task
from fairtt.sweeps.merging import MergedFront
from fairtt.sweeps.messages import Order, Reference, Report
from fairtt.sweeps.parcels import ParcelLostError
from fairtt.sweeps.pool import POLL_SECONDS, Actor, Event, Pool
from fairtt.sweeps.progress import Progress
from fairtt.sweeps.proving import store_proof, stored_proof
from fairtt.sweeps.rounds import Rounds
from fairtt.sweeps.shipping import ship

TICK_SECONDS = 0.1
GRACE_SECONDS = 3.0
FORGET_SECONDS = 60.0


class Driver:
    def __init__(
        self,
        jobs: Sequence[Job],
        starts: Mapping[Problem, Start],
        writer: Writer,
        pool: Pool,
        progress: Progress,
        watch: Callable[[Progress], None],
        checkpoint_every: float,
    ) -> None:
        self.checkpoint_every = checkpoint_every
        self.rounds = Rounds(writer, checkpoint_every)
        self.starts = starts
        self.writer = writer
        self.pool = pool
        self.progress = progress
        self.watch = watch
        self.proofs = {
            job.bound_id: proof
            for job in jobs
            if job.settings.prove and (proof := stored_proof(writer, job))
        }
        self.backlog = Backlog(jobs, writer.finished, set(self.proofs))
        self.fronts: dict[str, MergedFront] = {}
        self._bundles: dict[Problem, tuple[Reference, int]] = {}
        self._solver_versions: dict[str, str] = {}  # by job, the last that a worker has reported
        self._changed_files: set[str] = set()
        self._interrupted = False

    def run(self) -> None:
        """Whatever ends the loop, what has been received is stored."""
        with self._catching_signals():
            try:
                while (self.backlog or self.rounds or self._busy()) and not self._interrupted:
                    self._turn()
                if self._interrupted:
                    self._collect_finished()
            except (ray.exceptions.RayError, ConnectionError) as error:
                raise SweepError(
                    f"The cluster was lost ({error}). Run the same command to go on."
                ) from None
            finally:
                self._save()
                self.rounds.save()
        if self._interrupted:
            raise KeyboardInterrupt

    def _busy(self) -> int:
        return sum(actor.task is not None for actor in self.pool.actors)

    def _turn(self) -> None:
        ready = self.pool.ready
        for actor in ready:
            if actor.task is None and (task := self._next()):
                self._send(actor, task)
        self.pool.resize(self._busy() + self.backlog.usable_workers() + self.rounds.members)
        self.pool.poll(self._question)
        if self.writer.due:
            self._save()
        self.progress.workers = len(ready) * self.pool.cores
        self.watch(self.progress)
        for event in self.pool.events(TICK_SECONDS):
            self._handle(event)

    def _send(self, actor: Actor, task: Task) -> None:
        task.sent = time.monotonic()
        try:
            self.pool.send(actor, task, self._order(task))
        except RunError as error:
            self._failed(task, dict.fromkeys(task.seeds, str(error)), str(error), final=True)
        self.progress.begin()

    def _next(self) -> Task | None:
        """A population under way comes first, and a worker that it cannot use starts another."""
        workers = len(self.pool.actors)
        task = self.rounds.take(workers) or self.backlog.take(workers)
        if task and task.seeds and task.job.settings.population and not self.rounds.of(task):
            self.rounds.begin(task.job, task.seeds[0])
            return self.rounds.take(workers)
        return task

    def _order(self, task: Task) -> Order:
        job = task.job
        if job.problem not in self._bundles:
            related = [p for p in self.starts if p.instance is job.problem.instance]
            pairs = [(problem, self.starts[problem]) for problem in related]
            bundle = ship(pairs, job.family.own_modules(job.problem))
            self._bundles |= {problem: (bundle, at) for at, problem in enumerate(related)}
        proof = self.proofs.get(job.bound_id) if job.settings.prove else None
        order = Order(
            *self._bundles[job.problem],
            job.settings,
            task.seeds,
            proof,
            self.checkpoint_every,
            {},
            task.legs,
        )
        if (run := self.rounds.of(task)) is None:
            stored = self.writer.checkpoints
            resumed = {seed: stored.load(job.run_id(seed)) for seed in task.seeds if stored.stored}
            return order._replace(resumed=resumed)
        if task.legs:
            return order
        population = run.population
        return order._replace(resumed={task.seeds[0]: population.best_chain}, work=population.work)

    def _question(self, task: Task, age: float) -> tuple[object, ...] | None:
        interval = task.job.settings.merge_every
        if age < min(POLL_SECONDS, self.checkpoint_every / 2, (interval or POLL_SECONDS * 2) / 2):
            return None
        if interval and task.front_version != (front := self._front(task.job)).version:
            task.front_version = front.version
            return task.job.id, front.summary()
        return task.job.id, None

    def _front(self, job: Job) -> MergedFront:
        if job.id not in self.fronts:
            self.fronts[job.id] = MergedFront(job, self.writer)
        return self.fronts[job.id]

    def _handle(self, event: Event) -> None:
        """An order ends in one final event, so no run is stored twice."""
        task = event.task
        report = event.report
        if report is None:
            self._failed(task, dict.fromkeys(task.seeds, event.reason), event.reason)
            return
        self.progress.heard(report.compiling)
        if report.checkpoint and report.checkpoint[0] in task.seeds and not task.ended:
            self.writer.checkpoint(task.job.run_id(report.checkpoint[0]), report.checkpoint[1])
            task.attempts = 0  # a run that gets on may be cut short any number of times
        try:
            self.rounds.arrive(task, report.arrivals)
        except ParcelLostError as error:
            self._lost(task, str(error))
        if report.lost:
            self._lost(task, report.lost)
        if report.origins:
            self._front(task.job).add(report)
        if report.best:
            self.progress.note(task.job, report.best)
        if report.proof:
            store_proof(self.writer, task.job, report.proof)
            self.proofs[task.job.bound_id] = report.proof
            self.backlog.proven(task.job)
        self._note_solver(task, report)
        if report.runs is not None:
            self._finished(task, report)
        if report.errors:
            self._failed(task, report.errors, next(iter(report.errors.values())))
        if report.refusals:
            self._failed(task, report.refusals, next(iter(report.refusals.values())), final=True)
        task.ended |= event.final and not self._interrupted

    def _note_solver(self, task: Task, report: Report) -> None:
        task.versions |= report.versions
        for version in report.versions.values():
            self._solver_versions[task.job.id] = version
        for path in sorted(set(report.changed) - self._changed_files):
            self._changed_files.add(path)
            warn(
                f"{path} changed while {task.job.settings.method} ran, so its later runs have "
                "another version. If the solver writes that file, put {seed} into its name."
            )

    def _finished(self, task: Task, report: Report) -> None:
        assert report.runs is not None
        self.writer.add(report.runs, report.traces)
        self.rounds.end(task)
        self.backlog.timed(task.job, (time.monotonic() - task.sent) / len(task.seeds))
        self.progress.finished(task.job, len(report.runs))

    def _lost(self, task: Task, reason: str) -> None:
        """One of a population's chains is gone from the object store."""
        if self._interrupted or not self.rounds.of(task):
            return
        what = f"{task.job.problem.instance.name}, {_seeds_in_words(list(task.seeds))}"
        if self.rounds.set_back(task):
            warn(f"{what}: goes back to its last checkpoint, or to its start ({reason}).")
            return
        self.rounds.end(task)
        warn(f"{what}: failed {MOST_ATTEMPTS} times ({reason}).")
        self._give_up(task.job, task.seeds[0], MOST_ATTEMPTS, reason)

    def _failed(
        self, task: Task, reasons: Mapping[int, str], reason: str, final: bool = False
    ) -> None:
        """`reasons` is by seed, and empty for the exact stage."""
        together = bool(task.seeds and task.job.settings.population)
        if self._interrupted or (together and not self.rounds.of(task)):
            return  # another of the population's legs may have ended the run already
        what = f"{task.job.problem.instance.name}, {_seeds_in_words(list(reasons))}"
        if not final:
            again = self.rounds.retry(task) if together else self.backlog.retry(task, list(reasons))
            if again:
                if not task.attempts:
                    warn(f"{what}: will be run again ({reason}).")
                return
        if together:
            self.rounds.end(task)
        if final:
            others = " Other seeds failed for other reasons." * (len(set(reasons.values())) > 1)
            warn(f"{what}: {task.job.settings.method} failed: {reason.rstrip('.')}.{others}")
        else:
            warn(f"{what}: failed {MOST_ATTEMPTS} times ({reason}).")
        attempts = 1 if final else MOST_ATTEMPTS
        lost = ((task.job, seed) for seed in reasons) if reasons else self.backlog.abandon(task.job)
        for job, seed in lost:
            self._give_up(job, seed, attempts, reasons.get(seed, reason), task.versions.get(seed))

    def _give_up(
        self, job: Job, seed: int, attempts: int, reason: str, version: str | None = None
    ) -> None:
        """A lost worker does not say which `version` of an outside solver it ran."""
        version = version or self._solver_versions.get(job.id)
        self.writer.add_failure(job, seed, attempts, reason, version)
        if job.settings.merge_every is not None and self.writer.redoes(job, seed):
            self._front(job)  # which retires the old run's points
        self.progress.finished(job, 1, failed=True)

    def _save(self) -> None:
        """Fronts go first: a stored run's points are always in the stored front."""
        for key, front in list(self.fronts.items()):
            front.save()
            if time.monotonic() - front.touched > FORGET_SECONDS + (
                front.job.settings.merge_every or 0
            ):
                del self.fronts[key]
        self.writer.flush()

    def _collect_finished(self) -> None:
        self.pool.stop()
        deadline = time.monotonic() + GRACE_SECONDS
        while self._busy() and time.monotonic() < deadline:
            for event in self.pool.events(TICK_SECONDS):
                self._handle(event)

    @contextmanager
    def _catching_signals(self) -> Iterator[None]:
        """A flag, since an exception could strike between receiving a result and storing it."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def note(*_: object) -> None:
            self._interrupted = True

        usual = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in usual.items():
                signal.signal(number, handler)


def _seeds_in_words(seeds: list[int]) -> str:
    if not seeds:
        return "exact stage"
    return f"seed {seeds[0]} and others" if len(seeds) > 1 else f"seed {seeds[0]}"
