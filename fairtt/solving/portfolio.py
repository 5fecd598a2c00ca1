"""Annealing and CP-SAT side by side, until the best timetable meets the bound or time is up."""

import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from fairtt.exact.bounds import Bounder, fits_relaxation
from fairtt.exact.neighbourhoods import Draft, Neighbourhoods, draft_of, exact_rooms
from fairtt.exact.solver import Clock, OutOfTimeError
from fairtt.model.fairness import worst_first
from fairtt.model.problem import Problem
from fairtt.model.scoring import Score, rank, score
from fairtt.model.start import Start
from fairtt.model.timetable import Timetable
from fairtt.search.chain import Chain, compile_kernels
from fairtt.search.finish import finish
from fairtt.search.leximax import Polish
from fairtt.search.settings import Settings

FIRST_CHAINS = (0.02, 0.08)  # shares of the time; later chains take LATER_CHAINS each
LATER_CHAINS = 0.14
NEIGHBOURHOOD_SHARE = 0.1
BOUND_SHARE = 0.93
OFFER_EVERY = 0.5  # seconds


class Portfolio:
    """`timetable`, `score` and `bound` are the best so far at every moment."""

    def __init__(self, problem: Problem, start: Start, seed: int, cores: int) -> None:
        self.problem, self.start, self.cores = problem, start, cores
        self.timetable, self.score = start.timetable, score(problem, start.timetable)
        self.bound = (0,) * len(self.score.allocation)
        self.moves = self.evaluated = 0
        self._ranked = worst_first(self.score.allocation)
        self._seeds = map(int, np.random.SeedSequence(seed).generate_state(100_000))
        self._lock, self._stopped = threading.Lock(), False

    @property
    def met(self) -> bool:
        return self._ranked == self.bound

    def run(
        self,
        seconds: float,
        watch: Callable[[], None] = lambda: None,
        stop: Callable[[], bool] = lambda: False,
    ) -> None:
        compile_kernels("leximax")
        self.seconds, self._watch = seconds, watch
        overall = Clock(seconds, stop)
        clock = overall.within(0.98 * seconds, lambda: self._stopped or self.met)
        annealers = self.cores - max(self.cores // 2, 1)
        with ThreadPoolExecutor(max(annealers, 1)) as pool:
            chains = [pool.submit(self._improve, clock) for _ in range(annealers)]
            try:
                if not annealers:
                    self._anneal(0.15 * seconds, clock, warm=False)
                with suppress(OutOfTimeError):
                    self._prove(clock, self.cores - annealers)
                self._improve(clock)
                while not all(chain.done() for chain in chains):
                    time.sleep(0.01)
            finally:
                self._stopped = True
            for chain in chains:
                chain.result()
        self._polish(overall)
        if self._ranked < self.bound:
            raise AssertionError(f"a timetable beats the bound: {self._ranked} < {self.bound}")

    def _offer(self, timetable: Timetable) -> Score:
        scored = score(self.problem, timetable)
        with self._lock:
            new, old = (rank(s.allocation, s.total_penalty) for s in (scored, self.score))
            if scored.feasible and new < old:
                self.timetable, self.score = timetable, scored
                self._ranked = worst_first(scored.allocation)
        self._watch()
        return scored

    def _raise(self, bound: tuple[int, ...]) -> None:
        self.bound = max(self.bound, bound)

    def _improve(self, clock: Clock) -> None:
        """Chains, fresh and from the best in turn, with CP-SAT's neighbourhoods between them."""
        modelled = fits_relaxation(self.problem)
        shares = itertools.chain(FIRST_CHAINS, itertools.repeat(LATER_CHAINS if modelled else 1))
        neighbourhoods = Neighbourhoods(self.problem, next(self._seeds))
        for turn, share in enumerate(shares):
            if not clock.left:
                return
            seconds = share * self.seconds
            self._anneal(
                seconds if clock.left > 1.5 * seconds else clock.left, clock, turn % 2 == 1
            )
            if modelled and turn >= len(FIRST_CHAINS):
                self._search(neighbourhoods, clock.within(NEIGHBOURHOOD_SHARE * self.seconds))

    def _anneal(self, seconds: float, clock: Clock, warm: bool) -> None:
        start = Start(self.timetable, True, True) if warm or self.start.warm else self.start
        chain = Chain(
            self.problem, Settings.of(seconds=max(seconds, 1e-3)), next(self._seeds), start
        )
        offered, due = -1, 0.0
        try:
            while clock.left and chain.advance():
                if chain.seconds > due and chain.method.improvements != offered:
                    offered, due = chain.method.improvements, chain.seconds + OFFER_EVERY
                    self._offer(chain.method.best())
                chain.bound = self.bound
        finally:
            self._offer(chain.method.best())
            self.moves += chain.moves
            self.evaluated += chain.method.evaluated

    def _prove(self, clock: Clock, workers: int) -> None:
        bounder = Bounder(self.problem, lambda: self.score.allocation, self._raise, workers)
        bounder.weekly_rooms(clock.within(min(0.02 * self.seconds, 1)))
        if not fits_relaxation(self.problem):
            return
        bounding = clock.within((BOUND_SHARE if self.cores > 1 else 0.6) * self.seconds)
        while bounding.left:
            troubled = None
            for relaxation, found in bounder.periods(bounding, next(self._seeds)):
                if draft := draft_of(relaxation, found):
                    troubled = self._finish(draft, clock, worst_first(draft[1]) == self.bound)
            if not bounder.complete or troubled is None:
                break
            # The rooms did not fit this optimum: model those in trouble, and look for another.
            bounder.roomed = {*bounder.roomed, *troubled}
        self._search(
            Neighbourhoods(self.problem, next(self._seeds)), clock.within(0.1 * self.seconds)
        )

    def _search(self, neighbourhoods: Neighbourhoods, clock: Clock) -> None:
        while clock.left:
            with self._lock:
                timetable, allocation = self.timetable, self.score.allocation
            with suppress(OutOfTimeError):
                if draft := neighbourhoods.improve(
                    timetable, allocation, self.bound, clock.within(3)
                ):
                    self._finish(draft, clock, patient=False)

    def _finish(self, draft: Draft, clock: Clock, patient: bool) -> set[int]:
        """Gives the draft rooms: by annealing, and failing that by CP-SAT.

        Returns the courses of the stakeholders who end worse off than the draft promised.
        """
        timetable, targets = draft
        scored = self._offer(timetable)
        if worst_first(targets) < self._ranked and scored.feasible:
            seconds = (0.04 if patient else 0.005) * self.seconds
            turn, seed = clock.within(seconds), next(self._seeds)
            scored = self._offer(
                finish(self.problem, timetable, targets, seed, lambda: 1 - turn.left / seconds)
            )
            if patient and worst_first(targets) < self._ranked:
                with suppress(OutOfTimeError):
                    if rooms := exact_rooms(self.problem, draft, clock.within(seconds / 2)):
                        self._offer(rooms)
        groups = zip(self.problem.stakeholder_groups, scored.allocation, targets, strict=True)
        return {course for group, has, due in groups if has > due for course in group.courses}

    def _polish(self, overall: Clock) -> None:
        """Of equally fair timetables, a cheaper one."""
        seconds = min(0.02 * self.seconds, 1.0) if self.bound else self.seconds
        turn = overall.within(seconds * (10 if self.problem.unseen_courses else 1))
        if (seconds := turn.left) > 0:
            search = Polish(
                self.problem, Settings.of(), next(self._seeds), self.timetable, warm=True
            )
            try:
                while turn.left and not search.meets(None):
                    search.advance(1 - turn.left / seconds, 5_000)
            finally:
                self._offer(search.best())
