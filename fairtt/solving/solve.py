"""One problem solved in this process, by the engine that its settings call for."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from fairtt.core import machine
from fairtt.core.errors import InputError
from fairtt.core.fairness import worst_first
from fairtt.core.score import Score
from fairtt.core.values import whole
from fairtt.curriculum.model import scoring
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.curriculum.start import DEFAULT_SECONDS, first_timetable
from fairtt.search.settings import PROVABLE, Settings, require_method
from fairtt.solving.verdict import verdict


@dataclass(frozen=True, repr=False)
class Result:
    timetable: Timetable
    score: Score
    bound: list[int]  # proven, worst first; all zeros where nothing was proven
    seconds: float
    stakeholders: str = "curricula"
    total_bound: int = 0  # proven
    cheapest: bool = False  # no timetable that is as fair has a lower total
    proven_after: float | None = None  # seconds

    @property
    def total_optimal(self) -> bool:
        """No timetable has a lower total penalty."""
        return self.score.total_penalty == self.total_bound

    @property
    def optimal(self) -> bool:
        """No fairer timetable exists."""
        return list(worst_first(self.score.allocation)) == self.bound

    def __repr__(self) -> str:
        proof = verdict(self.score.allocation, self.bound, self.stakeholders)
        return f"{self.timetable.instance.name}: {self.score}, in {self.seconds:.1f} s. {proof}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` is the best that had been found."""

    def __init__(self, result: Result) -> None:
        self.result = result


def engine_for(settings: Settings) -> str:
    """`portfolio`, `population` or `chain`.

    A budget in moves promises an exact repeat, and a temperature, a shared start or a population
    asks for one particular search. The portfolio, which is steered by the clock, gives neither.
    """
    if settings.population:
        return "population"
    particular = settings.moves or settings.t_max or settings.t_min or settings.shared_start
    return "portfolio" if settings.method in PROVABLE and not particular else "chain"


Watch = Callable[[Score, tuple[int, ...] | None, int], None]  # the best, its bound, the total's


def solve_problem(
    problem: Problem,
    settings: Settings,
    seed: int,
    workers: int | None,
    watch: Watch = lambda *_: None,
) -> Result:
    from fairtt.search.chain import compile_kernels

    seed = whole("seed", seed, 0) or 0
    cores = whole("workers", workers, 1) or machine.cores()
    if settings.prove:
        raise InputError("prove is a setting of sweep; solve looks for a proof by default.")
    require_method(problem, settings)
    solving = _Solving(problem, settings, seed, watch)
    try:
        compile_kernels(settings.method, bool(problem.shapes_in_force))
        solving.began = time.monotonic()
        getattr(solving, engine_for(settings))(cores)
    except KeyboardInterrupt:
        raise Interrupted(solving.result()) from None
    return solving.result()


class _Solving:
    """Each engine leaves its best timetable here, however it ends."""

    def __init__(self, problem: Problem, settings: Settings, seed: int, watch: Watch) -> None:
        self.problem = problem
        self.settings = settings
        self.seed = seed
        self.watch = watch
        self.start = first_timetable(problem, max(settings.seconds or 0, DEFAULT_SECONDS))
        self.timetable = self.start.timetable
        self.began = time.monotonic()
        self.proofs: tuple[tuple[int, ...], int, bool, float | None] = ((), 0, False, None)

    def result(self) -> Result:
        scored = scoring.score(self.problem, self.timetable)
        bound = self.proofs[0]
        assert scored.feasible, scored.violations
        proven = list(bound or [0] * len(scored.allocation))
        seconds = time.monotonic() - self.began
        return Result(
            self.timetable, scored, proven, seconds, self.problem.stakeholders, *self.proofs[1:]
        )

    def portfolio(self, cores: int) -> None:
        from fairtt.solving.portfolio import Portfolio

        both = Portfolio(
            self.problem, self.start, self.seed, cores, self.settings.method == "total"
        )
        try:
            both.run(
                self.settings.seconds or 0,
                lambda: self.watch(both.score, both.bound, both.total_bound),
            )
        finally:
            self.timetable = both.timetable
            self.proofs = both.bound, both.total_bound, both.cheapest, both.proven_after

    def chain(self, _: int) -> None:
        from fairtt.search.chain import Chain

        chain = Chain(self.problem, self.settings, self.seed, self.start)
        try:
            while chain.advance():
                if chain.latest:
                    self.watch(chain.latest, None, 0)
        finally:
            self.timetable = chain.finish()[0]

    def population(self, cores: int) -> None:
        from fairtt.search.chain import Chain
        from fairtt.search.population import Population, run_leg

        population = Population(self.settings.population or 1, self.seed)
        stopped = False
        run = partial(run_leg, self.problem, self.settings, self.start, stop=lambda: stopped)
        with ThreadPoolExecutor(cores) as pool:
            try:
                while not population.finished:
                    for arrival in pool.map(run, population.legs()):
                        population.arrive(arrival)
                    assert population.best
                    best = Chain(self.problem, self.settings, 0, self.start, population.best[1])
                    self.timetable, scored = best.finish()
                    self.watch(scored, None, 0)
            finally:
                stopped = True
