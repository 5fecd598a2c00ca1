"""Translates FET's constraints into the four shapes. docs/fet.md has the table."""

from itertools import product

from fairtt.curriculum.formats.fet import selection, tags
from fairtt.curriculum.formats.fet.document import Document
from fairtt.curriculum.formats.fet.held import Asked, Constraint, Held
from fairtt.curriculum.formats.fet.people import People, people_of
from fairtt.curriculum.formats.fet.tags import UnheldError
from fairtt.shapes.records import Closure, Limit
from fairtt.shapes.rule_table import ClosureKind, LimitKind, RelationKind

IDLE_WEIGHT = 2
# A wish costs 1, and one more for each of these percentages that it reaches.
WISH_STEPS = (80, 95)
MIN_DAYS = "MinDaysBetweenActivities"  # the one type that asks something even at a weight of 0


def understood(document: Document, held: Held) -> list[Constraint]:
    """The constraints in force whose type and tags are known. The others are left out."""
    found = []
    for element in document.constraints():
        kind = element.tag.removeprefix("Constraint")
        percent = selection.percentage(document, element)
        weight = None if percent == 100 else 1 + sum(percent >= step for step in WISH_STEPS)
        constraint = Constraint(element, kind, percent, weight)
        if not percent and kind != MIN_DAYS:
            continue
        try:
            tags.require_known(element, kind)
        except UnheldError as error:
            held.leave_out(constraint, "".join(error.args))
        else:
            found.append(constraint)
    return found


def asks_for_rooms(constraint: Constraint) -> bool:
    return bool(tags.ROOMS.fullmatch(constraint.kind)) or "HomeRoom" in constraint.kind


def note_rooms(document: Document, held: Held, constraint: Constraint) -> None:
    """Lists the rooms that it asks for under each of its courses."""
    element = constraint.element
    names = element.texts("Room", "Preferred_Room")
    rooms = frozenset(document.index(element, name, document.rooms, "room") for name in names)
    asked = Asked(constraint, rooms if document.rooms else frozenset())
    home = tags.OF_PEOPLE.fullmatch(constraint.kind)
    if not home:
        for course in _courses(document, constraint):
            held.preferred[course].append(asked)
        return
    people_of(document, constraint, home[1])  # reports an unknown name
    owner = element.texts("Teacher", "Students")
    for course, activity in enumerate(document.activities):
        if owner == (activity.teachers if home[1] == "Teacher" else activity.sets):
            held.homes[course].append(asked)


def _courses(document: Document, constraint: Constraint) -> list[int]:
    """Of a type that comes in two forms: for one activity, and for all that pass its filters."""
    element = constraint.element
    if not constraint.kind.startswith(("ActivityPreferred", "ActivityEnds")):
        return selection.matching(document, element)
    if not element.all("Activity_Id"):
        document.problem(element, f"{element.tag} names no activity: give it an <Activity_Id>.")
    return selection.listed(document, element)


class Translation:
    """Of all but the constraints that ask for rooms. `virtual` are the courses in virtual rooms."""

    def __init__(self, document: Document, held: Held, people: People, virtual: set[int]) -> None:
        self.document = document
        self.held = held
        self.people = people
        self.virtual = virtual

    def add(self, constraint: Constraint) -> None:
        try:
            self._translate(constraint)
        except UnheldError as error:
            self.held.leave_out(constraint, "".join(error.args))

    def _translate(self, constraint: Constraint) -> None:
        kind = constraint.kind
        if kind in tags.RELATIONS:
            self._relation(constraint)
        elif kind in tags.OF_SETS:
            self._limit_on_set(constraint)
        elif kind in ("BreakTimes", "RoomNotAvailableTimes"):
            self._closure(constraint)
        elif times := tags.TIMES.fullmatch(kind):
            self._preferred_times(constraint, times[2])
        elif people := tags.OF_PEOPLE.fullmatch(kind):
            self.people.translate(constraint, people[1], people[3])
        elif kind in ("ActivityEndsStudentsDay", "ActivitiesEndStudentsDay"):
            self._ends_day(constraint)
        elif kind == "ThreeActivitiesGrouped" and constraint.weight is None:
            self._three_grouped(constraint)
        elif not kind.startswith("BasicCompulsory"):
            raise UnheldError

    def _listed(self, constraint: Constraint) -> list[int]:
        courses = selection.listed(self.document, constraint.element)
        if "Room" in constraint.kind and not self.virtual.isdisjoint(courses):
            raise UnheldError(" on an activity in a virtual room")
        return courses

    def _relation(self, constraint: Constraint) -> None:
        kind, field = tags.RELATIONS[constraint.kind]
        courses = self._listed(constraint)
        if constraint.kind == MIN_DAYS and constraint.weight:
            self._on_one_day(constraint._replace(weight=None), courses)
        if constraint.percent:
            value = self.document.number(constraint.element, field) if field else 0
            self.held.relate(constraint, courses, kind, value)

    def _on_one_day(self, hard: Constraint, courses: list[int]) -> None:
        """However light the wish, FET allows only two on a day, and if asked, only side by side."""
        if hard.element.says("Consecutive_If_Same_Day", True):
            self.held.relate(hard, courses, RelationKind.ADJACENT_IF_SAME_DAY)
        elif len(courses) > 2:
            self.held.limit(hard, Limit(LimitKind.MAX_LECTURES_A_DAY, 2, None, None, (*courses,)))

    def _limit_on_set(self, constraint: Constraint) -> None:
        document = self.document
        kind, field = tags.OF_SETS[constraint.kind]
        courses = self._listed(constraint)
        most = document.number(constraint.element, field)
        if kind == LimitKind.MAX_ROOMS and most == 1:
            self.held.relate(constraint, courses, RelationKind.SAME_ROOM)
            return
        if kind == LimitKind.MAX_ROOMS and most >= len(courses):
            return
        if constraint.weight:
            raise UnheldError(" below 100%")  # which FET does not take either
        limit = Limit(kind, most, None, None, tuple(courses))
        if kind != LimitKind.MAX_ROOMS:
            periods = selection.periods(document, constraint.element)
            limit = limit.within(periods, len(document.hours))
        if courses and limit.periods != ():
            self.held.limit(constraint, limit)

    def _closure(self, constraint: Constraint) -> None:
        document = self.document
        element = constraint.element
        kind = ClosureKind.EVERYONE
        who = 0
        if constraint.kind == "RoomNotAvailableTimes":
            kind = ClosureKind.ROOM
            who = document.index(element, element.get("Room"), document.rooms, "room")
        periods = selection.periods(document, element)
        self.held.closures.append(Closure(kind, who, periods, constraint.weight))

    def _preferred_times(self, constraint: Constraint, what: str) -> None:
        document = self.document
        slots = len(document.hours)
        if what == "StartingTime":
            wanted = self._one_start(constraint)
        else:
            wanted = set(selection.periods(document, constraint.element))
        for course in _courses(document, constraint):
            length = min(document.activities[course].duration, slots) if what == "TimeSlots" else 1
            starts = tuple(
                period
                for period in range(len(document.days) * slots)
                if not wanted.issuperset(range(period, period + length))
            )
            self.held.closures.append(Closure(ClosureKind.START, course, starts, constraint.weight))

    def _one_start(self, constraint: Constraint) -> set[int]:
        """A day or an hour that is not given is any."""
        document = self.document
        element = constraint.element
        days = [document.index(element, e.text, document.days, "day") for e in element.all("Day")]
        hours = [
            document.index(element, e.text, document.hours, "hour") for e in element.all("Hour")
        ]
        places = product(days or document.days.values(), hours or document.hours.values())
        return {day * len(document.hours) + hour for day, hour in places}

    def _ends_day(self, constraint: Constraint) -> None:
        activities = self.document.activities
        for last in _courses(self.document, constraint):
            for other, activity in enumerate(activities):
                if other != last and not activity.subgroups.isdisjoint(activities[last].subgroups):
                    self.held.relate(constraint, (other, last), RelationKind.BEFORE_IF_SAME_DAY)

    def _three_grouped(self, constraint: Constraint) -> None:
        courses = self._listed(constraint)
        if len(courses) < 3:
            return  # FET drops the constraint if any of the three is inactive
        self.held.relate(constraint, courses, RelationKind.NOT_OVERLAPPING)
        self.held.relate(constraint, courses, RelationKind.SAME_DAY)
        self.held.limit(constraint, Limit(LimitKind.MAX_GAPS_A_DAY, 0, None, None, (*courses,)))
