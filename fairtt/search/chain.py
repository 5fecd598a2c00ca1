"""One single-core annealing run, advanced a slice at a time. It knows nothing of Ray."""

import time
from collections.abc import Callable
from typing import NamedTuple

from fairtt.core import packing
from fairtt.core.engine import Claim, Engine, Request, SearchSpace, Solution
from fairtt.core.fairness import worst_first
from fairtt.core.score import Score
from fairtt.search.method import FrontMethod, Method, builds_own_start
from fairtt.search.methods import method_of, objective_under
from fairtt.search.population import Arrival, Leg, Work
from fairtt.search.settings import Settings

FEWEST_SLICES = 200
TRACE_AT = (0, 1 / 256, 1 / 128, 1 / 64, 1 / 32, *(n / 16 for n in range(1, 16)))
TRACE_SHARE = 0.02  # of the time, at most


class TracePoint(NamedTuple):
    """The best solution's figures so far."""

    seconds: float
    moves: int
    total_penalty: int
    worst_penalty: int
    objective_value: float | None = None


class Chain:
    def __init__(
        self,
        space: SearchSpace,
        settings: Settings,
        seed: int,
        packed: bytes = b"",
        kind: type[Method] | None = None,
    ) -> None:
        """With `packed`, it goes on exactly where the chain that was packed left off.

        `kind` takes the place of the method that the settings name.
        """
        kind = kind or method_of(settings)
        space.compile(kind.needs)
        self.space = space
        self.settings = settings
        self.bound = space.start.bound
        self.moves = 0
        self.seconds = 0.0
        self.cpu_seconds = 0.0  # so one thread must both make the chain and advance it
        self.trace: list[TracePoint] = []
        self.latest: Score | None = None  # as of the last trace point
        self._trace_due = list(TRACE_AT)
        self._trace_seconds = 0.0
        self._began = time.perf_counter()
        self._cpu_began = time.thread_time()
        self.engine: Engine = space.new_engine(Request(seed, kind.fair, settings.seconds))
        if space.start.floors is not None:
            self.engine.floors = space.start.floors
        saved = packing.unpack(packed) if packed else None
        if saved:
            self.engine.restore(saved["engine"])
        else:
            self._take_start(seed)
        self.method = kind(self.engine, space, settings, seed)
        if saved:
            self._restore(saved)
        self._slice = self._slice_length()

    def _take_start(self, seed: int) -> None:
        engine = self.engine
        shared = self.space.start.solution
        built = builds_own_start(self.space, self.settings) and engine.build(seed)
        if not built and shared is None:
            engine.build(0)
        elif not built:
            engine.load(engine.placement_of(shared))
        engine.keep()

    def _slice_length(self) -> int:
        scale = self.engine.scale
        cost = self.method.cost
        budget = self.settings.moves or self.method.nominal_moves // cost
        longest = self.method.slices_at_once * scale.slice_moves // cost
        return max(min(longest, budget // FEWEST_SLICES), scale.shortest_slice)

    def pack(self) -> bytes:
        return packing.pack(
            {
                "engine": self.engine.save(),
                "method": self.method.save(),
                "moves": self.moves,
                "seconds": self.seconds,
                "cpu_seconds": self.cpu_seconds,
                "trace": self.trace,
                "trace_due": self._trace_due,
                "trace_seconds": self._trace_seconds,
            }
        )

    def _restore(self, saved: packing.Values) -> None:
        self.method.restore(saved["method"])
        self.moves = saved["moves"]
        self.seconds = saved["seconds"]
        self.cpu_seconds = saved["cpu_seconds"]
        self.trace = [TracePoint(*point) for point in saved["trace"]]
        self._trace_due = saved["trace_due"]
        self._trace_seconds = saved["trace_seconds"]
        self._began = time.perf_counter() - self.seconds
        self._cpu_began = time.thread_time() - self.cpu_seconds

    @property
    def progress(self) -> float:
        if self.settings.moves:
            return self.moves / self.settings.moves
        return self.seconds / (self.settings.seconds or 0)

    @property
    def work(self) -> Work:
        return Work(self.moves, self.engine.evaluated, self.seconds, self.cpu_seconds)

    @property
    def front(self) -> FrontMethod | None:
        """The method, if it gives a front and has begun one."""
        method = self.method
        return method if isinstance(method, FrontMethod) and method.origin else None

    def advance(self) -> bool:
        """Runs one slice. Returns False once the budget is spent or the bound is met."""
        progress = self.progress
        if progress >= 1 or self.method.meets(self.bound):
            return False
        if self._trace_due and progress >= self._trace_due[0]:
            self._trace_due = [due for due in self._trace_due if due > progress]
            if self._trace_seconds <= TRACE_SHARE * self.seconds:
                self._note()
        moves = self._slice
        if self.settings.moves:
            moves = min(moves, self.settings.moves - self.moves)
        self.method.advance(progress, moves)
        self.moves += moves
        self.cpu_seconds = time.thread_time() - self._cpu_began
        self.seconds = time.perf_counter() - self._began
        return True

    def advance_to(self, progress: float, stop: Callable[[], bool] = lambda: False) -> bool:
        """Whole slices, so that legs change nothing. Returns False once the chain has ended."""
        while self.progress < progress and not stop():
            if not self.advance():
                return False
        return self.progress < 1

    def run(self) -> tuple[Solution, Score]:
        while self.advance():
            pass
        return self.finish()

    def finish(self) -> tuple[Solution, Score]:
        """The best solution and its score. The scorer must agree with all the engine's figures."""
        self.check_solution_in_hand()
        self.method.finish()
        solution, scored = self._note()
        self._require(self.method.best_claim(), scored, list(worst_first(scored.allocation)))
        return solution, scored

    def check_solution_in_hand(self) -> None:
        """Its figures are the sum of all moves since it was loaded, so any slip shows in them."""
        scored = self.space.score(self.engine.solution_of(self.engine.placement()))
        self._require(self.engine.claim(), scored, scored.allocation)

    def _require(self, claim: Claim, scored: Score, allocation: list[int]) -> None:
        true = Claim(scored.total_penalty, allocation, scored.feasible)
        if claim not in (true, true._replace(allocation=None)):
            raise self.engine.disagreement(claim, scored)

    def _note(self) -> tuple[Solution, Score]:
        """Adds the best solution to the trace."""
        began = time.perf_counter()
        solution = self.method.best()
        scored = self.space.score(solution)
        self.latest = scored
        total = scored.total_penalty
        value = objective_under(self.settings).scalar(scored.allocation, total)
        self.trace.append(TracePoint(self.seconds, self.moves, total, scored.worst_penalty, value))
        self._trace_seconds += time.perf_counter() - began
        return solution, scored


def run_leg(
    space: SearchSpace, settings: Settings, leg: Leg, stop: Callable[[], bool] = lambda: False
) -> Arrival:
    """One chain's part of a population's round."""
    chain = Chain(space, settings, leg.seed, leg.packed)
    if leg.is_copy:
        chain.engine.reseed(leg.seed)
    before = chain.work
    if not chain.advance_to(leg.until, stop):
        chain.check_solution_in_hand()
    return Arrival(
        member=leg.member,
        packed=chain.pack(),
        merit=chain.method.merit(leg.following),
        best=chain.method.best_rank(),
        work=chain.work.since(before),
        ended=chain.method.meets(chain.bound),
    )
