"""Translates FET's constraints into the four shapes. docs/fet.md has the table."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

from fairtt.curriculum.formats.fet.document import Activity, Document, Element
from fairtt.curriculum.model.instance import Group
from fairtt.curriculum.model.shapes import Closure, Limit, Relation

IDLE_WEIGHT = 2
# A wish costs 1, and one more for each of these percentages that it reaches.
WISH_STEPS = (80, 95)

_LIMITS = {
    "MaxHoursDaily": ("max slots a day", "Maximum_Hours_Daily"),
    "MinHoursDaily": ("min slots a day", "Minimum_Hours_Daily"),
    "MaxHoursContinuously": ("max slots in a row", "Maximum_Hours_Continuously"),
    "MaxDaysPerWeek": ("max days", "Max_Days_Per_Week"),
    "IntervalMaxDaysPerWeek": ("max days", "Max_Days_Per_Week"),
    "MinDaysPerWeek": ("min days", "Minimum_Days_Per_Week"),
    "MaxGapsPerDay": ("max gaps a day", "Max_Gaps"),
    "MaxGapsPerWeek": ("max gaps a week", "Max_Gaps"),
    "MaxSpanPerDay": ("max span a day", "Max_Span"),
    "EarlyMaxBeginningsAtSecondHour": ("max late slots a week", "Max_Beginnings_At_Second_Hour"),
    "MaxBuildingChangesPerDay": ("max building changes a day", "Max_Building_Changes_Per_Day"),
    "MaxBuildingChangesPerWeek": ("max building changes a week", "Max_Building_Changes_Per_Week"),
    "MinGapsBetweenBuildingChanges": (
        "min slots between buildings",
        "Min_Gaps_Between_Building_Changes",
    ),
}
_RELATIONS = {
    "MinDaysBetweenActivities": ("days apart", "MinDays"),
    "MaxDaysBetweenActivities": ("at most days apart", "MaxDays"),
    "MinGapsBetweenActivities": ("slots apart", "MinGaps"),
    "ActivitiesSameStartingTime": ("same time", ""),
    "ActivitiesSameStartingDay": ("same day", ""),
    "ActivitiesSameStartingHour": ("same slot", ""),
    "ActivitiesNotOverlapping": ("not overlapping", ""),
    "ActivitiesSameRoomIfConsecutive": ("same room if adjacent", ""),
    "TwoActivitiesOrdered": ("before", ""),
    "TwoActivitiesOrderedIfSameDay": ("before if same day", ""),
    "TwoActivitiesConsecutive": ("directly before but for breaks", ""),
    "TwoActivitiesGrouped": ("adjacent but for breaks", ""),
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
            self.closures.append(Closure("everyone", 0, self._periods(element), weight))
        elif kind == "RoomNotAvailableTimes":
            room = self.document.index(element, element.get("Room"), self.document.rooms, "room")
            self.closures.append(Closure("room", room, self._periods(element), weight))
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
                    self._relate([other, last] * (other != last), "before if same day", 0, weight)
        elif kind == "ThreeActivitiesGrouped" and weight is None:
            courses = self._listed(element)
            self._relate(courses, "not overlapping", 0, None)
            self._relate(courses, "same day", 0, None)
            self.limits += [Limit("max gaps a day", 0, None, None, tuple(courses))] * (
                len(courses) == 3
            )
        elif kind == "ActivitiesOccupyMaxDifferentRooms":
            courses = self._listed(element)
            most = self.document.number(element, "Max_Number_of_Different_Rooms")
            if 1 < most < len(courses):
                raise UnheldError(" with a maximum above 1")
            self._relate(courses * (most == 1), "same room", 0, weight)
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

    def _relate(self, courses: Iterable[int], kind: str, value: int, weight: int | None) -> None:
        self.relations += [
            Relation(kind, *pair, value, weight) for pair in combinations(courses, 2)
        ]

    def _on_one_day(self, element: Element, percent: float) -> None:
        """However light the wish, FET allows only two on a day, and if asked, only side by side."""
        if percent < 100:
            courses = self._listed(element)
            if element.says("Consecutive_If_Same_Day"):
                self._relate(courses, "adjacent if same day", 0, None)
            elif len(courses) > 2:
                self.limits.append(Limit("max lectures a day", 2, None, None, tuple(courses)))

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
            self.closures.append(Closure("start", course, tuple(starts), weight))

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
            self.closures += [Closure("group", g, self._periods(element), weight) for g in groups]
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
                pair, "slots apart if before", self.document.number(element, "MinGaps"), weight
            )

    def _limit(self, element: Element, what: str, groups: list[int], weight: int | None) -> None:
        document = self.document
        (kind, field) = _LIMITS[what]
        slots = None
        value = document.number(element, field)
        tag = element.get("Activity_Tag_Name", "Activity_Tag")
        if what.startswith("Interval"):
            first, end = (element.get(f"Interval_{end}_Hour") for end in ("Start", "End"))
            last = document.index(element, end, document.hours, "hour") if end else self.slots
            slots = tuple(range(document.index(element, first, document.hours, "hour"), last))
        if kind == "min slots a day" and not element.says(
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
                self.limits.append(Limit("max late slots a day", 1, group, weight))
