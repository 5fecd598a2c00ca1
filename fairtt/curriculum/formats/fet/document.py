"""A FET file as elements that know their line, and the things that it names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from fairtt.core.errors import InputError
from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row

DEEPEST = 50
OLDEST_VERSION = 5
NEWEST_VERSION = (7, 12)  # that fairtt has been checked against
# The older spellings of tags inside constraints, with those of FET 7.
RESPELLED = {
    "Teacher_Name": "Teacher",
    "Students_Name": "Students",
    "Subject_Name": "Subject",
    "Activity_Tag_Name": "Activity_Tag",
    "Subject_Tag_Name": "Activity_Tag",
    "Adjacent_If_Broken": "Consecutive_If_Same_Day",
    "Preferred_Day": "Day",
    "Preferred_Hour": "Hour",
    "Preferred_Starting_Day": "Day",
    "Preferred_Starting_Hour": "Hour",
    "Selected_Day": "Day",
    "Selected_Hour": "Hour",
}
_MARKS = {
    r"-(morocco|algeria|ma\d|ma$)": "Mornings-Afternoons",
    "-bp": "Block-Planning",
    "-mathmake": "Terms",
}


@dataclass(slots=True)
class Element:
    tag: str
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, *tags: str) -> list["Element"]:
        return [child for child in self.children if child.tag in tags]

    def within(self, tag: str) -> list["Element"]:
        return [inner for child in self.all(tag) for inner in child.children]

    def texts(self, *tags: str) -> list[str]:
        return [child.text for child in self.all(*tags)]

    def get(self, *tags: str) -> str:
        return next(iter(self.texts(*tags)), "")

    def says(self, tag: str, default: bool = False) -> bool:
        return self.get(tag).strip().lower() in ("true", "yes", "1") if self.all(tag) else default


def recognises(text: str) -> bool:
    return bool(re.search(r"<fet[\s>]", text[:5000], re.IGNORECASE))


def parse(text: str, source: str) -> Element:
    parser = expat.ParserCreate()
    stack = [Element("", 0, {})]
    parser.buffer_text = True

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > DEEPEST:
            raise InputError(f"{source}, line {parser.CurrentLineNumber}: nested too deeply.")
        if len(stack) > 3 and stack[2].tag.endswith("_Constraints_List"):
            tag = RESPELLED.get(tag, tag)
        stack[-1].children.append(element := Element(tag, parser.CurrentLineNumber, attributes))
        stack.append(element)

    def add_text(data: str) -> None:
        if not stack[-1].children:
            stack[-1].text += data

    def refuse_entity(*_: object) -> None:
        raise InputError(
            f"{source}, line {parser.CurrentLineNumber}: XML entities are not allowed."
        )

    parser.StartElementHandler = start
    parser.CharacterDataHandler = add_text
    parser.EndElementHandler = lambda _: stack.pop()
    parser.EntityDeclHandler = refuse_entity
    blank_lines = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(
            f"{source}, line {error.lineno + blank_lines}: broken XML: {cause}."
        ) from None
    return stack[0].children[0]


class Activity(NamedTuple):
    element: Element
    id: int
    subject: str
    tags: list[str]
    teachers: list[str]
    sets: list[str]  # of students, as it names them
    subgroups: frozenset[str]
    duration: int
    students: int
    component: int  # its place in a split activity, from 1


class Document:
    """Names are as the file spells them. `activities` are the active ones, and are the courses."""

    def __init__(self, text: str, source: str) -> None:
        self.root = parse(text, source)
        self.source = source
        self.reader = Reader()
        self.version = self.root.attributes.get("version", "")[:60]
        self.is_newer = self._release() > NEWEST_VERSION
        self._require_official()
        self.days = self._names("Days_List", "Day")
        self.hours = self._hours()
        self.teachers = self._names("Teachers_List", "Teacher")
        self.room_elements = [e for e in self.root.within("Rooms_List") if e.tag == "Room"]
        self.rooms = self._names("Rooms_List", "Room")
        self.virtual_rooms = self._virtual_rooms()
        self.subgroups: dict[str, frozenset[str]] = {}  # by set of students
        self.sizes: dict[str, int] = {}
        for year in self.root.within("Students_List"):
            self._add_students(year)
        self.inactive: set[int] = set()
        self.activities = list(self._activities())
        self.courses = {activity.id: at for at, activity in enumerate(self.activities)}
        for what, count, least, most in (
            ("days", len(self.days), 1, limits.PERIODS),
            ("hours", len(self.hours), 1, limits.PERIODS // max(len(self.days), 1)),
            ("active activities", len(self.activities), 1, limits.COURSES),
            ("rooms", len(self.rooms), 0, limits.ROOMS),
            ("sets of students", len(self.sizes), 0, limits.CURRICULA),
            (
                "subgroups in activities",
                sum(len(a.subgroups) for a in self.activities),
                0,
                limits.MEMBERSHIPS,
            ),
        ):
            if not least <= count <= most:
                cause = (
                    f"{count:,} {what} are over the limit of {most:,}."
                    if count
                    else f"there are no {what}."
                )
                self.problem(self.root, cause)
        self.reader.finish()

    def row(self, element: Element) -> Row:
        return Row(f"{self.source}, line", element.line, ())

    def problem(self, element: Element, cause: str) -> None:
        self.reader.problem(self.row(element), cause)

    def number(self, element: Element, *tags: str, least: int = 0) -> int:
        text = element.get(*tags).strip()
        return self.reader.number(self.row(element), text, f"<{tags[0]}>", least, 10**9) or least

    def index(
        self, element: Element, name: str, known: Sequence[str] | dict[str, int], what: str
    ) -> int:
        places = known if isinstance(known, dict) else dict.fromkeys(known, 0)
        return self.reader.index(self.row(element), name, places, what) or 0

    def _release(self) -> tuple[int, int]:
        numbers = re.match(r"(\d+)\.(\d+)", self.version)
        if not numbers or int(numbers[1]) < OLDEST_VERSION:
            raise InputError(
                f'{self.source}: FET version "{self.version}"; fairtt reads version '
                f"{OLDEST_VERSION} and later. Open the file in FET and save it."
            )
        return int(numbers[1]), int(numbers[2])

    def _require_official(self) -> None:
        mode = self.root.get("Mode").strip()
        # Before version 6, each other mode was a program of its own, which marked the version.
        marked = (name for mark, name in _MARKS.items() if re.search(mark, self.version))
        if named := next(marked, mode.replace("_", "-") * (mode.casefold() != "official")):
            raise InputError(f"{self.source}: FET's mode {named} is not supported, only Official.")

    def _names(self, outer: str, tag: str) -> dict[str, int]:
        found: dict[str, int] = {}
        for element in (e for e in self.root.within(outer) if e.tag in (tag, "Name")):
            name = element.get("Name") if element.tag == tag else element.text
            if name in found:
                self.problem(element, f'duplicate {tag.lower()} "{name}".')
            found.setdefault(name, len(found))
        return found

    def _hours(self) -> dict[str, int]:
        """Old files, which count their hours in <Number>, may name the end of the day too."""
        hours = self._names("Hours_List", "Hour")
        stated = [e.text.strip() for e in self.root.within("Hours_List") if e.tag == "Number"]
        if stated == [str(len(hours) - 1)]:
            hours.popitem()
        return hours

    def _virtual_rooms(self) -> dict[int, tuple[frozenset[int], ...]]:
        """The sets of real rooms of each."""
        virtual = {e.get("Name"): e for e in self.room_elements if e.says("Virtual")}
        real = {name: room for name, room in self.rooms.items() if name not in virtual}
        found = {}
        for name, element in virtual.items():
            sets = [one.texts("Real_Room") for one in element.all("Set_of_Real_Rooms")]
            if not sets or not all(sets):
                self.problem(element, f'the virtual room "{name}" needs sets with real rooms.')
            found[self.rooms[name]] = tuple(
                frozenset(self.index(element, room, real, "real room") for room in rooms)
                for rooms in sets
            )
        return found

    def _add_students(self, element: Element) -> frozenset[str]:
        name = element.get("Name")
        parts = element.all("Group", "Subgroup")
        leaves = frozenset(leaf for part in parts for leaf in self._add_students(part))
        self.subgroups[name] = self.subgroups.get(name, frozenset()) | (leaves or {name})
        counted = element.all("Number_of_Students")
        self.sizes[name] = self.number(element, "Number_of_Students") if counted else 0
        return self.subgroups[name]

    def _activities(self) -> Iterator[Activity]:
        seen = set()
        for element in (e for e in self.root.within("Activities_List") if e.tag == "Activity"):
            number = self.number(element, "Id")
            sets = element.texts("Students")
            teachers = element.texts("Teacher")
            if number in seen:
                self.problem(element, f"duplicate activity id {number}.")
            seen.add(number)
            if not element.says("Active", True):
                self.inactive.add(number)
                continue
            for name in sets:
                self.index(element, name, self.sizes, "students set")
            for name in teachers:
                self.index(element, name, self.teachers, "teacher")
            group = (
                self.number(element, "Activity_Group_Id") if element.all("Activity_Group_Id") else 0
            )
            stated = element.all("Number_Of_Students")
            yield Activity(
                element,
                number,
                element.get("Subject"),
                element.texts("Activity_Tag", "Subject_Tag"),
                list(dict.fromkeys(teachers)),
                sets,
                frozenset(leaf for name in sets for leaf in self.subgroups.get(name, ())),
                self.number(element, "Duration", least=1),
                self.number(element, "Number_Of_Students")
                if stated
                else sum(self.sizes.get(s, 0) for s in sets),
                number - group + 1 if group else 1,
            )

    def period(self, element: Element) -> int:
        """Of an element that has a day and an hour."""
        day = self.index(element, element.get("Day"), self.days, "day")
        return day * len(self.hours) + self.index(element, element.get("Hour"), self.hours, "hour")

    def constraints(self) -> list[Element]:
        every = self.root.within("Time_Constraints_List") + self.root.within(
            "Space_Constraints_List"
        )
        return [element for element in every if element.says("Active", True)]
