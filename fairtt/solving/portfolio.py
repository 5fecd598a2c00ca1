"""Annealing and the prover side by side, until the best solution meets the bound or time is up."""

import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.clock import Clock
from fairtt.core.engine import Request, SearchSpace, Solution
from fairtt.core.fairness import worst_first
from fairtt.core.objectives import LEXIMAX, Objective
from fairtt.core.proofs import Known, News, Prover
from fairtt.core.score import Score
from fairtt.core.welfare import Welfare
from fairtt.search.chain import Chain, run_leg
from fairtt.search.leximax import Polish
from fairtt.search.method import Method
from fairtt.search.methods import objective_under
from fairtt.search.population import Population
from fairtt.search.settings import Settings
from fairtt.search.total import Total
from fairtt.search.welfare import WelfarePolish


@dataclass(frozen=True)
class Parameters:
    """A *share* is one of the whole time."""

    first_share: float = 0.03  # the first chain gives the prover its top level, so it is short
    longest_first: float = 1.0  # seconds
    second_share: float = 0.1  # for each core's first chain after that
    population_share: float = 0.85  # of the time left
    population_sizes: tuple[int, int] = (4, 64)  # the least that is worth it, and the most
    prover_share: float = 0.95
    prover_share_on_one_core: float = 0.55
    welfare_share: float = 0.25  # of the prover's time: fairness seldom proves such an objective
    cap_share: float = 0.5  # of the prover's time, for whether a cap can be kept at all
    completing_share: float = 0.002  # for one of the prover's candidates
    completing_share_optimal: float = 0.03
    completing_base: float = 30  # seconds: these two are shares of at least so long
    retries: int = 6  # further tries at completing an optimal candidate
    offer_every: float = 0.5  # seconds between rescorings of a chain's best solution
    polish_share: float = 0.03  # for each polish after a proof
    last_polish_share: float = 0.02
    longest_last_polish: float = 1.0  # seconds
    # After a proof of fairness, the total may stall for the longest of these.
    stall_factor: float = 2  # times as long as the proof took
    stall_seconds: float = 3.0
    stall_share: float = 0.1


TUNED = Parameters()


class Portfolio:
    """`solution`, `score` and the bounds are the best so far at every moment."""

    def __init__(
        self,
        space: SearchSpace,
        prover: Prover,
        method: type[Method],
        seed: int,
        cores: int,
        max_worst: int | None = None,
        welfare: Welfare | None = None,
    ) -> None:
        """`max_worst` is the cap of a method that has one, and `welfare` its objective."""
        self.space = space
        self.prover = prover
        self.cores = cores
        self.solution = space.start.solution
        self.score = space.score(self.solution)
        self.method = method if self.score.allocation else Total  # with nobody to be fair to
        self.max_worst = max_worst if self.method.capped else None
        self.welfare = welfare if self.score.allocation else None
        self.objective = objective_under(self._settings(0))
        first = prover.floors()
        self.bound = first.bound
        self.total_bound = first.total_bound
        self.floors: Ints | None = space.start.floors  # [stakeholder]; replaced, never changed
        self._raise_floors(first)
        self.welfare_bound = self._least_welfare()
        self.proven_after: float | None = None  # seconds
        self.met = False  # the best solution meets the bound
        self._ranked = worst_first(self.score.allocation)
        self._rank = self._rank_of(self.score)
        self._improved = time.monotonic()
        self._fairest_total: tuple[tuple[int, ...], int] = ((), 0)  # a bound, under an allocation
        self._seeds = map(int, np.random.SeedSequence(seed).generate_state(100_000))
        self._retries: list[Solution] = []
        self._lock = threading.Lock()
        self._stopped = False
        self._compare_with_bound()

    @property
    def cheapest(self) -> bool:
        """No solution that is as fair has a lower total."""
        total = self.score.total_penalty
        if self.welfare:  # other allocations can tie with this one
            return total == self.total_bound
        return total == self.total_bound or self._fairest_total == (self._ranked, total)

    def run(
        self,
        seconds: float,
        watch: Callable[[], None] = lambda: None,
        stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.space.compile(self.method.needs)
        self.seconds = seconds
        self._watch = watch
        self._began = time.monotonic()
        overall = Clock(seconds, stop)
        self._search_and_prove(
            overall.within((1 - TUNED.last_polish_share) * seconds, self._is_over)
        )
        # From a given start, a polish can still save changes.
        settled = self.met and self.cheapest and not self.space.start.given
        if self.objective.fair and not settled:
            polishing = min(TUNED.last_polish_share * seconds, TUNED.longest_last_polish)
            self._polish(overall.within(polishing))
        if self._ranked < self.bound or self.score.total_penalty < self.total_bound:
            raise AssertionError(f"a solution beats a bound: {self.score}, {self.bound}")

    def _search_and_prove(self, clock: Clock) -> None:
        """This thread proves, and the other cores anneal. On one core they take turns."""
        seconds = self.seconds
        with ThreadPoolExecutor(self.cores) as pool:
            try:
                self._anneal(min(TUNED.first_share * seconds, TUNED.longest_first), clock)
                # A bound above the cap shows that no solution keeps to it.
                clock = clock.within(clock.left, lambda: not self.objective.allows(self.bound))
                chains = [pool.submit(self._improve, clock) for _ in range(self.cores - 1)]
                if self.cores == 1:
                    self._anneal(TUNED.second_share * seconds, clock)
                share = TUNED.prover_share if self.cores > 1 else TUNED.prover_share_on_one_core
                self._prove(clock.within(share * seconds))
                self._improve(clock)
            finally:
                self._stopped = True
            for chain in chains:
                chain.result()

    def _is_over(self) -> bool:
        if not self.met:
            return self._stopped
        elapsed = time.monotonic() - self._began
        self.proven_after = self.proven_after or elapsed
        stalled = min(elapsed - self.proven_after, time.monotonic() - self._improved)
        patience = max(
            TUNED.stall_factor * self.proven_after,
            TUNED.stall_seconds,
            TUNED.stall_share * self.seconds,
        )
        return self._stopped or self.cheapest or stalled > patience

    def _rank_of(self, scored: Score) -> tuple[int, ...]:
        return self.objective.rank(scored.allocation, scored.total_penalty)

    def _least_welfare(self) -> Fraction | None:
        """What the bound on fairness and the floors prove of the objective."""
        if self.welfare is None:
            return None
        floors = [0] * len(self.bound) if self.floors is None else self.floors.tolist()
        return self.welfare.least(self.bound, floors)

    def _compare_with_bound(self) -> None:
        if self.welfare:
            self.met = self.welfare.value(self.score.allocation) == self.welfare_bound
            return
        reached = self.objective.value(self.score.allocation, self.score.total_penalty)
        self.met = reached == self.objective.value(self.bound, self.total_bound)

    def _offer(self, solution: Solution) -> bool:
        """Keeps it if it is the best so far. Returns whether it is feasible."""
        scored = self.space.score(solution)
        rank = self._rank_of(scored)
        with self._lock:
            if scored.feasible and rank < self._rank:
                self.solution = solution
                self.score = scored
                self._rank = rank
                self._ranked = worst_first(scored.allocation)
                self._improved = time.monotonic()
                self._compare_with_bound()
        self._watch()
        return scored.feasible

    def _improve(self, clock: Clock) -> None:
        """A fresh chain, then in turn a population and a chain from the best solution."""
        searching = clock.within(clock.left, lambda: self.met)
        self._anneal(TUNED.second_share * self.seconds, searching)
        for turn in itertools.count():
            if not searching.left:
                break
            if turn % 2:
                self._anneal(searching.left, searching, warm=True)
            else:
                self._run_population(TUNED.population_share * searching.left, searching)
        while clock.left:
            self._polish(clock.within(max(TUNED.polish_share * self.seconds, 0.1)))

    def _settings(self, seconds: float) -> Settings:
        return Settings(
            self.method.name,
            seconds=max(seconds, 1e-3),
            max_worst=self.max_worst,
            objective=self.welfare,
        )

    def _space(self, warm: bool) -> SearchSpace:
        """With `warm`, or where the first start was warm, chains begin at the best solution."""
        start = self.space.start
        if warm or start.warm:
            start = start._replace(solution=self.solution, shared=True, warm=True)
        return self._with_floors(self.space.starting_at(start))

    def _with_floors(self, space: SearchSpace) -> SearchSpace:
        return space.starting_at(space.start._replace(floors=self.floors))

    def _anneal(self, seconds: float, clock: Clock, warm: bool = False) -> None:
        if not clock.left:
            return
        chain = Chain(self._space(warm), self._settings(seconds), next(self._seeds))
        offered = -1  # the engine's improvements, at the last offer
        due = 0.0
        try:
            while clock.left and chain.advance():
                if chain.seconds > due and chain.engine.improvements != offered:
                    offered = chain.engine.improvements
                    due = chain.seconds + TUNED.offer_every
                    self._offer(chain.method.best())
                chain.bound = self.bound
                if self.floors is not None:
                    chain.engine.floors = self.floors
                self._retry_candidates(clock)
            chain.check_solution_in_hand()
        finally:
            self._offer(chain.method.best())

    def _run_population(self, seconds: float, clock: Clock) -> None:
        """As many cooperating chains as the time allows, one leg after another."""
        space = self._space(warm=False)
        scale = space.new_engine(Request(0, self.method.fair)).scale
        moves = seconds * scale.moves_per_second / scale.move_cost
        least, most = TUNED.population_sizes
        size = min(int(moves / ((self.method.moves_beside_prover or 1) * scale.size)), most)
        if size < least:
            self._anneal(seconds, clock)
            return
        population = Population(size, next(self._seeds))
        settings = self._settings(seconds / size)
        offered: list[int] = []
        while clock.left and not population.finished:
            space = self._with_floors(space)
            for leg in population.legs():
                population.arrive(run_leg(space, settings, leg, lambda: not clock.left))
            self._retry_candidates(clock)
            if population.best_rank != offered:
                offered = population.best_rank
                self._offer(Chain(space, settings, 0, population.best_chain).method.best())

    def _polish(self, clock: Clock) -> None:
        """Of equally fair solutions, a cheaper one."""
        if seconds := clock.left:
            settings = self._settings(seconds)
            kind = WelfarePolish if self.welfare else Polish
            chain = Chain(self._space(warm=True), settings, next(self._seeds), kind=kind)
            try:
                chain.advance_to(1, lambda: not clock.left)
                chain.check_solution_in_hand()
            finally:
                self._offer(chain.method.best())

    def _prove(self, clock: Clock) -> None:
        """The prover knows of no cap. A bound on all solutions holds for those within one too."""

        def cap_is_kept() -> bool:
            return self.objective.allows(self.score.allocation)

        if self.welfare:
            seconds = TUNED.welfare_share * clock.left
            self._follow_prover(LEXIMAX, clock.within(seconds, lambda: self.met))
            return
        self._follow_prover(LEXIMAX, clock.within(TUNED.cap_share * clock.left, cap_is_kept))
        self._follow_prover(self.method.objective, clock)

    def _follow_prover(self, sought: Objective, clock: Clock) -> None:
        def known() -> Known:
            with self._lock:
                packed = self.space.pack(self.solution)
                return Known(self.score.allocation, self.score.total_penalty, packed)

        if clock.left:
            with closing(self.prover.news(sought, clock, known)) as stream:
                for news in stream:
                    self._take(news, sought, clock)

    def _raise_floors(self, news: News) -> None:
        """Each floor holds by itself, so the higher of two is one too."""
        if news.floors:
            self.floors = np.maximum(news.floors, 0 if self.floors is None else self.floors)

    def _take(self, news: News, sought: Objective, clock: Clock) -> None:
        with self._lock:
            self._raise_floors(news)
            self.bound = max(self.bound, news.bound)
            self.total_bound = max(self.total_bound, news.total_bound)
            self.welfare_bound = self._least_welfare()
            if news.fairest_total:
                self._fairest_total = news.bound, news.fairest_total
            self._compare_with_bound()
        self._watch()
        if not news.candidate:
            return
        candidate = self.space.unpack(news.candidate)
        if not self._offer(candidate):
            return
        if news.optimal and self.objective.fair:  # for the total, the prover sends other optima
            self._retries = [candidate] * TUNED.retries
        worth_more = news.optimal or self.met
        share = TUNED.completing_share_optimal if worth_more else TUNED.completing_share
        self._complete(candidate, sought, share, clock)

    def _complete(self, candidate: Solution, sought: Objective, share: float, clock: Clock) -> None:
        """For as long as the candidate's promise beats the best solution."""
        promised = self._rank_of(self.prover.promise(candidate))
        if promised >= self._rank:
            return
        seconds = share * max(self.seconds, TUNED.completing_base)
        turn = clock.within(seconds, lambda: promised >= self._rank)
        completed = self.prover.complete(
            candidate, sought, next(self._seeds), lambda: 1 - turn.left / seconds
        )
        self._offer(completed)

    def _retry_candidates(self, clock: Clock) -> None:
        """Completing is a matter of luck, so annealing gives way to further tries."""
        while clock.left and not self.met:
            with self._lock:
                if not self._retries:
                    return
                candidate = self._retries.pop()
            self._complete(candidate, self.objective, TUNED.completing_share_optimal, clock)
