"""Timetables as the solutions of ITC2019, gzipped or not."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fairtt.core.errors import plural
from fairtt.core.version import VERSION
from fairtt.enrolment.formats.document import (
    Attributes,
    Document,
    element,
    quoted,
    unknown,
    wrong_length,
)
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.instance import NONE, Instance, bit_string
from fairtt.enrolment.model.timetable import Timetable
from fairtt.tables import streams
from fairtt.tables.text import clean

_SIGNATURE = ("author", "institution", "country")  # from FAIRTT_AUTHOR and so on


def read_timetable(
    instance: Instance, path: str | os.PathLike[str], outdated: bool = False
) -> Timetable:
    """What breaks a hard rule is read as it is, for the scorer to find.

    With `outdated`, the file may be of an earlier state of the instance, under another name. What
    no longer fits is left out, with one warning.
    """
    return _Solution(instance, Document(Path(path)), outdated).read()


class _Solution:
    def __init__(self, instance: Instance, document: Document, outdated: bool) -> None:
        self.instance = instance
        self.document = document
        self.outdated = outdated
        self.class_at = {one.id: index for index, one in enumerate(instance.classes)}
        self.room_at = {room.id: index for index, room in enumerate(instance.rooms)}
        self.student_at = {student.id: index for index, student in enumerate(instance.students)}
        self.time = np.full(len(instance.classes), NONE)
        self.room = np.full(len(instance.classes), NONE)
        self.classes_of: list[list[int]] = [[] for _ in instance.students]
        self.lines: dict[int, int] = {}  # of each class that was read
        self.current = NONE  # the class in hand
        self.root_line = 0
        self.other_name = ""
        self.misfits = 0
        self.first_misfit = (0, "")

    def read(self) -> Timetable:
        document = self.document
        student = element("student", "id", self._student)
        class_ = element("class", "id days start weeks room", self._class, student)
        about = " ".join(("name", "runtime", "cores", "technique", *_SIGNATURE))
        document.parse(element("solution", about, self._root, class_))
        document.finish()
        if not self.lines or (self.misfits and (self.time == NONE).all()):
            cause = f"no class in this file fits {self.instance.name}."
            document.refuse(cause, self.root_line)
        self._note_misfits()
        document.give_notes()
        seats = [(student, index) for student, own in enumerate(self.classes_of) for index in own]
        return Timetable(self.instance, self.time, self.room, seats)

    def _root(self, given: Attributes) -> None:
        self.root_line = self.document.line
        name = given.get("name", "").strip()
        title = self.instance.title
        if not name:
            self.document.note("name", f'the solution has no name; it is taken as of "{title}".')
        elif name != title:
            self.other_name = f'this is a solution of "{name}", and the instance is "{title}".'
            if not self.outdated:
                self.document.refuse(self.other_name)

    def _misfit(self, cause: str) -> None:
        if not self.outdated:
            self.document.problem(cause)
            return
        if not self.misfits:
            self.first_misfit = (self.document.line, cause)
        self.misfits += 1

    def _unknown(self, what: str, id_: str, known: dict[str, int]) -> None:
        if id_:  # a missing id is a problem already
            self._misfit(unknown(what, id_, () if self.outdated else known))

    def _note_misfits(self) -> None:
        if self.misfits:
            line, cause = self.first_misfit
            count = plural(self.misfits, "entry", "entries")
            words = f"{cause} Left out, as no longer fitting: {count}."
            also = f" Note that {self.other_name}" if self.other_name else ""
            self.document.note("outdated", words + also, line)
        elif self.other_name:
            self.document.note("outdated", f"{self.other_name} All of it fits.", self.root_line)

    def _class(self, given: Attributes) -> None:
        id_ = self.document.id(given)
        index = self.current = self.class_at.get(id_, NONE)
        if index == NONE:
            self._unknown("class", id_, self.class_at)
            return
        if index in self.lines:
            self.document.problem(f'class "{id_}" is already on line {self.lines[index]}.')
        self.lines[index] = self.document.line
        room = clean(given.get("room", "")).strip()
        if room and room not in self.room_at:
            self._unknown("room", room, self.room_at)
            return
        if any(given.get(name, "").strip() for name in ("days", "start", "weeks")):
            self.time[index] = self._option(index, given)
            if self.time[index] == NONE:
                return
        self.room[index] = self.room_at[room] if room else NONE

    def _option(self, index: int, given: Attributes) -> int:
        """The place of the written time among those of the class, or NONE."""
        document = self.document
        instance = self.instance
        known = document.problems
        for name, length in (("days", instance.days), ("weeks", instance.weeks)):
            value = given.get(name, "").strip()
            if value and len(value) != length:
                self._misfit(wrong_length(name, value, length))
                return NONE
        days = document.bits(given, "days", instance.days)
        start = document.number(given, "start", limits.NUMBER)
        weeks = document.bits(given, "weeks", instance.weeks)
        if document.problems > known:
            return NONE
        one = instance.classes[index]
        for option, at in enumerate(one.times):
            time = instance.times[at]
            if time.start == start and time.days == days and time.weeks == weeks:
                return option
        written = " ".join(f'{name}="{given[name]}"' for name in ("days", "start", "weeks"))
        self._misfit(f'{written} is not among the times of class "{one.id}".')
        return NONE

    def _student(self, given: Attributes) -> None:
        if self.current == NONE:
            return
        instance = self.instance
        id_ = self.document.id(given)
        student = self.student_at.get(id_, NONE)
        if student == NONE:
            self._unknown("student", id_, self.student_at)
            return
        course = instance.positions[self.current].course
        if self.outdated and course not in instance.students[student].courses:
            self._misfit(
                f'student "{id_}" does not ask for course "{instance.courses[course].id}".'
            )
            return
        own = self.classes_of[student]
        if self.current not in own[-1:]:
            own.append(self.current)
        self.document.limit(len(own), limits.SEATS_OF_ONE_STUDENT, "classes of one student")


def write_timetable(
    timetable: Timetable,
    path: str | os.PathLike[str],
    seconds: float | None = None,
    cores: int | None = None,
) -> None:
    """In the form that the competition takes. `seconds` and `cores` are those of the search."""
    about = {"name": timetable.instance.title}
    if seconds is not None:
        about["runtime"] = f"{seconds:.1f}"
    if cores is not None:
        about["cores"] = str(cores)
    about["technique"] = f"fairtt {VERSION}"
    for name in _SIGNATURE:
        about[name] = os.environ.get(f"FAIRTT_{name.upper()}") or "unknown"
    streams.write_lines(Path(path), _lines(timetable, about))


def _lines(timetable: Timetable, about: dict[str, str]) -> Iterator[str]:
    instance = timetable.instance
    students = [f"    <student id={quoted(student.id)}/>" for student in instance.students]
    listed = " ".join(f"{name}={quoted(value)}" for name, value in about.items())
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f"<solution {listed}>"
    for index, one in enumerate(instance.classes):
        tag = f"class id={quoted(one.id)}"
        if time := timetable.time_of(index):
            days = bit_string(time.days, instance.days)
            weeks = bit_string(time.weeks, instance.weeks)
            tag += f' days="{days}" start="{time.start}" weeks="{weeks}"'
        if timetable.room[index] != NONE:
            tag += f" room={quoted(instance.rooms[timetable.room[index]].id)}"
        if attending := timetable.students_of[index]:
            yield f"  <{tag}>"
            yield from (students[student] for student in attending)
            yield "  </class>"
        else:
            yield f"  <{tag}/>"
    yield "</solution>"
