"""The prover of a workbook's term. Each bound is valid the moment it is told.

The arguments stand where they are used:

    `Openings`, `Relaxed`   each feasible timetable is one of a plain instance, with its clashes
    `exact.prover`          how many clashes some students have in all timetables of that instance
    `ForcedCosts`           what seats, wishes and shared days cost at the least
    `OfficeFindings`        the price of those clashes, and the bounds from both

So a bound holds for the timetables that keep to the pins, under the problem's rules, and under any
limit on changes. It leaves out idle slots, walks, and weighted limits and relations.
"""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import cached_property

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.clock import Clock
from fairtt.core.objectives import Objective
from fairtt.core.proofs import Known, News, Prover
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.findings import OfficeFindings
from fairtt.enrolment.office.plain import relaxed_of
from fairtt.enrolment.office.shortages import require_possible

LOOK_EVERY = 0.25  # seconds between counts of the best timetable's clashes


def forced_floors(problem: Problem) -> Ints:
    """[stakeholder]: no timetable gives them less. The problem has passed `require_possible`."""
    return np.array(OfficeFindings(relaxed_of(problem)).news().floors, np.int64)


class OfficeProver(Prover):
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def _forced(self) -> OfficeFindings:
        require_possible(self.problem)
        return OfficeFindings(relaxed_of(self.problem))

    def floors(self) -> News:
        return self._forced.news()

    def news(
        self, objective: Objective, clock: Clock, known: Callable[[], Known | None]
    ) -> Generator[News, None, None]:
        # The solver is slow to load, and a first timetable asks only for the floors.
        from fairtt.enrolment.office.clashes import prove_clashes
        from fairtt.enrolment.proofs import SECONDS_BESIDE_SEARCH, SHARE_BESIDE_SEARCH
        from fairtt.sat.process import ProverProcess

        problem = self.problem
        students = problem.office.students
        is_fair_to_students = bool(students) and students[0] in problem.stakeholder_range
        if not (students and problem.rules.clashes and (is_fair_to_students or not objective.fair)):
            yield News(complete=True)
            return
        best = _BestClashes(problem, known, self._forced.clash_floors())
        if known():
            seconds = max(SHARE_BESIDE_SEARCH * clock.left, SECONDS_BESIDE_SEARCH)
            clock = clock.within(seconds, best.meets_floors)
        if clock.left:
            with closing(ProverProcess(prove_clashes, (self._forced,), clock.left)) as process:
                yield from process.news(clock, best.known)


class _BestClashes:
    """The best timetable so far as the relaxed term sees it: a penalty is a number of clashes."""

    def __init__(self, problem: Problem, known: Callable[[], Known | None], floors: Ints) -> None:
        self._instance = problem.instance
        self._known = known
        self._floors = floors
        self._clashes: Ints | None = None
        self._due = Clock(0)

    def _look(self) -> Ints | None:
        if not self._due.left and (best := self._known()) and best.packed:
            timetable = Timetable.unpack(self._instance, best.packed)
            self._clashes = np.zeros(len(self._floors), np.int64)
            for seats, _ in Placing(timetable).clashes(timetable.seats):
                np.add.at(self._clashes, timetable.seats[seats, 0], 1)
            self._due = Clock(LOOK_EVERY)
        return self._clashes

    def known(self) -> Known | None:
        clashes = self._look()
        return None if clashes is None else Known(clashes.tolist(), int(clashes.sum()))

    def meets_floors(self) -> bool:
        """Then there is nothing more to prove."""
        clashes = self._look()
        return clashes is not None and bool((clashes <= self._floors).all())
