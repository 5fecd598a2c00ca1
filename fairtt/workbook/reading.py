"""Reads a workbook's sheets as one week that repeats, or as a term."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairtt.curriculum.formats.listing import Listing
from fairtt.curriculum.model.instance import Instance
from fairtt.enrolment.model.instance import Instance as Term
from fairtt.shapes.records import Closure
from fairtt.shapes.rule_table import ClosureKind
from fairtt.tables import names
from fairtt.tables.sheets import Sheet
from fairtt.workbook import grid
from fairtt.workbook import rooms as room_sheet
from fairtt.workbook.classes import is_sum
from fairtt.workbook.entries import Entries
from fairtt.workbook.finding import find_tables
from fairtt.workbook.grid import Sheets, Workbook
from fairtt.workbook.lookalikes import warn_of_lookalikes
from fairtt.workbook.narrowing import narrowed
from fairtt.workbook.seats import students_of
from fairtt.workbook.term_reading import read_term, states_a_term
from fairtt.workbook.weights import read_weights


def read(found: Sequence[Sheet], source: str, name: str) -> Instance | Term:
    listing = Listing(source, is_workbook=True)
    sheets = find_tables(found, source, listing.reader)
    is_term = states_a_term(sheets)
    book = grid.open_workbook(listing, sheets, is_term)
    if is_term or book.week.own_slots:
        return read_term(narrowed(book, is_term=True), name)
    return _read_week(narrowed(book, is_term=False), name)


def _read_week(book: Workbook, name: str) -> Instance:
    reader = book.reader
    groups, attendance = grid.read_attendance(book, {})
    classes = attendance.classes
    students = students_of(reader, classes, attendance)
    instance = grid.grid_of(book, attendance, list(attendance.curricula()), students, name)
    instance = _with_absences_folded(grid.constrained(book, instance, classes))
    is_office = groups.uses_years or _is_office(book.sheets, book.entries)
    rules = read_weights(book.sheets["Rules"], instance, reader, is_office)
    instance = replace(instance, labels=instance.labels._replace(rules=rules))
    if any(instance.shapes):
        grid.require_short_days(book)
    grid.require_fitting(reader, instance, classes)
    warn_of_lookalikes(reader, instance, book.sheets)
    return book.listing.finish(instance)


def _is_office(sheets: Sheets, entries: Entries) -> bool:
    """Whether the workbook says anything that one made for the rules UD2 could not."""
    if entries.groups or sheets["Availability"].rows or "Lectures" not in sheets["Courses"].columns:
        return True
    return any(
        any((entry.groups, entry.type, entry.preferred_rooms, entry.basket, entry.shift))
        or is_sum(entry.duration)
        or (names.means_nobody(entry.students) and not room_sheet.means_no_room(entry.rooms))
        for entry in entries.courses
    )


def _with_absences_folded(instance: Instance) -> Instance:
    """A course's hard closures go into `unavailable`."""

    def is_plain(closure: Closure) -> bool:
        teacher = closure.kind == ClosureKind.GROUP and closure.who >= len(instance.curricula)
        return closure.weight is None and (teacher or closure.kind == ClosureKind.COURSE)

    # Where nothing else is used, a teacher's absence is their courses', as in a benchmark file.
    shapes = instance.shapes
    plain = not any(shapes._replace(closures=())) and all(map(is_plain, shapes.closures))
    kept = []
    for closure in shapes.closures:
        if plain or (closure.kind == ClosureKind.COURSE and closure.weight is None):
            instance.unavailable[np.ix_(instance.courses_under(closure), closure.periods)] = True
        else:
            kept.append(closure)
    return replace(instance, shapes=shapes._replace(closures=tuple(kept)))
