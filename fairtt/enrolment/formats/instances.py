"""Instances in the XML of ITC2019, gzipped or not."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from fairtt.enrolment.formats.document import Document, quoted, root_of
from fairtt.enrolment.formats.linking import link
from fairtt.enrolment.formats.listing import Listing
from fairtt.enrolment.model.distributions import type_of
from fairtt.enrolment.model.instance import NONE, Instance, Time, bit_string
from fairtt.tables import streams

_TWO_HYPHENS = re.compile("-(?=-)")  # which no comment may hold


def recognises(path: Path) -> bool:
    return root_of(path) == "problem"


def read_instance(path: str | os.PathLike[str]) -> Instance:
    file = Path(path)
    listing = Listing(Document(file))
    listing.read()
    unpacked = file.with_suffix("") if file.suffix.lower() == ".gz" else file
    return link(listing, unpacked.stem)


def write_instance(
    instance: Instance, path: str | os.PathLike[str], named: Instance | None = None
) -> None:
    """It has no DOCTYPE, whose address other programs would try to fetch.

    `named` has the same rooms, courses, classes and students. Their ids are written as comments.
    """
    streams.write_lines(Path(path), _Writer(instance, named).lines())


class _Writer:
    def __init__(self, instance: Instance, named: Instance | None) -> None:
        self.instance = instance
        self.named = named
        # Each of these is written many times.
        self.rooms = [quoted(room.id) for room in instance.rooms]
        self.classes = [quoted(one.id) for one in instance.classes]
        self.courses = [quoted(course.id) for course in instance.courses]
        self.times = [self._time(time) for time in instance.times]

    def lines(self) -> Iterator[str]:
        instance = self.instance
        sizes = (
            f'nrDays="{instance.days}" slotsPerDay="{instance.slots}" nrWeeks="{instance.weeks}"'
        )
        weights = " ".join(
            f'{name}="{value}"' for name, value in instance.weights._asdict().items()
        )
        yield '<?xml version="1.0" encoding="UTF-8"?>'
        yield f"<problem name={quoted(instance.title)} {sizes}>"
        yield f"  <optimization {weights}/>"
        yield from self._rooms()
        yield from self._courses()
        yield from self._distributions()
        yield from self._students()
        yield "</problem>"

    def _comment(self, records: str, at: int) -> str:
        if self.named is None:
            return ""
        name = quoted(getattr(self.named, records)[at].id)
        return f" <!-- {_TWO_HYPHENS.sub('- ', name)} -->"

    def _time(self, time: Time) -> str:
        days = bit_string(time.days, self.instance.days)
        weeks = bit_string(time.weeks, self.instance.weeks)
        return f'days="{days}" start="{time.start}" length="{time.length}" weeks="{weeks}"'

    def _rooms(self) -> Iterator[str]:
        yield "  <rooms>"
        for at, room in enumerate(self.instance.rooms):
            tag = f'<room id={self.rooms[at]} capacity="{room.capacity}">'
            yield f"    {tag}{self._comment('rooms', at)}"
            for other, slots in room.travel:
                yield f'      <travel room={self.rooms[other]} value="{slots}"/>'
            for time in room.closed:
                yield f"      <unavailable {self._time(time)}/>"
            yield "    </room>"
        yield "  </rooms>"

    def _courses(self) -> Iterator[str]:
        yield "  <courses>"
        for at, course in enumerate(self.instance.courses):
            yield f"    <course id={quoted(course.id)}>{self._comment('courses', at)}"
            for config in course.configs:
                yield f"      <config id={quoted(config.id)}>"
                for subpart in config.subparts:
                    yield f"        <subpart id={quoted(subpart.id)}>"
                    for index in subpart.classes:
                        yield from self._class(index)
                    yield "        </subpart>"
                yield "      </config>"
            yield "    </course>"
        yield "  </courses>"

    def _class(self, index: int) -> Iterator[str]:
        one = self.instance.classes[index]
        parent = "" if one.parent == NONE else f" parent={self.classes[one.parent]}"
        no_room = "" if one.rooms else ' room="false"'
        tag = f'<class id={quoted(one.id)} limit="{one.limit}"{parent}{no_room}>'
        yield f"          {tag}{self._comment('classes', index)}"
        for room, penalty in zip(one.rooms, one.room_penalties, strict=True):
            yield f'            <room id={self.rooms[room]} penalty="{penalty}"/>'
        for time, penalty in zip(one.times, one.time_penalties, strict=True):
            yield f'            <time {self.times[time]} penalty="{penalty}"/>'
        yield "          </class>"

    def _distributions(self) -> Iterator[str]:
        yield "  <distributions>"
        for distribution in self.instance.distributions:
            penalty = distribution.penalty
            price = 'required="true"' if penalty is None else f'penalty="{penalty}"'
            yield f'    <distribution type="{type_of(distribution)}" {price}>'
            for index in distribution.classes:
                yield f"      <class id={self.classes[index]}/>"
            yield "    </distribution>"
        yield "  </distributions>"

    def _students(self) -> Iterator[str]:
        yield "  <students>"
        for at, student in enumerate(self.instance.students):
            yield f"    <student id={quoted(student.id)}>{self._comment('students', at)}"
            for course in student.courses:
                yield f"      <course id={self.courses[course]}/>"
            yield "    </student>"
        yield "  </students>"
