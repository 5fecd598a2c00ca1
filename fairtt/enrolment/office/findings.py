"""What has been proven about a workbook's term so far, in its penalties and its names."""

import heapq
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import plural, some
from fairtt.core.proofs import News
from fairtt.enrolment.exact.findings import EXPLAINED, Findings
from fairtt.enrolment.exact.floors import Courses, Floor
from fairtt.enrolment.office.floors import ForcedCosts
from fairtt.enrolment.office.plain import Relaxed
from fairtt.enrolment.office.prices import mean
from fairtt.enrolment.office.words import listed


class OfficeFindings(Findings):
    """`Findings` counts clashes in the relaxed term. This prices them, and adds `ForcedCosts`.

    It goes to the prover's process, and so keeps nothing of the workbook but figures and names.
    """

    def __init__(self, relaxed: Relaxed) -> None:
        super().__init__(relaxed.instance)
        problem = relaxed.openings.problem
        costs = ForcedCosts(relaxed.openings)
        self._weight = problem.rules.clashes
        self._stakeholders = problem.stakeholder_range
        self._other_floors = costs.floors
        self._other_total = costs.total
        self._other_grounds = costs.grounds
        self._prices: dict[Floor, int] = {}

    def _price(self, floor: Floor) -> int:
        """The least that so many clashes among these courses cost a student.

        A clash costs the weight in each week that its two classes share, which is one at least.
        The clashes are different pairs of the student's classes. So they last no fewer weeks than
        the shortest pairs do, where each pair is taken to share as few weeks as it can.
        """
        if not floor.clashes:
            return 0
        if floor not in self._prices:
            weeks = {course: self._weeks_of(course) for course in floor.courses}
            shared = []
            for one, other in combinations_with_replacement(floor.courses, 2):
                both = ((own & theirs).bit_count() for own in weeks[one] for theirs in weeks[other])
                counts = self._classes_taken(one), self._classes_taken(other)
                pairs = comb(counts[0], 2) if one == other else counts[0] * counts[1]
                if fewest := min(filter(None, both), default=0):
                    shared += [fewest] * min(pairs, floor.clashes)
            summed = self._weight * sum(heapq.nsmallest(floor.clashes, shared))
            self._prices[floor] = mean(summed, self.instance.weeks)
        return self._prices[floor]

    def _classes_taken(self, course: int) -> int:
        return len(self.instance.courses[course].configs[0].subparts)

    def _weeks_of(self, course: int) -> set[int]:
        instance = self.instance
        subparts = instance.courses[course].configs[0].subparts
        classes = (instance.classes[index] for subpart in subparts for index in subpart.classes)
        return {instance.times[time].weeks for one in classes for time in one.times}

    def clash_floors(self) -> Ints:
        """[attendee]: in clashes."""
        floors = np.zeros(len(self.instance.students), np.int64)
        for courses, floor in self.floors.items():
            floors[self.students[courses]] = floor.clashes
        return floors

    def news(self) -> News:
        """A party's floor is the price of its forced clashes, plus its other forced costs.

        These are different items of its penalty, so they add up. The bound is the stakeholders'
        floors, worst first, as `Findings.news` argues. If one of several students must have
        `worst` clashes, then the worst penalty is at least the least that this would bring any of
        them to, provided that they are stakeholders.

        The total has each student's clashes once, whoever the stakeholders are, and beside them
        the other items. One of those several students adds what `worst` costs beyond their floor.
        """
        clashes = np.zeros(len(self._other_floors), np.int64)
        for courses, floor in self.floors.items():
            if floor.clashes:
                clashes[self.students[courses]] = self._price(floor)
        floors = (clashes + self._other_floors)[self._stakeholders.start : self._stakeholders.stop]
        bound = np.sort(floors)[::-1]
        total = self._other_total + int(clashes.sum())
        prices = {
            student: self._price(Floor(self.worst, courses))
            for courses in self.together
            for student in self.students[courses]
        }
        if prices:
            total += max(min(price - int(clashes[at]) for at, price in prices.items()), 0)
            if all(student in self._stakeholders for student in prices):
                least = min(price + self._other_floors[at] for at, price in prices.items())
                bound[0] = max(bound[0], least)
        return News(
            bound=tuple(bound.tolist()),
            total_bound=total,
            floors=tuple(floors.tolist()),
            grounds=(
                *self.clashes_in_words(EXPLAINED if self._weight else 0),
                *self._other_grounds,
            ),
        )

    def clashes_in_words(self, most: int | None = None) -> list[str]:
        """Worst first. Students with the same forced clashes share a sentence."""
        alike: dict[Floor, list[int]] = {}
        for courses, floor in self.floors.items():
            if floor.clashes:
                alike.setdefault(floor, []).extend(self.students[courses])
        lines = []
        if self.together:
            students = sorted(one for courses in self.together for one in self.students[courses])
            asked = {self.instance.courses[at].id for courses in self.together for at in courses}
            lines.append(
                f"In every timetable, one of {self._students(students)} has at least "
                f"{plural(self.worst, 'clash', 'clashes')}. "
                f"Between them they take {some(sorted(asked), 12)}."
            )
        for floor in sorted(alike, key=lambda floor: -floor.clashes):
            students = sorted(alike[floor])
            lines.append(
                f"In every timetable, {self._students(students)} "
                f"{'has' if len(students) == 1 else 'each have'} at least "
                f"{plural(floor.clashes, 'clash', 'clashes')}, {self._among(floor.courses)}."
            )
        return lines[:most]

    def _among(self, courses: Courses) -> str:
        word = {1: "within", 2: "between"}.get(len(courses), "among")
        return f"{word} {listed(self.instance.courses[course].id for course in courses)}"
