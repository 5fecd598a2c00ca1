"""The rows of Courses, Groups and Curricula, with their cells by name."""

from collections.abc import Mapping
from typing import NamedTuple

from fairtt.tables import tables
from fairtt.tables.cells import Reader, Row
from fairtt.tables.tables import Table


class CourseEntry(NamedTuple):
    """After `row`, the fields are in the order of the layout's columns."""

    row: Row
    course: str
    teacher: str
    lectures: str
    students: str
    min_days: str
    double_lectures: str
    duration: str
    rooms: str
    groups: str
    type: str
    preferred_rooms: str
    basket: str
    shift: str
    year: str
    weeks: str
    sections: str
    max_size: str
    pattern: str
    minutes: str


class GroupEntry(NamedTuple):
    row: Row
    group: str
    part_of: str
    students: str
    year: str


class CurriculumEntry(NamedTuple):
    row: Row
    curriculum: str
    courses: str
    year: str


class Entries(NamedTuple):
    courses: list[CourseEntry]
    groups: list[GroupEntry]
    curricula: list[CurriculumEntry]


def entries_of(sheets: Mapping[str, Table], reader: Reader) -> Entries:
    courses = tables.without_sums(sheets["Courses"], (2, 3, 4, 6, 15, 16, 18), reader)
    groups = tables.without_sums(sheets["Groups"], (2,), reader)
    return Entries(
        [CourseEntry(row, *row.fields) for row in courses],
        [GroupEntry(row, *row.fields) for row in groups],
        _curricula(sheets["Curricula"]),
    )


def _curricula(table: Table) -> list[CurriculumEntry]:
    """A row may leave the curriculum to the row above, and then its year too."""
    found: list[CurriculumEntry] = []
    for row in table.rows:
        curriculum, courses, year = row.fields
        if found and not curriculum:
            curriculum = found[-1].curriculum
            year = year or found[-1].year
        found.append(CurriculumEntry(row, curriculum, courses, year))
    return found
