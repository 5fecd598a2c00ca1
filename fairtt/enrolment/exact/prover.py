"""Chooses whose floor to raise next. Each bound is valid the moment it is told.

The arguments stand where they are used:

    `floors.forced_clashes`   clashes that are forced pair by pair
    `Domains`, `Relaxation`   what every timetable keeps to
    `alone.raise_floor`       one student's floor, and the courses that force it
    `crowding_floor`          the same by counting, where the solver gives up
    `Together`                the worst penalty, from several students
    `Findings.news`           the bound, from all of these
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from fairtt.core.clock import Clock, OutOfTimeError
from fairtt.core.proofs import Known, News
from fairtt.enrolment.exact import alone
from fairtt.enrolment.exact.crowding import crowding_floor
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.findings import Findings
from fairtt.enrolment.exact.floors import Courses, Floor
from fairtt.enrolment.exact.greedy import Estimate, estimate
from fairtt.enrolment.exact.together import Together
from fairtt.sat.cores import NoSolutionError


@dataclass(frozen=True)
class Parameters:
    first_conflicts: int = 30_000  # the solver's, for one formula in the first round
    growth: int = 8  # of that, from round to round
    share_of_one: float = 0.4  # of the time left, for one student
    share_alone: float = 0.5  # of the time left, before students are taken together
    levels: int = 3  # beside a search, only floors this near the highest are worth raising
    refresh: float = 0.5  # seconds between looks at the best timetable
    highest_together: int = 20  # clashes; counting to more makes the formula too large
    largest_together: int = 100_000  # variables


TUNED = Parameters()


def prove(
    findings: Findings,
    clock: Clock,
    tell: Callable[[News], None],
    known: Callable[[], Known | None] = lambda: None,
    domains: Domains | None = None,
) -> None:
    """`known` gives the best timetable so far, if a search runs beside the prover."""
    try:
        with suppress(OutOfTimeError):
            _Proof(findings, clock, tell, known, domains or Domains(findings.instance)).run()
    except NoSolutionError:
        tell(News(impossible=True))


class _Proof:
    def __init__(
        self,
        findings: Findings,
        clock: Clock,
        tell: Callable[[News], None],
        known: Callable[[], Known | None],
        domains: Domains,
    ) -> None:
        self.findings = findings
        self.clock = clock
        self.tell = tell
        self.known = known
        self.domains = domains
        self.open = set(findings.students)  # those whose floor may yet rise
        self.best: Known | None = None
        # The fewest clashes that a known timetable has given any student with these courses.
        self.ceilings = dict.fromkeys(findings.students, math.inf)
        self._estimates: dict[Courses, Estimate] = {}
        self._refresh_due = Clock(0)

    def run(self) -> None:
        """Rounds with ever more conflicts, so that one hard formula does not starve the rest."""
        conflicts = TUNED.first_conflicts
        together_done = False
        while True:
            share = 1 if together_done else TUNED.share_alone
            self._raise_floors(conflicts, self.clock.within(share * self.clock.left))
            together_done = together_done or self._raise_worst(conflicts)
            if together_done and not any(map(self._worth_trying, self.open)):
                break
            self.clock.check()
            conflicts *= TUNED.growth
        if self.best is None:
            self.tell(News(complete=True))

    def _refresh(self) -> None:
        if self._refresh_due.left:
            return
        self._refresh_due = Clock(TUNED.refresh)
        self.best = self.known()
        if self.best:
            allocation = self.best.allocation
            for courses, students in self.findings.students.items():
                fewest = min(allocation[student] for student in students)
                self.ceilings[courses] = min(self.ceilings[courses], fewest)

    def _estimate(self, courses: Courses) -> Estimate:
        if courses not in self._estimates:
            self.clock.check()
            self._estimates[courses] = estimate(self.domains, courses)
        return self._estimates[courses]

    def _worst_first(self) -> list[Courses]:
        """By the best timetable, or else by greedy choices."""
        self._refresh()
        students = self.findings.students
        if self.best:
            allocation = self.best.allocation
            return sorted(students, key=lambda at: -max(allocation[one] for one in students[at]))
        # On a large term time may not allow all estimates. Those with most courses get theirs.
        turn = self.clock.within(TUNED.share_of_one * self.clock.left)
        longest_first = sorted(students, key=len, reverse=True)
        guesses = {at: self._estimate(at).clashes if turn.left else 0 for at in longest_first}
        return sorted(longest_first, key=lambda at: -guesses[at])

    def _worth_trying(self, courses: Courses) -> bool:
        to_beat = self.findings.floors[courses].clashes
        if self.best:
            to_beat = max(to_beat, self.findings.worst - TUNED.levels)
        if self.ceilings[courses] <= to_beat:
            return False
        guess = self._estimate(courses)
        return not guess.valid or guess.clashes > to_beat

    def _raise_floors(self, conflicts: int, clock: Clock) -> None:
        for courses in self._worst_first():
            if not clock.left:
                return
            self._refresh()
            if courses in self.open and self._worth_trying(courses):
                self._raise_floor(courses, conflicts)

    def _raise_floor(self, courses: Courses, conflicts: int) -> None:
        findings = self.findings
        before = findings.floors[courses]

        def take(floor: Floor) -> None:
            if findings.raise_floor(courses, floor) and floor.clashes == findings.worst:
                self.tell(findings.news())

        turn = self.clock.within(TUNED.share_of_one * self.clock.left)
        if alone.raise_floor(self.domains, courses, turn, conflicts, self.ceilings[courses], take):
            self.open.remove(courses)
        else:
            take(crowding_floor(self.domains, courses))
        if before.clashes < findings.floors[courses].clashes < findings.worst:
            self.tell(findings.news())

    def _raise_worst(self, conflicts: int) -> bool:
        """Returns False if the solver's conflicts or the time ran out."""
        with suppress(OutOfTimeError):
            while culprits := self._culprits(conflicts):
                self.findings.raise_worst(culprits)
                self.tell(self.findings.news())
            return True
        return False

    def _culprits(self, conflicts: int) -> list[Courses]:
        """Holds ever more of the worst off to the bound, until they cannot all keep it."""
        worst = self.findings.worst
        if worst > TUNED.highest_together:
            return []
        waiting = self._worst_first()
        together = Together(self.domains, worst, self.clock)
        together.relaxation.limit(conflicts)
        for count, courses in enumerate(waiting, 1):
            self._refresh()
            if self.best and max(self.best.allocation) <= worst:
                break
            together.add(courses, len(self.findings.students[courses]))
            if count == len(waiting) or together.formula.top > TUNED.largest_together:
                return together.culprits()
            has_doubled = count.bit_count() == 1
            if has_doubled and (culprits := together.culprits()):
                return culprits
        return []
