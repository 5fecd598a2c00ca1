"""The timetables and pins of a workbook's term, in the form that a file's name tells."""

from pathlib import Path
from typing import Any

from fairtt.core.errors import InputError
from fairtt.core.family import Effort
from fairtt.enrolment import exports, storage
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.lists import pins, reading, writing
from fairtt.enrolment.office.lists.pins import Pins as Pins
from fairtt.tables import text

SUFFIX = ".csv"  # of a timetable, where the user has named none


def read_timetable(instance: Instance, path: Path, outdated: bool = False) -> Timetable:
    """With `outdated`, what no longer fits the instance is left out with a warning."""
    if exports.is_xml(path):
        from fairtt.enrolment.office import competition

        return competition.read_timetable(instance, path, outdated)
    return reading.read_list(instance, path, outdated)


def read_pins(instance: Instance, path: Path) -> Pins:
    if exports.is_xml(path):
        return pins.pins_of(read_timetable(instance, path), str(path))
    return pins.read_pins(instance, path)


def timetable_of(instance: Instance, given: Any, outdated: bool = False) -> Timetable:
    """From a `Timetable`, perhaps of another version of the workbook, or a stored row's."""
    if not isinstance(given, Timetable) or given.instance.office is None:
        return storage.timetable_of(instance, given, outdated)
    if given.instance is instance:
        return given
    if given.instance.hash == instance.hash:
        return Timetable(instance, given.time, given.room, given.seats)
    return reading.carried_over(given, instance, outdated)


def require_writable(instance: Instance, path: Path) -> None:
    if exports.is_xml(path):
        exports.require_timetable_path(path)
        return
    if path.suffix.lower() not in writing.SUFFIXES:
        raise InputError(
            f"{path}: the timetable of a term with weeks, sections or enrolments is written as "
            ".xlsx or .csv, or as .xml for other solvers. `export` makes calendars from it, and "
            "`report` makes a page."
        )
    text.require_writable(path)
    writing.require_not_term(instance, path)


def write_timetable(timetable: Timetable, path: Path, effort: Effort | None = None) -> None:
    require_writable(timetable.instance, path)
    if exports.is_xml(path):
        from fairtt.enrolment.office import competition

        competition.write_timetable(timetable, path, effort)
    else:
        writing.write_list(timetable, path)


def write_part(timetable: Timetable, name: str, path: Path) -> None:
    """The week of one student, group, teacher, room or section."""
    if exports.is_xml(path):
        write_timetable(writing.part_of(timetable, name), path)
    else:
        require_writable(timetable.instance, path)
        writing.write_part(timetable, name, path)
