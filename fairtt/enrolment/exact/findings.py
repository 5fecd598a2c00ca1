"""What has been proven about a term so far, as figures and in words."""

import heapq

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.core.proofs import News
from fairtt.enrolment.exact.floors import (
    Courses,
    Floor,
    forced_clashes,
    students_by_courses,
    total_floor,
)
from fairtt.enrolment.model.instance import Instance

EXPLAINED = 5  # sets of courses


class Findings:
    """It begins with the floors that take no search."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.students = students_by_courses(instance)
        self.floors = forced_clashes(instance, self.students)
        self.worst = max((floor.clashes for floor in self.floors.values()), default=0)
        self.together: list[Courses] = []  # those who force `worst`, where nobody does alone
        self._total_of_classes = total_floor(instance)

    def raise_floor(self, courses: Courses, floor: Floor) -> bool:
        """Returns whether it is higher than the one known."""
        if floor.clashes <= self.floors[courses].clashes:
            return False
        self.floors[courses] = floor
        if floor.clashes >= self.worst:
            self.worst = floor.clashes
            self.together = []
        return True

    def raise_worst(self, together: list[Courses]) -> None:
        """Among the students with these courses, someone must have more than `worst` clashes."""
        self.worst += 1
        self.together = together
        if len(together) == 1 == len(self.students[together[0]]):
            self.raise_floor(together[0], Floor(self.worst, together[0]))

    def news(self) -> News:
        """The bound is the floors, sorted worst first, with `worst` in the first place.

        Take any timetable, and let f be the k-th highest floor. Then k students have a floor of f
        or more, so each of them has f clashes or more, and the timetable's k-th worst penalty is
        at least f. Its worst is also at least `worst`. So its allocation, worst first, is nowhere
        below the bound, and cannot be fairer. The floors may come from different timetables, one
        for each student, so there need be no timetable that meets the bound.

        The total counts each student's clashes once, so the floors add up in it too.
        """
        floors = np.zeros(len(self.instance.students), np.int64)
        for courses, floor in self.floors.items():
            if floor.clashes:
                floors[self.students[courses]] = floor.clashes
        bound = np.sort(floors)[::-1]
        bound[:1] = self.worst
        return News(
            bound=tuple(bound.tolist()),
            total_bound=self._total_of_classes + self.instance.weights.student * int(floors.sum()),
            floors=tuple(floors.tolist()),
            grounds=tuple(self._grounds()),
        )

    def _grounds(self) -> list[str]:
        grounds = []
        if self.together:
            students = [student for courses in self.together for student in self.students[courses]]
            asked = {course for courses in self.together for course in courses}
            grounds.append(
                f"In every timetable, one of {self._students(sorted(students))} has at least "
                f"{plural(self.worst, 'clash', 'clashes')}. "
                f"Between them they take {self._courses(tuple(sorted(asked)))}."
            )
        for courses in heapq.nlargest(EXPLAINED, self.floors, lambda at: self.floors[at].clashes):
            clashes, forcing = self.floors[courses]
            if clashes:
                students = self.students[courses]
                grounds.append(
                    f"In every timetable, {self._students(students)} "
                    f"{'has' if len(students) == 1 else 'each have'} at least "
                    f"{plural(clashes, 'clash', 'clashes')}, forced by {self._courses(forcing)}."
                )
        return grounds

    def _students(self, students: list[int]) -> str:
        ids = some(self.instance.students[student].id for student in students)
        return f"student {ids}" if len(students) == 1 else f"students {ids}"

    def _courses(self, courses: Courses) -> str:
        """All of them, since fewer might force less."""
        ids = ", ".join(self.instance.courses[course].id for course in courses)
        return f"course {ids}" if len(courses) == 1 else f"courses {ids}"
