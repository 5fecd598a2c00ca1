"""Translates FET's constraints into the four shapes. docs/fet.md has the table."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

from fairtt.curriculum.formats.fet.document import Activity, Document, Element
from fairtt.curriculum.model.instance import Group
from fairtt.curriculum.model.rule_table import (
    ClosureKind,
    LimitKind,
    RelationKind,
)
from fairtt.curriculum.model.shapes import Closure, Limit, Relation

IDLE_WEIGHT = 2
# A wish costs 1, and one more for each of these percentages that it reaches.
WISH_STEPS = (80, 95)

_LIMITS = {
    "MaxHoursDaily": (LimitKind.MAX_SLOTS_A_DAY, "Maximum_Hours_Daily"),
    "MinHoursDaily": (LimitKind.MIN_SLOTS_A_DAY, "Minimum_Hours_Daily"),
    "MaxHoursContinuously": (LimitKind.MAX_SLOTS_IN_A_ROW, "Maximum_Hours_Continuously"),
    "MaxDaysPerWeek": (LimitKind.MAX_DAYS, "Max_Days_Per_Week"),
    "IntervalMaxDaysPerWeek": (LimitKind.MAX_DAYS, "Max_Days_Per_Week"),
    "MinDaysPerWeek": (LimitKind.MIN_DAYS, "Minimum_Days_Per_Week"),
    "MaxGapsPerDay": (LimitKind.MAX_GAPS_A_DAY, "Max_Gaps"),
    "MaxGapsPerWeek": (LimitKind.MAX_GAPS_A_WEEK, "Max_Gaps"),
    "MaxSpanPerDay": (LimitKind.MAX_SPAN_A_DAY, "Max_Span"),
    "EarlyMaxBeginningsAtSecondHour": (
        LimitKind.MAX_LATE_SLOTS_A_WEEK,
        "Max_Beginnings_At_Second_Hour",
    ),
    "MaxBuildingChangesPerDay": (
        LimitKind.MAX_BUILDING_CHANGES_A_DAY,
        "Max_Building_Changes_Per_Day",
    ),
    "MaxBuildingChangesPerWeek": (
        LimitKind.MAX_BUILDING_CHANGES_A_WEEK,
        "Max_Building_Changes_Per_Week",
    ),
    "MinGapsBetweenBuildingChanges": (
        LimitKind.MIN_SLOTS_BETWEEN_BUILDINGS,
        "Min_Gaps_Between_Building_Changes",
    ),
}
_RELATIONS = {
    "MinDaysBetweenActivities": (RelationKind.DAYS_APART, "MinDays"),
    "MaxDaysBetweenActivities": (RelationKind.AT_MOST_DAYS_APART, "MaxDays"),
    "MinGapsBetweenActivities": (RelationKind.SLOTS_APART, "MinGaps"),
    "ActivitiesSameStartingTime": (RelationKind.SAME_TIME, ""),
    "ActivitiesSameStartingDay": (RelationKind.SAME_DAY, ""),
    "ActivitiesSameStartingHour": (RelationKind.SAME_SLOT, ""),
    "ActivitiesNotOverlapping": (RelationKind.NOT_OVERLAPPING, ""),
    "ActivitiesSameRoomIfConsecutive": (RelationKind.SAME_ROOM_IF_ADJACENT, ""),
    "TwoActivitiesOrdered": (RelationKind.BEFORE, ""),
    "TwoActivitiesOrderedIfSameDay": (RelationKind.BEFORE_IF_SAME_DAY, ""),
    "TwoActivitiesConsecutive": (RelationKind.DIRECTLY_BEFORE_BUT_FOR_BREAKS, ""),
    "TwoActivitiesGrouped": (RelationKind.ADJACENT_BUT_FOR_BREAKS, ""),
}
_OF_PEOPLE = re.compile(r"(Teachers|Teacher|StudentsSet|Students)(ActivityTag)?(\w+)")
_TIMES = re.compile(r"(Activity|Activities|Subactivities)Preferred(StartingTimes?|TimeSlots)")
_ROOMS = re.compile(r"(Activity|Subject|ActivityTag|SubjectActivityTag)PreferredRooms?")
_IDS = ("Activity_Id", "First_Activity_Id", "Second_Activity_Id", "Third_Activity_Id")
Rooms = tuple[frozenset[int], int | None]  # with a weight


class UnheldError(Exception):
    """The constraint fits none of the shapes."""


class Translation:
    """`group_of` gives the place in `groups` of each ("teacher", name) and ("subgroup", name)."""

    def __init__(
        self, document: Document, groups: Sequence[Group], group_of: dict[tuple[str, str], int]
    ) -> None:
        self.document = document
        self.groups = groups
        self.group_of = group_of
        self.activities = document.activities
        self.slots = len(document.hours)
        self.periods = len(document.days) * self.slots
        self.closures: list[Closure] = []
        self.limits: list[Limit] = []
        self.relations: list[Relation] = []
        self.away: dict[tuple[str, str], set[int]] = defaultdict(set)
        self.every_day: set[int] = set()  # groups that may have no empty day
        self.preferred: dict[int, list[Rooms]] = defaultdict(list)  # by course
        self.homes: dict[int, list[Rooms]] = defaultdict(list)
        self.unheld: dict[bool, Counter[str]] = {True: Counter(), False: Counter()}  # by hardness
        for element in document.constraints():
            self._add(element)

    def _add(self, element: Element) -> None:
        kind = element.tag.removeprefix("Constraint")
        text = element.get("Weight_Percentage").strip()
        if not re.fullmatch(r"\d{1,3}(\.\d*)?", text) or float(text) > 100:
            self.document.problem(element, f'the weight is "{text}", and must be from 0 to 100.')
            return
        percent = float(text)
        weight = None if percent == 100 else 1 + sum(percent >= step for step in WISH_STEPS)
        try:
            if kind == "MinDaysBetweenActivities":
                self._on_one_day(element, percent)
            if percent and not kind.startswith("BasicCompulsory"):
                self._translate(element, kind, weight)
        except UnheldError as error:
            self.unheld[weight is None][element.tag + "".join(error.args)] += 1

    def _translate(self, element: Element, kind: str, weight: int | None) -> None:
        people = _OF_PEOPLE.fullmatch(kind)
        times = _TIMES.fullmatch(kind)
        if kind in _RELATIONS:
            name, tag = _RELATIONS[kind]
            self._relate(
                self._listed(element),
                name,
                self.document.number(element, tag) if tag else 0,
                weight,
            )
        elif kind == "BreakTimes":
            self.closures.append(Closure(ClosureKind.EVERYONE, 0, self._periods(element), weight))
        elif kind == "RoomNotAvailableTimes":
            room = self.document.index(element, element.get("Room"), self.document.rooms, "room")
            self.closures.append(Closure(ClosureKind.ROOM, room, self._periods(element), weight))
        elif times:
            self._preferred_times(element, times[1], times[2], weight)
        elif _ROOMS.fullmatch(kind):
            rooms = self._rooms(element)
            for course in self._listed(element) if element.all(*_IDS) else self._matching(element):
                self.preferred[course].append((rooms, weight))
        elif people:
            self._of_people(element, people[1], people[3], weight)
        elif kind in ("ActivityEndsStudentsDay", "ActivitiesEndStudentsDay"):
            for last in self._listed(element) if element.all(*_IDS) else self._matching(element):
                subgroups = self.activities[last].subgroups
                for other in self._where(lambda a, own=subgroups: not own.isdisjoint(a.subgroups)):  # type: ignore[misc]
                    if other != last:
                        self._relate([other, last], RelationKind.BEFORE_IF_SAME_DAY, 0, weight)
        elif kind == "ThreeActivitiesGrouped" and weight is None:
            courses = self._listed(element)
            self._relate(courses, RelationKind.NOT_OVERLAPPING, 0, None)
            self._relate(courses, RelationKind.SAME_DAY, 0, None)
            if len(courses) == 3:
                self.limits.append(Limit(LimitKind.MAX_GAPS_A_DAY, 0, None, None, tuple(courses)))
        elif kind == "ActivitiesOccupyMaxDifferentRooms":
            courses = self._listed(element)
            most = self.document.number(element, "Max_Number_of_Different_Rooms")
            if 1 < most < len(courses):
                raise UnheldError(" with a maximum above 1")
            if most == 1:
                self._relate(courses, RelationKind.SAME_ROOM, 0, weight)
        else:
            raise UnheldError

    def _listed(self, element: Element) -> list[int]:
        """The active ones."""
        document = self.document
        courses = []
        for child in element.all(*_IDS):
            number = document.reader.number(
                document.row(child), child.text.strip(), "the id", 0, 10**9
            )
            if number in document.courses:
                courses.append(document.courses[number])
            elif number is not None and number not in document.inactive:
                document.problem(child, f"there is no activity with the id {number}.")
        return list(dict.fromkeys(courses))

    def _where(self, test: Callable[[Activity], object]) -> list[int]:
        return [course for course, activity in enumerate(self.activities) if test(activity)]

    def _subgroups(self, element: Element, name: str) -> frozenset[str]:
        self.document.index(element, name, self.document.sizes, "students set")
        return self.document.subgroups.get(name, frozenset())

    def _matching(self, element: Element) -> list[int]:
        """An empty field matches every activity."""
        teacher = element.get("Teacher_Name")
        students = element.get("Students_Name")
        subject = element.get("Subject_Name", "Subject")
        tag = element.get("Activity_Tag_Name", "Activity_Tag")
        duration, component = (
            element.get(name).strip() for name in ("Duration", "Component_Number")
        )
        subgroups = self._subgroups(element, students) if students else frozenset()
        return self._where(
            lambda a: (
                subject in ("", a.subject)
                and (not tag or tag in a.tags)
                and (not teacher or teacher in a.teachers)
                and (not students or not subgroups.isdisjoint(a.subgroups))
                and duration in ("", str(a.duration))
                and component in ("", str(a.component))
            )
        )

    def _periods(self, element: Element) -> tuple[int, ...]:
        return tuple(
            sorted({self.document.period(child) for child in element.children if child.children})
        )

    def _rooms(self, element: Element) -> frozenset[int]:
        document = self.document
        rooms = {
            document.index(element, name, document.rooms, "room")
            for name in element.texts("Room", "Preferred_Room")
        }
        if any(document.room_elements[room].says("Virtual") for room in rooms if document.rooms):
            raise UnheldError(" with a virtual room")
        return frozenset(rooms)

    def _relate(
        self, courses: Iterable[int], kind: RelationKind, value: int, weight: int | None
    ) -> None:
        self.relations += [
            Relation(kind, *pair, value, weight) for pair in combinations(courses, 2)
        ]

    def _on_one_day(self, element: Element, percent: float) -> None:
        """However light the wish, FET allows only two on a day, and if asked, only side by side."""
        if percent < 100:
            courses = self._listed(element)
            if element.says("Consecutive_If_Same_Day"):
                self._relate(courses, RelationKind.ADJACENT_IF_SAME_DAY, 0, None)
            elif len(courses) > 2:
                self.limits.append(
                    Limit(LimitKind.MAX_LECTURES_A_DAY, 2, None, None, tuple(courses))
                )

    def _preferred_times(self, element: Element, of: str, what: str, weight: int | None) -> None:
        document = self.document
        wanted = set(self._periods(element))
        if what == "StartingTime":
            day = element.all("Preferred_Day", "Day")
            hour = element.all("Preferred_Hour", "Hour")
            days = [document.index(element, e.text, document.days, "day") for e in day]
            hours = [document.index(element, e.text, document.hours, "hour") for e in hour]
            days = days or list(document.days.values())
            hours = hours or list(range(self.slots))
            wanted = {day * self.slots + hour for day in days for hour in hours}
        for course in self._listed(element) if of == "Activity" else self._matching(element):
            length = self.activities[course].duration if what == "TimeSlots" else 1
            starts = (
                p
                for p in range(self.periods)
                if not wanted.issuperset(range(p, p + min(length, self.slots)))
            )
            self.closures.append(Closure(ClosureKind.START, course, tuple(starts), weight))

    def _of_people(self, element: Element, who: str, what: str, weight: int | None) -> None:
        document = self.document
        name = element.get("Teacher", "Teacher_Name", "Students")
        if who == "Teacher":
            document.index(element, name, document.teachers, "teacher")
        kind = "teacher" if who.startswith("Teacher") else "subgroup"
        named = {"Teacher": [name], "Teachers": document.teachers, "Students": document.sizes}
        people = [
            (kind, one)
            for one in (named[who] if who in named else sorted(self._subgroups(element, name)))
        ]
        groups = sorted({self.group_of[one] for one in people if one in self.group_of})
        if what == "NotAvailableTimes" and weight is None:
            for one in people:
                self.away[one].update(self._periods(element))
        elif what == "NotAvailableTimes":
            self.closures += [
                Closure(ClosureKind.GROUP, g, self._periods(element), weight) for g in groups
            ]
        elif what in ("HomeRoom", "HomeRooms"):
            rooms = self._rooms(element)
            for course in self._where(
                lambda a: [name] == (a.teachers if who == "Teacher" else a.sets)
            ):
                self.homes[course].append((rooms, weight))
        elif what == "MinGapsBetweenOrderedPairOfActivityTags":
            self._rest_between_tags(element, groups, weight)
        elif what in _LIMITS and not element.says("Allow_One_Day_Exception_of_Plus_One"):
            self._limit(element, what, groups, weight)
        else:
            raise UnheldError

    def _tagged(self, group: int, tag: str) -> tuple[int, ...]:
        return tuple(c for c in self.groups[group].courses if tag in self.activities[c].tags)

    def _rest_between_tags(self, element: Element, groups: list[int], weight: int | None) -> None:
        first = element.get("First_Activity_Tag")
        second = element.get("Second_Activity_Tag")
        pairs = {
            (a, b)
            for g in groups
            for a in self._tagged(g, first)
            for b in self._tagged(g, second)
            if a != b
        }
        for pair in sorted(pairs):
            self._relate(
                pair,
                RelationKind.SLOTS_APART_IF_BEFORE,
                self.document.number(element, "MinGaps"),
                weight,
            )

    def _limit(self, element: Element, what: str, groups: list[int], weight: int | None) -> None:
        document = self.document
        kind, field = _LIMITS[what]
        slots = None
        value = document.number(element, field)
        tag = element.get("Activity_Tag_Name", "Activity_Tag")
        if what.startswith("Interval"):
            first, end = (element.get(f"Interval_{end}_Hour") for end in ("Start", "End"))
            last = document.index(element, end, document.hours, "hour") if end else self.slots
            slots = tuple(range(document.index(element, first, document.hours, "hour"), last))
        if kind == LimitKind.MIN_SLOTS_A_DAY and not element.says(
            "Allow_Empty_Days", "Teacher" in element.tag
        ):
            if tag or weight:
                raise UnheldError(" with no empty days")
            self.every_day.update(groups)
        for group in groups:
            if (courses := self._tagged(group, tag) if tag else None) != ():
                self.limits.append(
                    Limit(kind, min(value, self.periods), group, weight, courses, slots)
                )
            if what.startswith("Early") and value:
                self.limits.append(Limit(LimitKind.MAX_LATE_SLOTS_A_DAY, 1, group, weight))
