"""Translates the constraints on teachers and on sets of students."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

from fairtt.curriculum.formats.fet import selection, tags
from fairtt.curriculum.formats.fet.document import Document
from fairtt.curriculum.formats.fet.held import Constraint, Held
from fairtt.curriculum.formats.fet.tags import UnheldError
from fairtt.curriculum.model.instance import Group
from fairtt.shapes.records import Closure, Limit
from fairtt.shapes.rule_table import ClosureKind, LimitKind, RelationKind

Person = tuple[str, str]  # "teacher" or "subgroup", and a name


def people_of(document: Document, constraint: Constraint, who: str) -> list[Person]:
    element = constraint.element
    if who == "Teacher":
        document.index(element, element.get("Teacher"), document.teachers, "teacher")
        return [("teacher", element.get("Teacher"))]
    if who == "Teachers":
        return [("teacher", name) for name in document.teachers]
    if who == "Students":
        return [("subgroup", name) for name in document.sizes]
    return [("subgroup", name) for name in sorted(selection.subgroups(document, element))]


def absences(document: Document, constraints: Sequence[Constraint]) -> dict[Person, set[int]]:
    """The periods that are closed to each person."""
    away: dict[Person, set[int]] = defaultdict(set)
    for constraint in constraints:
        match = tags.OF_PEOPLE.fullmatch(constraint.kind)
        if match and match[3] == "NotAvailableTimes" and constraint.weight is None:
            periods = selection.periods(document, constraint.element)
            for person in people_of(document, constraint, match[1]):
                away[person].update(periods)
    return away


class People:
    """`group_of` gives the place in `groups` of each person who has activities."""

    def __init__(
        self, document: Document, held: Held, groups: Sequence[Group], group_of: dict[Person, int]
    ) -> None:
        self.document = document
        self.held = held
        self.groups = groups
        self.group_of = group_of
        self.days = len(document.days)
        self.slots = len(document.hours)

    def translate(self, constraint: Constraint, who: str, what: str) -> None:
        if what == "NotAvailableTimes" and constraint.weight is None:
            return  # see `absences`
        people = people_of(self.document, constraint, who)
        groups = sorted({self.group_of[one] for one in people if one in self.group_of})
        if what == "NotAvailableTimes":
            periods = selection.periods(self.document, constraint.element)
            for group in groups:
                closure = Closure(ClosureKind.GROUP, group, periods, constraint.weight)
                self.held.closures.append(closure)
        elif what == "MinGapsBetweenOrderedPairOfActivityTags":
            self._rest_between_tags(constraint, groups)
        elif what == "MinRestingHours":
            self._rest_between_days(constraint, groups)
        else:
            self._limit(constraint, what, groups)

    def _tagged(self, group: int, tag: str) -> tuple[int, ...]:
        activities = self.document.activities
        return tuple(c for c in self.groups[group].courses if tag in activities[c].tags)

    def _rest_between_tags(self, constraint: Constraint, groups: list[int]) -> None:
        element = constraint.element
        first = element.get("First_Activity_Tag")
        second = element.get("Second_Activity_Tag")
        gaps = self.document.number(element, "MinGaps")
        followers: dict[int, set[int]] = defaultdict(set)
        for group in groups:
            later = self._tagged(group, second)
            for course in self._tagged(group, first):
                followers[course].update(later)
        for course, later_ones in sorted(followers.items()):
            for other in sorted(later_ones - {course}):
                self.held.relate(
                    constraint, (course, other), RelationKind.SLOTS_APART_IF_BEFORE, gaps
                )

    def _rest_between_days(self, constraint: Constraint, groups: list[int]) -> None:
        """The free slots at the end of a day and the start of the next must add up to `least`.

        They are fewer just if some `least` + 1 slots in a row are busy on both sides of the night.
        So each such stretch may have lectures on only one of its two days.
        """
        least = self.document.number(constraint.element, "Minimum_Resting_Hours")
        if least > self.slots:
            raise UnheldError(" with more hours than a day has")
        week = self.days * self.slots
        nights = self.days if constraint.element.says("Circular", True) else self.days - 1
        if self.days == 1 and nights:
            limits = [Limit(LimitKind.MAX_SPAN_A_DAY, self.slots - least, None, constraint.weight)]
        else:
            one_day = Limit(LimitKind.MAX_DAYS, 1, None, constraint.weight)
            limits = []
            for night, late_slots in product(range(nights), range(1, least + 1)):
                first = (night + 1) * self.slots - late_slots
                stretch = (period % week for period in range(first, first + least + 1))
                limits.append(one_day.within(stretch, self.slots))
        for group, limit in product(groups, limits):
            self.held.limit(constraint, limit._replace(group=group))

    def _limit(self, constraint: Constraint, what: str, groups: list[int]) -> None:
        element = constraint.element
        weight = constraint.weight
        kind, field = tags.LIMITS[what]
        if element.says(tags.SPAN_EXCEPTION):
            kind = LimitKind.MAX_SPAN_BUT_FOR_ONE_SLOT
        value = min(self.document.number(element, field), self.days * self.slots)
        slots = selection.interval(self.document, element) if "Interval" in what else None
        tag = element.get("Activity_Tag")
        least_days = self._least_days(constraint) if what == "MinHoursDaily" else 0
        for group in groups:
            courses = self._tagged(group, tag) if tag else None
            if courses == ():
                continue
            self.held.limit(constraint, Limit(kind, value, group, weight, courses, slots))
            if what.startswith("Early") and value:
                self.held.limit(constraint, Limit(LimitKind.MAX_LATE_SLOTS_A_DAY, 1, group, weight))
            if least_days > 1 and tag:
                days = Limit(LimitKind.MIN_DAYS, least_days, group, weight, courses)
                self.held.limit(constraint, days)
            elif least_days and not tag:
                self.held.every_day.add(group)

    def _least_days(self, constraint: Constraint) -> int:
        """Of a minimum of hours a day: on how many days there must be some."""
        element = constraint.element
        if element.all("Minimum_Days_With_Tag"):
            return self.document.number(element, "Minimum_Days_With_Tag")
        if element.says("Allow_Empty_Days", constraint.kind.startswith("Teacher")):
            return 0
        if constraint.weight:
            raise UnheldError(" with no empty days")
        return self.days
