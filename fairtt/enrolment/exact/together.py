"""Whether several students can all keep to a number of clashes in one timetable."""

from collections.abc import Sequence
from itertools import accumulate

from fairtt.core.clock import Clock
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.floors import Courses, open_configs
from fairtt.enrolment.exact.relaxation import Relaxation
from fairtt.sat.cores import NoSolutionError

MOST_SECTIONS = 4  # the largest k of `Together`; beyond it a subpart's limits are left out
SHRINK_CONFLICTS = 1_000


class Together:
    """Holds some students to `most` clashes each.

    Suppose that a timetable gives none of them more. Its image in the `Relaxation` then keeps
    these limits too. So if the formula has no solution, every timetable gives one of the students
    more than `most` clashes. That bounds the worst penalty, but is nobody's own floor.

    One enrolled student stands for all n with the same courses, unless some section is too small
    for them. If its course has only one config, the sections of that subpart which they attend have
    n seats or more. Any k sections have that many, for some k. So there are k of the students, the
    first one included and perhaps some twice, whose sections have n seats. They are all enrolled.
    """

    def __init__(self, domains: Domains, most: int, clock: Clock) -> None:
        self.instance = domains.instance
        self.relaxation = Relaxation(domains, clock)
        self.formula = self.relaxation.formula
        self.most = most
        self._held: dict[int, Courses] = {}  # by the assumption that holds them to the limit

    def add(self, courses: Courses, students: int) -> None:
        held = self.formula.new()
        self._held[held] = courses
        first = self._enrol(courses, held)
        for course in courses:
            configs = open_configs(self.instance, course)
            for classes in configs[0] if len(configs) == 1 else ():
                needed = self._sections_needed(classes, students)
                if 1 < needed <= MOST_SECTIONS:
                    others = [self._enrol(courses, held) for _ in range(needed - 1)]
                    self._require_seats(classes, [first, *others], students)

    def culprits(self) -> list[Courses]:
        """The courses of students who cannot all keep the limit. Empty if all can."""
        if self.formula.solve(list(self._held)):
            return []
        core = self.formula.core()
        if not core:
            raise NoSolutionError
        for held in list(core):
            rest = [other for other in core if other != held]
            if held in core and rest and self.formula.refutes(rest, SHRINK_CONFLICTS):
                core = self.formula.core() or rest
        return [self._held[held] for held in core]

    def _enrol(self, courses: Courses, held: int) -> dict[int, int]:
        attends, clashes = self.relaxation.enrol(courses)
        for too_many in self.formula.beyond(list(clashes), self.most, 1):
            self.formula.add([-held, -too_many])
        return attends

    def _sections_needed(self, classes: Sequence[int], students: int) -> int:
        """So many seat the students, even if they are the smallest."""
        limits = sorted(self.instance.classes[index].limit for index in classes)
        return 1 + sum(seats < students for seats in accumulate(limits))

    def _require_seats(
        self, classes: Sequence[int], enrolled: list[dict[int, int]], students: int
    ) -> None:
        """The classes that none of the enrolled attends may hold only the seats to spare."""
        unused = []
        for index in classes:
            seats = min(self.instance.classes[index].limit, students)
            unused.append((seats, -self.formula.any_of([attends[index] for attends in enrolled])))
        too_many = sum(seats for seats, _ in unused) - students + 1
        if too_many <= 0:
            raise NoSolutionError
        self.formula.add([-self.formula.sums(unused, too_many)[too_many]])
