"""Proven lower bounds on the allocation."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from fairtt.exact.levels import Descent
from fairtt.exact.relaxation import Relaxation
from fairtt.exact.solver import Clock, OutOfTimeError
from fairtt.exact.weekly_rooms import WeeklyRooms, usable_rooms
from fairtt.model.fairness import worst_first
from fairtt.model.problem import Problem

# Sizes of models, in variables and their uses.
ALL_ROOMS_UP_TO = 2_000
WEEKLY_ROOMS_UP_TO = 5_000
RELAXATION_UP_TO = 800_000


def floor(problem: Problem) -> tuple[int, ...]:
    """What each stakeholder must bear even with the faculty to itself. It needs no solver."""
    instance, weight = problem.instance, problem.rules.weight
    lectures = instance.column("lectures")
    dearest = problem.seat_cost.max(axis=1, keepdims=True)
    cheapest = np.where(usable_rooms(problem), problem.seat_cost, dearest).min(axis=1)
    open_days = (~instance.unavailable).reshape(-1, instance.days, instance.slots).any(axis=2)
    days = np.minimum(open_days.sum(axis=1), lectures)
    short = np.maximum(instance.column("min_days") - days, 0)
    of_course = lectures * cheapest + weight("min_working_days") * short
    return worst_first(
        int(of_course[members].sum())
        + weight("isolated_lectures") * int(lectures[members].sum() == 1)
        for members in (list(group.courses) for group in problem.stakeholder_groups)
    )


def fits_relaxation(problem: Problem) -> bool:
    instance = problem.instance
    uses = len(instance.membership[0]) + 4 * len(problem.stakeholder_range)
    return (uses + 10 * len(instance.courses)) * instance.periods <= RELAXATION_UP_TO


class Bounder:
    """Holds the best bound of all relaxations tried."""

    def __init__(
        self,
        problem: Problem,
        known: Callable[[], Sequence[int] | None] = lambda: None,
        publish: Callable[[tuple[int, ...]], None] = lambda bound: None,
        workers: int = 1,
    ) -> None:
        self.problem, self.known, self._publish, self.workers = problem, known, publish, workers
        self.bound = floor(problem)
        self.complete = self.impossible = False
        publish(self.bound)
        instance = problem.instance
        self._places = len(instance.courses) * len(instance.rooms)
        small = self._places * instance.periods <= ALL_ROOMS_UP_TO
        self.roomed: Collection[int] = range(len(instance.courses) if small else 0)

    def weekly_rooms(self, clock: Clock) -> None:
        if self._places <= WEEKLY_ROOMS_UP_TO:
            for _ in self._descend(
                lambda top: WeeklyRooms(self.problem, top, clock), clock, linearization_level=2
            ):
                pass

    def periods(self, clock: Clock, seed: int = 0) -> Iterator[tuple[Relaxation, Any]]:
        """Yields each solution of the main relaxation, as the model and its solver."""
        self.complete = False
        if fits_relaxation(self.problem):
            yield from self._descend(
                lambda top: Relaxation(self.problem, top, clock, self.roomed),
                clock,
                random_seed=seed % 2**31,
                num_workers=self.workers,
                # Each level is a new solve, and presolving it again costs more than it saves.
                cp_model_presolve=False,
                new_linear_propagation=False,
                symmetry_level=0,
                cp_model_probing_level=0,
            )

    def _descend(
        self, build: Callable[[int], Any], clock: Clock, **parameters: Any
    ) -> Iterator[Any]:
        descent = Descent(
            build, self.bound, self.problem.most_penalty, self.known, self._raise, **parameters
        )
        with suppress(OutOfTimeError):
            yield from descent.run(clock)
        self.complete = descent.complete
        self.impossible |= descent.impossible

    def _raise(self, bound: tuple[int, ...]) -> None:
        self.bound = max(self.bound, bound)
        self._publish(self.bound)

    def run(self, clock: Clock) -> None:
        self.weekly_rooms(clock.within(min(0.1 * clock.left, 3)))
        for _ in self.periods(clock):
            pass
