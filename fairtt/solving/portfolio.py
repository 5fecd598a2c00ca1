"""Annealing and the prover side by side, until the best timetable meets the bound or time is up."""

import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from fairtt.core.clock import Clock
from fairtt.core.fairness import worst_first
from fairtt.core.start import Start
from fairtt.curriculum.engines.room_fitting import finish, promise
from fairtt.curriculum.exact.floors import floor, total_floor
from fairtt.curriculum.exact.prover import Known, News
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import rank, score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.sat.process import ProverProcess
from fairtt.search.chain import Chain, compile_kernels
from fairtt.search.leximax import Polish
from fairtt.search.method import NOMINAL_RATE
from fairtt.search.population import Population, run_leg
from fairtt.search.settings import Settings

# Shares of the time. The first chain gives the prover its top level, so it is short.
FIRST_CHAINS = (0.03, 0.1)
LONGEST_FIRST = 1.0
BOUND_SHARE = 0.95
BOUND_SHARE_ON_ONE_CORE = 0.55
FITTING_SHARES = (0.002, 0.03)  # for any draft, and for an optimal one
REFITS = 6  # further tries at an optimal draft
OFFER_EVERY = 0.5  # seconds
MOVES_PER_MEMBER = {False: 2_500, True: 900}  # per lecture and period: for fairness, for the total
# After a proof of fairness, the total may stall for so many times as long, or so many seconds.
AFTERWARDS = 2
LEAST_AFTERWARDS = 3.0


class Portfolio:
    """`timetable`, `score` and the bounds are the best so far at every moment."""

    def __init__(
        self, problem: Problem, start: Start, seed: int, cores: int, by_total: bool = False
    ) -> None:
        self.problem = problem
        self.start = start
        self.cores = cores
        self.by_total = by_total or not problem.stakeholder_range
        self._improved = time.monotonic()
        self.timetable = start.timetable
        self.score = score(problem, start.timetable)
        self.bound = floor(problem)
        self.total_bound = total_floor(problem)
        self.proven_after: float | None = None  # seconds
        self._fairest_total: tuple[tuple[int, ...], int] = ((), 0)  # a bound, under an allocation
        self._ranked = worst_first(self.score.allocation)
        self._seeds = map(int, np.random.SeedSequence(seed).generate_state(100_000))
        self._refits: list[Timetable] = []
        self._lock = threading.Lock()
        self._stopped = False

    @property
    def met(self) -> bool:
        if self.by_total:
            return self.score.total_penalty == self.total_bound
        return self._ranked == self.bound

    @property
    def cheapest(self) -> bool:
        """No timetable that is as fair has a lower total."""
        total = self.score.total_penalty
        return total == self.total_bound or self._fairest_total == (self._ranked, total)

    def run(
        self,
        seconds: float,
        watch: Callable[[], None] = lambda: None,
        stop: Callable[[], bool] = lambda: False,
    ) -> None:
        compile_kernels("leximax", bool(self.problem.shapes_in_force))
        self.seconds = seconds
        self._watch = watch
        self._began = time.monotonic()
        overall = Clock(seconds, stop)
        clock = overall.within(0.98 * seconds, self._is_over)
        with ThreadPoolExecutor(self.cores) as pool:
            try:
                self._anneal(min(FIRST_CHAINS[0] * seconds, LONGEST_FIRST), clock, warm=False)
                chains = [pool.submit(self._improve, clock) for _ in range(self.cores - 1)]
                if self.cores == 1:
                    self._anneal(FIRST_CHAINS[1] * seconds, clock, warm=False)
                share = BOUND_SHARE if self.cores > 1 else BOUND_SHARE_ON_ONE_CORE
                self._prove(clock.within(share * seconds))
                self._improve(clock)
            finally:
                self._stopped = True
            for chain in chains:
                chain.result()
        if not self.by_total and not (self.met and self.cheapest and self.problem.start is None):
            self._polish(overall.within(min(0.02 * seconds, 1.0)))
        if self._ranked < self.bound or self.score.total_penalty < self.total_bound:
            raise AssertionError(f"a timetable beats a bound: {self.score}, {self.bound}")

    def _is_over(self) -> bool:
        if not self.met:
            return self._stopped
        elapsed = time.monotonic() - self._began
        self.proven_after = proven = self.proven_after or elapsed
        idle = min(elapsed - proven, time.monotonic() - self._improved)
        spent = idle > max(AFTERWARDS * proven, LEAST_AFTERWARDS, 0.1 * self.seconds)
        return self._stopped or self.cheapest or spent

    def _offer(self, timetable: Timetable) -> bool:
        """Returns whether it is feasible."""
        scored = score(self.problem, timetable)
        with self._lock:
            new, old = (
                rank(s.allocation, s.total_penalty, self.by_total) for s in (scored, self.score)
            )
            if scored.feasible and new < old:
                self.timetable = timetable
                self.score = scored
                self._ranked = worst_first(scored.allocation)
                self._improved = time.monotonic()
        self._watch()
        return scored.feasible

    def _improve(self, clock: Clock) -> None:
        """A fresh chain, then in turn one from the best timetable and a population."""
        searching = clock.within(clock.left, lambda: self.met)
        self._anneal(FIRST_CHAINS[1] * self.seconds, searching, warm=False)
        for turn in itertools.count():
            if not searching.left:
                break
            if turn % 2:
                self._anneal(searching.left, searching, warm=True)
            else:
                self._breed(0.85 * searching.left, searching)
        while clock.left:
            self._polish(clock.within(max(0.03 * self.seconds, 0.1)))

    def _settings(self, seconds: float) -> Settings:
        return Settings.of(
            method="total" if self.by_total else "leximax", seconds=max(seconds, 1e-3)
        )

    def _from(self, warm: bool) -> Start:
        return Start(self.timetable, True, True) if warm or self.start.warm else self.start

    def _anneal(self, seconds: float, clock: Clock, warm: bool) -> None:
        if not clock.left:
            return
        chain = Chain(self.problem, self._settings(seconds), next(self._seeds), self._from(warm))
        offered = -1
        due = 0.0
        try:
            while clock.left and chain.advance():
                if chain.seconds > due and chain.method.improvements != offered:
                    offered = chain.method.improvements
                    due = chain.seconds + OFFER_EVERY
                    self._offer(chain.method.best())
                chain.bound = self.bound
                self._refit(clock)
        finally:
            self._offer(chain.method.best())

    def _breed(self, seconds: float, clock: Clock) -> None:
        """As many cooperating chains as the time allows, one leg after another."""
        instance = self.problem.instance
        start = self._from(warm=False)
        moves = MOVES_PER_MEMBER[self.by_total] * instance.lectures * instance.periods
        rate = NOMINAL_RATE / (4 if self.problem.shapes_in_force else 1)
        if (size := min(int(seconds * rate / moves), 64)) < 4:
            self._anneal(seconds, clock, warm=False)
            return
        population = Population(size, next(self._seeds))
        settings = self._settings(seconds / size)
        offered: list[int] = []
        while clock.left and not population.finished:
            for leg in population.legs():
                population.arrive(
                    run_leg(self.problem, settings, start, leg, lambda: not clock.left)
                )
            self._refit(clock)
            if population.best and population.best[0] != offered:
                offered, packed = population.best
                self._offer(Chain(self.problem, settings, 0, start, packed).method.best())

    def _prove(self, clock: Clock) -> None:
        def known() -> Known:
            with self._lock:
                return Known(self.score.allocation, self.score.total_penalty, self.timetable.pack())

        if clock.left:
            with closing(ProverProcess(self.problem, self.by_total, clock.left)) as prover:
                for news in prover.news(clock, known):
                    self._take(news, clock)

    def _take(self, news: News, clock: Clock) -> None:
        self.bound = max(self.bound, news.bound)
        self.total_bound = max(self.total_bound, news.total_bound)
        if news.fairest_total:
            self._fairest_total = news.bound, news.fairest_total
        self._watch()
        if news.draft and self._offer(draft := Timetable.unpack(self.problem.instance, news.draft)):
            if news.optimal and not self.by_total:  # for the total, the prover sends other optima
                self._refits = [draft] * REFITS
            self._fit(draft, FITTING_SHARES[news.optimal or self.met], clock)

    def _fit(self, draft: Timetable, share: float, clock: Clock) -> None:
        """For as long as the draft, with the right rooms, would beat the best timetable."""
        promised = rank(*promise(self.problem, draft), self.by_total)

        def promising() -> bool:
            return promised < rank(self.score.allocation, self.score.total_penalty, self.by_total)

        if promising():
            seconds = share * max(self.seconds, 30)
            turn = clock.within(seconds, lambda: not promising())
            seed = next(self._seeds)
            self._offer(
                finish(self.problem, draft, self.by_total, seed, lambda: 1 - turn.left / seconds)
            )

    def _refit(self, clock: Clock) -> None:
        """Fitting is a matter of luck, so annealing gives way to further tries."""
        while clock.left and not self.met:
            with self._lock:
                if not self._refits:
                    return
                draft = self._refits.pop()
            self._fit(draft, FITTING_SHARES[True], clock)

    def _polish(self, clock: Clock) -> None:
        """Of equally fair timetables, a cheaper one."""
        if (seconds := clock.left) > 0:
            search = Polish(self.problem, Settings.of(), next(self._seeds), self.timetable, True)
            try:
                while clock.left and not search.meets(None):
                    search.advance(1 - clock.left / seconds, 5_000)
            finally:
                self._offer(search.best())
