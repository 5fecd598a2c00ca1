"""What the family's two engines do alike. A placement is u2 [2, lecture]: periods, then rooms."""

from abc import abstractmethod
from functools import cached_property, lru_cache
from typing import ClassVar, Self

import numpy as np

from fairtt.core.arrays import F32, U16, Bools
from fairtt.core.engine import Energy, Mix, Scale
from fairtt.curriculum.engines.amosa import anneal_amosa
from fairtt.curriculum.engines.anneal import anneal
from fairtt.curriculum.engines.encoding import Encoding
from fairtt.curriculum.engines.layout import EMPTY, Heat
from fairtt.curriculum.engines.ranking import keep
from fairtt.curriculum.engines.stages import measure, place
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.terms import TERMS
from fairtt.curriculum.model.timetable import Timetable
from fairtt.kernels.engine import CompiledEngine
from fairtt.kernels.histogram import NO_CAP
from fairtt.kernels.records import Archive

NOMINAL_RATE = 8e6  # moves a second
SLICE_PER_LECTURE = 30  # moves
SLICES = (8_000, 40_000)  # the least and the most that this gives
# For the total, more blocks and shorter chains do better than under a ceiling.
MIXES = {Mix.FOR_FAIRNESS: Heat(0.0), Mix.FOR_TOTAL: Heat(0.0, blocks=96, longest=10)}
# The effort of building is counted in steps, not seconds, so that a seed always gives one start.
STEPS_PER_LECTURE = 100
MOST_WORK = 2e9
LOOSEST_RIVAL = 2  # a rebuild takes a rival out too if it has at most so many times the periods


class CurriculumEngine(CompiledEngine):
    # Where building gives up, the SAT solver gets this share of the time, and new tries the rest.
    sat_share: ClassVar[float] = 1.0

    def __init__(self, encoding: Encoding, seed: int) -> None:
        self.encoding = encoding
        self.problem = encoding.problem
        self.tables = encoding.tables
        self.state = encoding.new_state(seed)
        self.rulebook = encoding.new_rulebook()
        self.stakeholders = self.state.groups[self.tables.stakeholders_from :]
        self.levels = self.stakeholders["penalty"]
        self.weights = self.stakeholders["weight"]
        super().__init__(
            self.state, self.state.level_energy, self.tables.fair, self.problem.max_changes
        )

    @classmethod
    @abstractmethod
    def builder(cls, problem: Problem, seed: int, fair: bool) -> Self:
        """An engine to build a timetable in."""

    @abstractmethod
    def place_waiting(self, evictions: F32, waiting: U16, steps: int) -> int:
        """Places the lectures that have no room. Returns how many are left after `steps`."""

    def mend(self, warm: bool, deadline: float | None) -> bool:
        """Makes a timetable without clashes feasible. False if it gave up."""
        return True

    @cached_property
    def scale(self) -> Scale:  # type: ignore[override]
        return self._scale()

    def _scale(self) -> Scale:
        problem = self.problem
        lectures = problem.instance.lectures
        hot, cold = total_temperatures(problem)
        return Scale(
            size=lectures * problem.instance.periods,
            unit=problem.unit,
            largest_weight=max(problem.weights, default=1),
            levels=self.encoding.levels,
            total_hot=hot,
            total_cold=cold,
            slice_moves=min(max(SLICE_PER_LECTURE * lectures, SLICES[0]), SLICES[1]),
            shortest_slice=100,
            moves_per_second=NOMINAL_RATE,
            unshared_total=bool(problem.unseen_courses) or problem.stakeholders == "teachers",
        )

    def anneal(self, energy: Energy, moves: int) -> None:
        self.anneal_under(self.heat_of(energy), moves)

    def heat_of(self, energy: Energy) -> Heat:
        return MIXES[energy.mix]._replace(
            temperature=energy.temperature,
            total_weight=energy.total_weight,
            change_price=self.next_change_price(energy.temperature),
            levels=self.tabulate(energy),
            max_worst=NO_CAP if energy.max_worst is None else energy.max_worst,
        )

    def anneal_under(self, heat: Heat, moves: int) -> None:
        anneal(self.tables, self.state, self.rulebook, heat, self.valuation(), moves)

    def anneal_archive(
        self,
        archive: Archive,
        temperature: float,
        max_total: int,
        max_worst: int | None,
        moves: int,
    ) -> int:
        heat = Heat(temperature, max_worst=NO_CAP if max_worst is None else max_worst)
        return anneal_amosa(self.tables, self.state, self.rulebook, archive, heat, max_total, moves)

    def build(self, seed: int) -> bool:
        nothing = np.full_like(self.state.best, EMPTY)
        return self._complete_apart(nothing, seed)

    def rebuild_around(self, stakeholder: int) -> None:
        if self.problem.stakeholder_groups[stakeholder].courses:
            taken_out = self._courses_around(stakeholder)[self.encoding.lectures["course"]]
            kept = np.where(taken_out, EMPTY, self.placement()).astype(np.uint16)
            self._complete_apart(kept, self.next_seed())

    def _courses_around(self, stakeholder: int) -> Bools:
        """[course]: their own, and the rivals of the tighter half of those."""
        instance = self.problem.instance
        own = list(self.problem.stakeholder_groups[stakeholder].courses)
        open_periods = instance.starts.sum(axis=1)
        typical = np.median(open_periods[own])
        tight = [course for course in own if open_periods[course] <= typical]
        about_as_tight = open_periods <= LOOSEST_RIVAL * open_periods[tight].max()
        courses: Bools = instance.conflicts[tight].any(axis=0) & about_as_tight
        courses[own] = True
        return courses

    def _complete_apart(self, placement: U16, seed: int) -> bool:
        """In an engine of its own, so that a failure changes nothing here."""
        timetable = self.builder(self.problem, seed, self.fair).complete(placement)
        if timetable is not None:
            self.load(self.placement_of(timetable))
        return timetable is not None

    def complete(self, placement: U16, deadline: float | None = None) -> Timetable | None:
        """Places the lectures that are EMPTY, evicting others where it must. None if it gave up.

        With a `deadline`, on the monotonic clock, it mends for as long as that allows.
        """
        instance = self.problem.instance
        place(self.tables, self.state, self.rulebook, placement)
        evictions = np.zeros((len(instance.courses), instance.periods), np.float32)
        waiting = np.zeros(instance.lectures + 1, np.uint16)
        rivals = len(self.tables.rivals) / len(instance.courses)
        work_per_step = instance.periods * (self.encoding.rooms + rivals)
        steps = min(STEPS_PER_LECTURE * instance.lectures + 10_000, MOST_WORK / work_per_step)
        if self.place_waiting(evictions, waiting, max(int(steps), 2 * len(waiting))):
            return None
        measure(self.tables, self.state, self.rulebook)
        if not self.mend(bool((placement != EMPTY).any()), deadline):
            return None
        return self.solution_of(self.placement())

    def load(self, placement: U16) -> None:
        place(self.tables, self.state, self.rulebook, placement)
        measure(self.tables, self.state, self.rulebook)

    def keep(self) -> None:
        keep(self.state)

    def placement(self) -> U16:
        return np.array([self.state.lectures["period"], self.state.lectures["room"]])

    def best_placement(self) -> U16:
        return self.state.best.copy()

    def set_best_placement(self, placement: U16) -> None:
        self.state.best[:] = placement

    def solution_of(self, placement: U16) -> Timetable:
        return self.encoding.timetable(placement)

    def placement_of(self, solution: Timetable) -> U16:
        return self.encoding.placement(solution)


@lru_cache(maxsize=4)
def total_temperatures(problem: Problem) -> tuple[float, float]:
    """Hot enough to undo a typical lecture's dearest term, and too cold for the cheapest."""
    instance = problem.instance
    groups, courses = instance.membership
    in_curriculum = courses[groups < len(instance.curricula)]
    curricula = np.bincount(in_curriculum, minlength=len(instance.courses))
    typical_curricula = np.sqrt(np.average(curricula**2, weights=instance.column("lectures")))
    weights = problem.rules.weights.items()
    of_groups = sum(weight for term, weight in weights if not TERMS[term].of_course)
    of_course = max((weight for term, weight in weights if TERMS[term].of_course), default=0)
    of_course = max(of_course, int(np.quantile(instance.shapes.weights or [0], 0.9)))
    hot = max(0.26 * of_course, 0.33 * (typical_curricula * of_groups), problem.unit)
    return float(hot), 0.15 * problem.unit
