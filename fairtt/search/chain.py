"""One single-core annealing run, advanced a slice at a time. It knows nothing of Ray."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from fairtt.core import packing
from fairtt.core.fairness import worst_first
from fairtt.core.score import Score
from fairtt.core.start import Start
from fairtt.curriculum.engines import construction
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.shapes import Shapes
from fairtt.curriculum.model.timetable import Timetable
from fairtt.search.amosa import Amosa
from fairtt.search.leximax import Leximax
from fairtt.search.method import Method, nominal_moves
from fairtt.search.mmf_sa import MmfSa
from fairtt.search.settings import Settings, require_method
from fairtt.search.total import Total
from fairtt.search.worst_front import WorstFront

METHODS: dict[str, type[Method]] = {
    "leximax": Leximax,
    "total": Total,
    "mmf-sa": MmfSa,
    "amosa": Amosa,
}
SLICE_PER_LECTURE = 30
FEWEST_SLICES = 200
TRACE_AT = (0, 1 / 256, 1 / 128, 1 / 64, 1 / 32, *(n / 16 for n in range(1, 16)))
TRACE_SHARE = 0.02  # of the time, at most


class TracePoint(NamedTuple):
    """The best timetable's figures so far."""

    seconds: float
    moves: int
    total_penalty: int
    worst_penalty: int


class Chain:
    def __init__(
        self, problem: Problem, settings: Settings, seed: int, start: Start, packed: bytes = b""
    ) -> None:
        """With `packed`, it goes on exactly where the chain that was packed left off."""
        kind = WorstFront if settings.fairness else METHODS[settings.method]
        require_method(problem, settings)
        compile_kernels(settings.method, bool(problem.shapes_in_force))
        self.problem = problem
        self.settings = settings
        self.bound = start.bound
        self._began = time.perf_counter()
        own_starts = not (start.shared or settings.shared_start)
        own = construction.build(problem, seed, kind.fair) if own_starts and not packed else None
        self.method = kind(problem, settings, seed, own or start.timetable, start.warm, own_starts)
        budget = settings.moves or nominal_moves(settings) // kind.cost
        usual = min(max(SLICE_PER_LECTURE * problem.instance.lectures, 8_000), 40_000) // kind.cost
        self._slice = max(min(usual, budget // FEWEST_SLICES), 100)
        self.moves = 0
        self.seconds = 0.0
        self.trace: list[TracePoint] = []
        self.latest: Score | None = None  # as of the last trace point
        self._trace_due = list(TRACE_AT)
        self._trace_seconds = 0.0
        if packed:
            values = packing.unpack(packed)
            self.method.restore(values["method"])
            self.moves, self.seconds, self._trace_due, self._trace_seconds = values["chain"]
            self.trace = [TracePoint(*point) for point in values["trace"]]
            self._began = time.perf_counter() - self.seconds

    def pack(self) -> bytes:
        chain = self.moves, self.seconds, self._trace_due, self._trace_seconds
        return packing.pack({"method": self.method.save(), "chain": chain, "trace": self.trace})

    def reseed(self, seed: int) -> None:
        """Parts a copy from its original."""
        self.method.tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]

    @property
    def progress(self) -> float:
        if self.settings.moves:
            return self.moves / self.settings.moves
        return self.seconds / (self.settings.seconds or 0)

    def advance(self) -> bool:
        """Runs one slice. Returns False once the budget is spent or the bound is met."""
        progress = self.progress
        if progress >= 1 or self.method.meets(self.bound):
            return False
        if self._trace_due and progress >= self._trace_due[0]:
            self._trace_due = [due for due in self._trace_due if due > progress]
            if self._trace_seconds <= TRACE_SHARE * self.seconds:
                self._note()
        moves = min(self._slice, (self.settings.moves or self.moves + self._slice) - self.moves)
        self.method.advance(progress, moves)
        self.moves += moves
        self.seconds = time.perf_counter() - self._began
        return True

    def finish(self) -> tuple[Timetable, Score]:
        """The best timetable, with the independent scorer's verdict."""
        if isinstance(self.method, Amosa | WorstFront):
            self.method.finish()
        timetable, scored = self._note()
        if not scored.feasible:
            raise AssertionError(f"the chain broke hard constraints: {scored.violations}")
        return timetable, scored

    def advance_to(self, progress: float, stop: Callable[[], bool] = lambda: False) -> bool:
        """Whole slices, so that legs change nothing. Returns False once the chain has ended."""
        while self.progress < progress and not stop():
            if not self.advance():
                return False
        return self.progress < 1

    def run(self) -> tuple[Timetable, Score]:
        while self.advance():
            pass
        return self.finish()

    def _note(self) -> tuple[Timetable, Score]:
        began = time.perf_counter()
        timetable = self.method.best()
        self.latest = scored = score(self.problem, timetable)
        self.trace.append(
            TracePoint(self.seconds, self.moves, scored.total_penalty, scored.worst_penalty)
        )
        self._trace_seconds += time.perf_counter() - began
        return timetable, scored


def is_optimal(allocation: Sequence[int], bound: Sequence[int] | None) -> bool:
    """All zeros are a bound that needs no proof."""
    return not any(allocation) or (bound is not None and worst_first(allocation) == tuple(bound))


@cache
def compile_kernels(method: str, shaped: bool = False) -> None:
    """Runs the method on a trivial instance, so that no run's clock includes compilation."""
    courses = (Course("c", "t", 1, 2, 1),)
    rooms = (Room("r", 1),)
    instance = Instance("", "", 1, 2, courses, rooms, (Group("q", (0,)),), np.zeros((1, 2), bool))
    problem = Problem(replace(instance, shapes=Shapes(durations=(2,))) if shaped else instance)
    start = construction.build(problem, 0)
    assert start is not None
    search = METHODS[method](problem, Settings.of(method=method), 0, start, False)
    for progress in (0.0, 0.9):
        search.advance(progress, 1)
