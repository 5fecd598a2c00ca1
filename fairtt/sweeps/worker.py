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

from fairtt.core import pulse, version
from fairtt.core.engine import SearchSpace, Start
from fairtt.core.errors import RunError
from fairtt.core.family import Problem
from fairtt.core.front import Point
from fairtt.core.score import Score
from fairtt.families import family_of
from fairtt.results import programs, schemas
from fairtt.results.plan import Job, Seeds
from fairtt.search.caps import least_worst, missed_in_words
from fairtt.search.chain import Chain, TracePoint, run_leg
from fairtt.search.methods import method_of, objective_under
from fairtt.sweeps import parcels, proving
from fairtt.sweeps.messages import Order, Reference, Report
from fairtt.sweeps.outcomes import Outcome, Row, run_row, trace_row
from fairtt.sweeps.outside import run_outside
from fairtt.sweeps.own_front import OwnFront

CACHED_INSTANCES = 3
RESCORING_SHARE = 0.01  # of a merging chain's time, for storing its front before it ends
NO_FRONT: tuple[str, list[Point]] = "", []  # as a job and its merged points


class Worker:
    def __init__(self) -> None:
        self._bundles: OrderedDict[bytes, list[tuple[Problem, Start]]] = OrderedDict()
        self._compiling = False
        self._stopped = False
        self._job = ""
        self._checkpoints: list[tuple[str, int, bytes]] = []  # the latest, until it is collected
        self._best: Score | None = None
        self._seen: Score | None = None
        self._polled = 0  # entries of the outbox that polls have carried off
        self._inbox = NO_FRONT
        self._own_front = OwnFront(0)  # of the run in hand
        self._outbox: list[tuple[str, list[Point], Score]] = []

    def hello(self) -> tuple[str, str]:
        return version.build(), socket.gethostname()

    def stop(self) -> None:
        self._stopped = True

    def poll(self, job: str, front: list[Point] | None) -> Report:
        """A poll can overtake or trail an order, so points are marked with their job."""
        if front is not None:
            self._inbox = job, front
        report = Report(pulse.beats, self._compiling, self._best if job == self._job else None)
        report.checkpoint = self._checkpoint(job)
        # Copies, since the answer to a poll can be lost; the order's report has them all again.
        for owner, points, origin in self._outbox[self._polled :]:
            if owner == job:
                report.points += points
                report.origins.append(origin)
            self._polled += 1
        return report

    def work_on_legs(self, order: Order) -> list[object]:
        """The report and then a value for each leg, which Ray keeps apart."""
        report = self.work(order)
        return [report, *parcels.detach(report, len(order.legs))]

    def work(self, order: Order) -> Report:
        try:
            order = parcels.with_chains(order)
        except parcels.ParcelLostError as error:
            return Report(lost=str(error))
        self._compiling = True
        problem, start = self._fetch(order.bundle)[order.position]
        family = family_of(problem.instance)
        job = Job(family, problem, order.settings, Seeds([]))
        if order.proof:
            start = proving.start_from(order.proof, job, start)
        space = family.space(problem, start)
        if not order.settings.solver:
            method = method_of(job.settings) if order.seeds else proving.exact_method(job)
            space.compile(method.needs)
        self._compiling = False
        pulse.beat()
        if not order.seeds:
            return Report(proof=proving.prove(job, space, lambda: self._stopped))
        if order.legs:
            return self._run_legs(space, order)
        return self._run_batch(job, space, order)

    def _fetch(self, bundle: Reference) -> list[tuple[Problem, Start]]:
        from fairtt.sweeps.shipping import receive  # it imports Ray

        if (key := bundle.binary()) not in self._bundles:
            self._bundles[key] = receive(bundle)
            if len(self._bundles) > CACHED_INSTANCES:
                self._bundles.popitem(last=False)
        return self._bundles[key]

    def _run_legs(self, space: SearchSpace, order: Order) -> Report:
        try:
            arrivals = [run_leg(space, order.settings, leg, self._tick) for leg in order.legs]
        except RunError as error:
            return Report(refusals={order.seeds[0]: str(error)})
        return Report(arrivals=[] if self._stopped else arrivals)

    def _run_batch(self, job: Job, space: SearchSpace, order: Order) -> Report:
        self._job = job.id
        self._best = None
        self._outbox = []
        self._polled = 0
        report = Report()
        outcomes: dict[int, Outcome] = {}
        for seed in order.seeds:
            try:
                if outcome := self._run(job, space, seed, order, report):
                    outcomes[seed] = outcome
                    self._note(job, outcome.score)
            except RunError as error:
                report.refusals[seed] = str(error)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1].name
                report.errors[seed] = f"{type(error).__name__} in {where}: {error}"
            pulse.beat()
        if outcomes:
            runs = [run_row(job, *entry, space.start) for entry in outcomes.items()]
            traces = [trace_row(job, *entry) for entry in outcomes.items()]
            report.runs = schemas.table_of(job.family, "runs", runs)
            report.traces = schemas.table_of(job.family, "traces", traces)
        for _, points, origin in self._outbox:
            report.points += [point for point in points if point.scored]
            report.origins.append(origin)
        report.best = self._best
        checkpoint = self._checkpoint(job.id)
        report.checkpoint = checkpoint if self._stopped else None
        return report

    def _run(
        self, job: Job, space: SearchSpace, seed: int, order: Order, report: Report
    ) -> Outcome | None:
        """None if it was stopped before its end."""
        if self._stopped:
            return None
        if job.settings.solver:
            return self._run_outside(job, seed, report)
        self._own_front = OwnFront(seed)
        chain = Chain(space, job.settings, seed, order.resumed.get(seed, b""))
        if order.work is None and not self._advance(job, seed, chain, order.checkpoint_every):
            return None
        solution, scored = chain.finish()
        cap = objective_under(job.settings).cap
        if cap is not None and scored.worst_penalty > cap:
            raise RunError(missed_in_words(cap, scored.worst_penalty, least_worst(space.start)))
        self._hand_out(job, chain)
        spent = (order.work or chain.work)._asdict()
        made_by = job.family.search_version
        return Outcome(solution, scored, made_by, spent, chain.trace, self._own_front.points)

    def _run_outside(self, job: Job, seed: int, report: Report) -> Outcome:
        """The report gets the solver's version, whether or not the run succeeds."""
        command = job.settings.solver or ""
        files = programs.fingerprints(command)
        made_by = programs.version_of(files) or programs.OUTSIDE
        report.versions[seed] = made_by
        try:
            run = run_outside(job.problem, job.settings, seed, self._tick)
        finally:
            changes = files.items() ^ programs.fingerprints(command).items()
            report.changed += sorted({path for path, _ in changes})
        work: Row = {
            "moves": None,
            "moves_evaluated": None,
            "seconds": run.seconds,
            "cpu_seconds": run.cpu_seconds,
        }
        end = TracePoint(run.seconds, 0, run.score.total_penalty, run.score.worst_penalty)
        return Outcome(run.solution, run.score, made_by, work, [end])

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
            if self._inbox is not taken and chain.front:
                taken = self._inbox
                owner, points = taken
                if owner == job.id:
                    chain.front.merge(points)
                    self._own_front.taken(points)
            self._note(job, chain.latest)
        return True

    def _tick(self) -> bool:
        """A sign of life. Returns whether to stop."""
        pulse.beat()
        return self._stopped

    def _checkpoint(self, job: str) -> tuple[int, bytes] | None:
        """Each is handed out once."""
        with suppress(IndexError):
            owner, seed, packed = self._checkpoints.pop()
            return (seed, packed) if owner == job else None
        return None

    def _note(self, job: Job, scored: Score | None) -> None:
        if scored is not None and scored is not self._seen:
            self._seen = scored
            self._best = job.better(self._best, scored)

    def _hand_out(self, job: Job, chain: Chain, rescoring: float = math.inf) -> None:
        """With no limit on the seconds for `rescoring`, the chain has ended."""
        if front := chain.front:
            assert front.origin
            unscored = front.new_unscored() if rescoring < math.inf else []
            points = self._own_front.signed(unscored + front.new_points(rescoring))
            self._outbox.append((job.id, points, front.origin))
