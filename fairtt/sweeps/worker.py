"""What an actor does. It is a plain class: `pool` makes it a Ray actor with a few threads.

One thread works, in `work`. Others answer `poll` and `stop` meanwhile, which
they can because the kernels release the GIL.
"""

import math
import socket
import time
import traceback
from collections import OrderedDict
from contextlib import suppress

from fairtt.core import version
from fairtt.core.front import DRAFT, Point
from fairtt.core.machine import cpu_name
from fairtt.core.score import Score
from fairtt.core.start import Start
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.results import schemas
from fairtt.results.plan import Job, Seeds, score_columns
from fairtt.results.versions import OUTSIDE
from fairtt.search.amosa import Amosa
from fairtt.search.chain import Chain, TracePoint, compile_kernels, is_optimal
from fairtt.search.population import run_leg
from fairtt.search.worst_front import WorstFront
from fairtt.sweeps.messages import Order, Proof, Reference, Report
from fairtt.sweeps.outside import SolverError, run_outside

CACHED_INSTANCES = 3
RESCORING_SHARE = 0.01  # of a merging chain's time, for storing its front before it ends
NO_FRONT: tuple[str, list[Point]] = "", []  # as a job and its merged points

Row = dict[str, object]


class Worker:
    def __init__(self) -> None:
        self._bundles: OrderedDict[bytes, list[tuple[Problem, Start]]] = OrderedDict()
        self._ticks = 0
        self._compiling = False
        self._stopped = False
        self._job = ""
        self._checkpoints: list[tuple[str, int, bytes]] = []  # the latest, until it is collected
        self._best: Score | None = None
        self._seen: Score | None = None
        self._polled = 0  # entries of the outbox that polls have carried off
        self._inbox = NO_FRONT
        self._outbox: list[tuple[str, list[Point], Score]] = []

    def hello(self) -> tuple[str, str]:
        return version.build(), socket.gethostname()

    def stop(self) -> None:
        self._stopped = True

    def poll(self, job: str, front: list[Point] | None) -> Report:
        """A poll can overtake or trail an order, so points are marked with their job."""
        if front is not None:
            self._inbox = job, front
        report = Report(self._ticks, self._compiling, self._best if job == self._job else None)
        report.checkpoint = self._checkpoint(job)
        # Copies, since the answer to a poll can be lost; the order's report has them all again.
        for owner, points, start in self._outbox[self._polled :]:
            if owner == job:
                report.points += points
                report.starts.append(start)
            self._polled += 1
        return report

    def work(self, order: Order) -> Report:
        self._compiling = True
        problem, start = self._fetch(order.bundle)[order.position]
        if not order.settings.solver:
            method = order.settings.method if order.seeds else "leximax"
            compile_kernels(method, bool(problem.shapes_in_force))
        self._compiling = False
        self._ticks = self._ticks + 1
        if not order.seeds:
            return Report(proof=self._prove(problem, start, order.settings.prove or 0))
        if order.proof:
            timetable = Timetable.unpack(problem.instance, order.proof.packed)
            start = Start(timetable, True, True, order.proof.bound)
        if order.legs:
            arrivals = [
                run_leg(problem, order.settings, start, leg, self._tick) for leg in order.legs
            ]
            return Report(arrivals=[] if self._stopped else arrivals)
        return self._run_batch(Job(problem, order.settings, Seeds([])), order, start)

    def _fetch(self, bundle: Reference) -> list[tuple[Problem, Start]]:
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

    def _run_batch(self, job: Job, order: Order, start: Start) -> Report:
        report = Report()
        runs = []
        traces = []
        self._job = job.id
        self._best = None
        self._outbox = []
        self._polled = 0
        for seed in order.seeds:
            try:
                if rows := self._run(job, seed, start, order):
                    runs.append(rows[0])
                    traces.append(rows[1])
            except SolverError as error:
                report.errors[seed] = str(error)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1].name
                report.errors[seed] = f"{type(error).__name__} in {where}: {error}"
        if runs:
            report.runs = schemas.table_of(schemas.RUNS, runs)
            report.traces = schemas.table_of(schemas.TRACES, traces)
        for _, points, origin in self._outbox:
            report.points += [point for point in points if point.worst_penalty != DRAFT]
            report.starts.append(origin)
        report.best = self._best
        checkpoint = self._checkpoint(job.id)
        report.checkpoint = checkpoint if self._stopped else None
        return report

    def _run(self, job: Job, seed: int, start: Start, order: Order) -> tuple[Row, Row] | None:
        if self._stopped:
            return None
        if job.settings.solver:
            timetable, scored, seconds = run_outside(job.problem, job.settings, seed, self._tick)
            work = {
                "moves": None,
                "moves_evaluated": None,
                "seconds": seconds,
                "search_version": OUTSIDE,
            }
            trace = [TracePoint(seconds, 0, scored.total_penalty, scored.worst_penalty)]
        else:
            chain = Chain(job.problem, job.settings, seed, start, order.resumed.get(seed, b""))
            if not order.work and not self._advance(job, seed, chain, order.checkpoint_every):
                return None
            timetable, scored = chain.finish()
            self._hand_out(job, chain)
            spent = order.work or (chain.moves, chain.method.evaluated, chain.seconds)
            work = dict(zip(("moves", "moves_evaluated", "seconds"), spent, strict=True))
            work["search_version"] = version.search()
            trace = chain.trace
        self._ticks += 1
        self._note(job, scored)
        identity = {"run_id": job.run_id(seed), **job.columns}
        run = {
            "seed": seed,
            **score_columns(scored.total_penalty, scored.allocation),
            "optimal": is_optimal(scored.allocation, start.bound),
            "timetable": timetable,
            "host": socket.gethostname(),
            "cpu": cpu_name(),
            "version": version.build(),
        }
        return identity | run | work, identity | dict(
            zip(TracePoint._fields, zip(*trace, strict=True), strict=True)
        )

    def _advance(self, job: Job, seed: int, chain: Chain, checkpoint_every: float) -> bool:
        """False if it was stopped before its end."""
        merged = packed = time.monotonic()
        taken = NO_FRONT
        while chain.advance():
            stopped = self._tick()
            now = time.monotonic()
            if stopped or now - packed >= checkpoint_every:
                self._checkpoints[:] = [(job.id, seed, chain.pack())]
                packed = now
            if stopped:
                return False
            if (interval := job.settings.merge_every) and now - merged >= interval:
                self._hand_out(job, chain, RESCORING_SHARE * (now - merged))
                merged = now
            if (inbox := self._inbox) is not taken and (archive := _archive_of(chain)):
                taken = inbox
                if inbox[0] == job.id:
                    archive.merge(inbox[1])
            self._note(job, chain.latest)
        return True

    def _tick(self) -> bool:
        """A sign of life. Returns whether to stop."""
        self._ticks += 1
        return self._stopped

    def _checkpoint(self, job: str) -> tuple[int, bytes] | None:
        """Each is handed out once."""
        with suppress(IndexError):
            owner, seed, packed = self._checkpoints.pop()
            return (seed, packed) if owner == job else None
        return None

    def _note(self, job: Job, scored: Score | None) -> None:
        if scored is not None and scored is not self._seen:
            self._seen, self._best = scored, job.better(self._best, scored)

    def _hand_out(self, job: Job, chain: Chain, rescoring: float = math.inf) -> None:
        """With no limit on the seconds for `rescoring`, the chain has ended."""
        if archive := _archive_of(chain):
            assert archive.start
            drafts = archive.new_drafts() if rescoring < math.inf else []
            self._outbox.append((job.id, drafts + archive.new_points(rescoring), archive.start))


def _archive_of(chain: Chain) -> Amosa | WorstFront | None:
    """The chain's method, once it has a front."""
    method = chain.method
    return method if isinstance(method, Amosa | WorstFront) and method.start else None
