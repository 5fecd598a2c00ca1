"""An instance as its file lists it: each value is checked, and ids are still text."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from fairtt.core.errors import plural, suggestion
from fairtt.enrolment.formats.document import Attributes, Document, element
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.distributions import RULES
from fairtt.enrolment.model.instance import Kind, Time, Weights

_TYPE = re.compile(r"([^()]*?)\s*(?:\(([^()]*)\))?")
_KINDS = {kind.lower(): kind for kind in Kind}


class ListedRoom(NamedTuple):
    id: str
    capacity: int
    closed: list[Time]
    travel: list[tuple[str, int, int]]  # the other room, slots, line


@dataclass(slots=True)
class ListedClass:
    id: str
    line: int
    limit: int
    parent: str  # or empty
    needs_room: bool
    times: list[int] = field(default_factory=list)  # places in `Listing.times`
    time_penalties: list[int] = field(default_factory=list)
    rooms: list[str] = field(default_factory=list)
    room_penalties: list[int] = field(default_factory=list)
    has_lost_a_time: bool = False


class Branch(NamedTuple):
    """A course with its configs, a config with its subparts, or a subpart with its classes."""

    id: str
    line: int
    branches: list["Branch"]
    classes: list[int]


class ListedDistribution(NamedTuple):
    line: int
    kind: Kind
    parameters: tuple[int, ...]
    penalty: int | None
    classes: dict[str, None]  # in order, each once


class ListedStudent(NamedTuple):
    id: str
    line: int
    courses: list[str]


class Ids:
    """The ids of one kind of thing. A file may mention one before it defines it."""

    def __init__(self, document: Document, what: str) -> None:
        self.document = document
        self.what = what
        self.defined: dict[str, int] = {}  # the line of each
        self.mentioned: dict[str, int] = {}  # the line where each is first mentioned
        self._cleaned: dict[str | None, str] = {}  # so that all mentions share one string

    def define(self, attributes: Attributes) -> str:
        id_ = self.document.id(attributes)
        if id_ and id_ in self.defined:
            self.document.problem(f'{self.what} "{id_}" is already on line {self.defined[id_]}.')
        self.defined.setdefault(id_, self.document.line)
        return id_

    def mention(self, attributes: Attributes, name: str = "id") -> str:
        if known := self._cleaned.get(attributes.get(name)):
            return known
        if id_ := self.document.id(attributes, name):
            self._cleaned[attributes[name]] = id_
            self.mentioned.setdefault(id_, self.document.line)
            self.document.limit(len(self.mentioned), limits.STUDENTS, f"different {self.what} ids")
        return id_


class Listing:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.title = ""
        self.line = 0  # of the root
        self.days = self.weeks = self.slots = 0
        self.weights: Weights | None = None
        self.times: list[Time] = []
        self.rooms: list[ListedRoom] = []
        self.classes: list[ListedClass] = []
        self.courses: list[Branch] = []
        self.distributions: list[ListedDistribution] = []
        self.students: list[ListedStudent] = []
        self.room_ids = Ids(document, "room")
        self.class_ids = Ids(document, "class")
        self.course_ids = Ids(document, "course")
        self._student_ids = Ids(document, "student")
        self._time_at: dict[Time, int] = {}
        self._spelled: dict[tuple[str | None, ...], Time] = {}  # most times recur very often
        self._options = 0
        self._requests = 0
        self._pairs = 0
        # What the element in hand has had so far, and with which values.
        self._own_times: dict[tuple[int, int, int], tuple[int, int]] = {}
        self._own_rooms: dict[str, int] = {}
        self._own_courses: set[str] = set()

    def read(self) -> None:
        travel = element("travel", "room value", self._travel)
        closed = element("unavailable", "days start length weeks", self._closed)
        room = element("room", "id capacity", self._room, travel, closed)
        its_time = element("time", "days start length weeks penalty", self._time_of_class)
        its_room = element("room", "id penalty", self._room_of_class)
        class_ = element("class", "id limit parent room", self._class, its_time, its_room)
        subpart = element("subpart", "id", self._subpart, class_)
        course = element(
            "course", "id", self._course, element("config", "id", self._config, subpart)
        )
        member = element("class", "id", self._member)
        distribution = element("distribution", "type required penalty", self._distribution, member)
        student = element("student", "id", self._student, element("course", "id", self._request))
        sections = [
            element("optimization", "time room distribution student", self._weights),
            element("rooms", "", None, room),
            element("courses", "", None, course),
            element("distributions", "", None, distribution),
            element("students", "", None, student),
        ]
        root = element("problem", "name nrDays nrWeeks slotsPerDay", self._problem, *sections)
        self.document.parse(root)

    def _problem(self, given: Attributes) -> None:
        document = self.document
        self.line = document.line
        self.title = given.get("name", "").strip()
        self.days = document.number(given, "nrDays", limits.DAYS, least=1)
        self.weeks = document.number(given, "nrWeeks", limits.WEEKS, least=1)
        self.slots = document.number(given, "slotsPerDay", limits.SLOTS, least=1)
        document.finish()  # no time can be read without them

    def _weights(self, given: Attributes) -> None:
        if self.weights is not None:
            self.document.problem("this is a second <optimization>; keep one.")
        names = Weights._fields
        self.weights = Weights(
            *(self.document.number(given, name, limits.WEIGHT) for name in names)
        )

    def _number_or(self, given: Attributes, name: str, most: int, default: int, words: str) -> int:
        """An attribute that may be absent, with a note."""
        if name in given:
            return self.document.number(given, name, most)
        self.document.note(words, words)
        return default

    def _penalty(self, given: Attributes) -> int:
        words = "a time or a room has no penalty, so it costs nothing."
        return self._number_or(given, "penalty", limits.PENALTY, 0, words)

    def _time(self, given: Attributes) -> Time | None:
        """None if it is left out."""
        spelled = (given.get("days"), given.get("start"), given.get("length"), given.get("weeks"))
        time = self._spelled.get(spelled)
        if time is None:
            time = self._new_time(given)
            if len(self._spelled) < limits.TIMES:
                self._spelled[spelled] = time
        if time.length > 0:
            return time
        self.document.note("length", f"a time with the length {time.length} is left out.")
        return None

    def _new_time(self, given: Attributes) -> Time:
        document = self.document
        time = Time(
            days=document.bits(given, "days", self.days),
            start=document.number(given, "start", self.slots - 1),
            length=document.number(given, "length", limits.SLOTS, least=-limits.NUMBER),
            weeks=document.bits(given, "weeks", self.weeks),
        )
        if time.end > self.slots:
            document.note("midnight", "a time runs past the day's end, but not into the next day.")
        if not time.days or not time.weeks:
            document.note("never", "a time has no day or no week, so it meets nothing.")
        return time

    def _room(self, given: Attributes) -> None:
        id_ = self.room_ids.define(given)
        words = "a room has no capacity; no rule reads it."
        capacity = self._number_or(given, "capacity", limits.NUMBER, 0, words)
        self.rooms.append(ListedRoom(id_, capacity, [], []))
        self.document.limit(len(self.rooms), limits.ROOMS, "rooms")

    def _travel(self, given: Attributes) -> None:
        other = self.room_ids.mention(given, "room")
        slots = self.document.number(given, "value", limits.SLOTS)
        travel = self.rooms[-1].travel
        travel.append((other, slots, self.document.line))
        self.document.limit(len(travel), limits.ROOMS, "travel times of one room")

    def _closed(self, given: Attributes) -> None:
        closed = self.rooms[-1].closed
        if time := self._time(given):
            closed.append(time)
        self.document.limit(len(closed), limits.CLOSED_TIMES, "closed times of one room")

    def _course(self, given: Attributes) -> None:
        self.courses.append(Branch(self.course_ids.define(given), self.document.line, [], []))
        self.document.limit(len(self.courses), limits.CLASSES, "courses")

    def _config(self, given: Attributes) -> None:
        configs = self.courses[-1].branches
        configs.append(Branch(self.document.id(given), self.document.line, [], []))
        self.document.limit(len(configs), limits.CLASSES, "configs of one course")

    def _subpart(self, given: Attributes) -> None:
        subparts = self.courses[-1].branches[-1].branches
        subparts.append(Branch(self.document.id(given), self.document.line, [], []))
        self.document.limit(len(subparts), limits.SUBPARTS, "subparts of one config")

    def _class(self, given: Attributes) -> None:
        document = self.document
        id_ = self.class_ids.define(given)
        words = "a class has no limit, so it takes any number of students."
        limit = self._number_or(given, "limit", limits.NUMBER, limits.NUMBER, words)
        parent = self.class_ids.mention(given, "parent") if given.get("parent", "").strip() else ""
        needs_room = document.flag(given, "room", default=True)
        self.courses[-1].branches[-1].branches[-1].classes.append(len(self.classes))
        self.classes.append(ListedClass(id_, document.line, limit, parent, needs_room))
        document.limit(len(self.classes), limits.CLASSES, "classes")
        self._own_times = {}
        self._own_rooms = {}

    def _count_option(self) -> None:
        self._options += 1
        self.document.limit(self._options, limits.OPTIONS, "times and rooms of all classes")

    def _time_of_class(self, given: Attributes) -> None:
        self._count_option()
        listed = self.classes[-1]
        time = self._time(given)
        penalty = self._penalty(given)
        if time is None:
            listed.has_lost_a_time = True
            return
        named = (time.days, time.start, time.weeks)  # all that a solution says of a time
        if named in self._own_times:
            if self._own_times[named] != (time.length, penalty):
                self.document.note(
                    "same time",
                    f'class "{listed.id}" repeats the days, start and weeks of a time, with '
                    "another length or penalty. No solution could name it, so the first is kept.",
                )
            return
        self._own_times[named] = (time.length, penalty)
        index = self._time_at.setdefault(time, len(self.times))
        if index == len(self.times):
            self.times.append(time)
            self.document.limit(len(self.times), limits.TIMES, "different times")
        listed.times.append(index)
        listed.time_penalties.append(penalty)

    def _room_of_class(self, given: Attributes) -> None:
        self._count_option()
        listed = self.classes[-1]
        room = self.room_ids.mention(given)
        penalty = self._penalty(given)
        if room not in self._own_rooms:
            self._own_rooms[room] = penalty
            listed.rooms.append(room)
            listed.room_penalties.append(penalty)
        elif self._own_rooms[room] != penalty:
            words = f'class "{listed.id}" repeats room "{room}" with another penalty.'
            self.document.note("same room", f"{words} The first is kept.")

    def _distribution(self, given: Attributes) -> None:
        document = self.document
        kind, parameters = self._type(document.text(given, "type"))
        penalty = None
        if given.get("penalty", "").strip():
            penalty = document.number(given, "penalty", limits.PENALTY)
        if not document.flag(given, "required", default=False):
            if penalty is None:
                document.problem('a distribution needs either required="true" or a penalty.')
        elif penalty is not None:
            document.note("both", "a distribution is required, so its penalty is not used.")
            penalty = None
        self.distributions.append(ListedDistribution(document.line, kind, parameters, penalty, {}))
        document.limit(len(self.distributions), limits.DISTRIBUTIONS, "distributions")

    def _type(self, written: str) -> tuple[Kind, tuple[int, ...]]:
        match = _TYPE.fullmatch(written[:100])
        kind = _KINDS.get(match[1].lower()) if match else None
        if match is None or kind is None:
            if written:
                offer = suggestion(written.partition("(")[0], Kind)
                self.document.problem(f'"{written[:100]}" is not a type of distribution.{offer}')
            return Kind.MAX_DAYS, ()
        values = [value.strip() for value in match[2].split(",")] if match[2] else []
        mosts = RULES[kind].parameters
        if len(values) != len(mosts):
            needed = plural(len(mosts), "parameter")
            self.document.problem(f'{kind} takes {needed}, and "{written}" has {len(values)}.')
            return kind, ()
        what = f"a parameter of {kind}"
        pairs = zip(values, mosts, strict=True)
        return kind, tuple(self.document.whole(value, what, most) or 0 for value, most in pairs)

    def _member(self, given: Attributes) -> None:
        distribution = self.distributions[-1]
        id_ = self.class_ids.mention(given)
        if id_ not in distribution.classes and RULES[distribution.kind].keeps:
            self._pairs += len(distribution.classes)
            self.document.limit(self._pairs, limits.PAIRS, "pairs of classes in distributions")
        distribution.classes[id_] = None

    def _student(self, given: Attributes) -> None:
        self.students.append(ListedStudent(self._student_ids.define(given), self.document.line, []))
        self.document.limit(len(self.students), limits.STUDENTS, "students")
        self._own_courses = set()

    def _request(self, given: Attributes) -> None:
        course = self.course_ids.mention(given)
        if course not in self._own_courses:
            self._own_courses.add(course)
            self.students[-1].courses.append(course)
        self._requests += 1
        self.document.limit(self._requests, limits.REQUESTS, "courses of all students")
