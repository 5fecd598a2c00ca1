"""What an actor does. It is a plain class: `pool` makes it a Ray actor with a few threads.

One thread works, in `run` or `prove`. Others answer `poll` and `stop` meanwhile, which
they can because the kernels release the GIL.
"""

import socket
import time
import traceback
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

from fairtt import version
from fairtt.machine import cpu_name
from fairtt.model.front import Point
from fairtt.model.problem import Problem
from fairtt.model.scoring import Score
from fairtt.model.start import Start
from fairtt.model.timetable import Timetable
from fairtt.results import schemas
from fairtt.results.plan import Job, Seeds, score_columns
from fairtt.search.settings import Settings

CACHED_INSTANCES = 3


class Proof(NamedTuple):
    packed: bytes
    bound: tuple[int, ...]
    score: Score


class Order(NamedTuple):
    """A batch of one job's runs; or, with no seeds, the job's exact stage."""

    bundle: Any  # an object reference to all the (Problem, Start) pairs of an instance
    position: int  # of this job's pair
    settings: Settings
    seeds: tuple[int, ...]
    proof: Proof | None


@dataclass
class Report:
    """News from a worker: the answer to a poll, or to a finished order."""

    ticks: int = 0
    compiling: bool = False
    best: Score | None = None
    points: list[Point] = field(default_factory=list)
    starts: list[Score] = field(default_factory=list)  # that the points grew from
    runs: pa.Table | None = None
    traces: pa.Table | None = None
    errors: dict[int, str] = field(default_factory=dict)  # by seed
    proof: Proof | None = None


class Worker:
    def __init__(self) -> None:
        self._bundles: OrderedDict[Any, Any] = OrderedDict()
        self._ticks, self._compiling, self._stopped = 0, False, False
        self._job = ""
        self._best: Score | None = None
        self._seen: Score | None = None
        self._polled = 0  # entries of the outbox that polls have carried off
        self._inbox: list[tuple[str, list[Point]]] = []
        self._outbox: list[tuple[str, list[Point], Score]] = []

    def hello(self) -> tuple[str, str]:
        return version.build(), socket.gethostname()

    def stop(self) -> None:
        self._stopped = True

    def poll(self, job: str, front: list[Point] | None) -> Report:
        """A poll can overtake or trail an order, so points are marked with their job."""
        if front is not None:
            self._inbox[:] = [(job, front)]
        report = Report(self._ticks, self._compiling, self._best if job == self._job else None)
        # Copies, since the answer to a poll can be lost; the order's report has them all again.
        for owner, points, start in self._outbox[self._polled :]:
            if owner == job:
                report.points += points
                report.starts.append(start)
            self._polled += 1
        return report

    def work(self, order: Order) -> Report:
        from fairtt.search.chain import compile_kernels

        self._compiling = True
        problem, start = self._fetch(order.bundle)[order.position]
        compile_kernels(
            order.settings.method if order.seeds else "leximax", bool(problem.shapes_in_force)
        )
        self._compiling, self._ticks = False, self._ticks + 1
        if not order.seeds:
            return Report(proof=self._prove(problem, start, order.settings.prove or 0))
        if order.proof:
            timetable = Timetable.unpack(problem.instance, order.proof.packed)
            start = Start(timetable, True, True, order.proof.bound)
        return self._run_batch(Job(problem, order.settings, Seeds([])), order.seeds, start)

    def _fetch(self, bundle: Any) -> Any:
        import ray

        if (key := bundle.binary()) not in self._bundles:
            self._bundles[key] = ray.get(bundle)
            if len(self._bundles) > CACHED_INSTANCES:
                self._bundles.popitem(last=False)
        return self._bundles[key]

    def _prove(self, problem: Problem, start: Start, seconds: float) -> Proof | None:
        from fairtt.solving.portfolio import Portfolio

        portfolio = Portfolio(problem, start, seed=0, cores=1)
        portfolio.run(seconds, stop=lambda: self._stopped)
        proof = Proof(portfolio.timetable.pack(), portfolio.bound, portfolio.score)
        return None if self._stopped else proof

    def _run_batch(self, job: Job, seeds: tuple[int, ...], start: Start) -> Report:
        report, runs, traces = Report(), [], []
        self._job, self._best, self._outbox, self._polled = job.id, None, [], 0
        for seed in seeds:
            try:
                if rows := self._run(job, seed, start):
                    runs.append(rows[0])
                    traces.append(rows[1])
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1].name
                report.errors[seed] = f"{type(error).__name__} in {where}: {error}"
        if runs:
            report.runs = schemas.table_of(schemas.RUNS, runs)
            report.traces = schemas.table_of(schemas.TRACES, traces)
        for _, points, origin in self._outbox:
            report.points += points
            report.starts.append(origin)
        report.best = self._best
        return report

    def _run(self, job: Job, seed: int, start: Start) -> tuple[dict[str, Any], ...] | None:
        from fairtt.search.chain import Chain, TracePoint, is_optimal

        if self._stopped:
            return None
        chain = Chain(job.problem, job.settings, seed, start)
        merged = time.monotonic()
        while chain.advance():
            self._ticks += 1
            if self._stopped:
                return None
            if (interval := job.settings.merge_every) and time.monotonic() - merged >= interval:
                self._exchange(job, chain.method)
                merged = time.monotonic()
            self._note(job, chain.latest)
        timetable, scored = chain.finish()
        self._ticks += 1
        self._note(job, scored)
        if job.settings.method == "amosa":
            self._exchange(job, chain.method, last=True)
        identity = {"run_id": job.run_id(seed), **job.columns}
        run = {
            "seed": seed,
            **score_columns(scored.total_penalty, scored.allocation),
            "optimal": is_optimal(scored.allocation, start.bound),
            "timetable": timetable,
            "moves": chain.moves,
            "moves_evaluated": chain.method.evaluated,
            "seconds": chain.seconds,
            "host": socket.gethostname(),
            "cpu": cpu_name(),
            "version": version.build(),
        }
        trace = dict(zip(TracePoint._fields, zip(*chain.trace, strict=True), strict=True))
        return identity | run, identity | trace

    def _note(self, job: Job, scored: Score | None) -> None:
        if scored is not None and scored is not self._seen:
            self._seen, self._best = scored, job.better(self._best, scored)

    def _exchange(self, job: Job, amosa: Any, last: bool = False) -> None:
        if amosa.start is None:
            return
        self._outbox.append((job.id, amosa.new_points(), amosa.start))
        for owner, front in [] if last else list(self._inbox):
            if owner == job.id:
                amosa.merge(front)
