"""A timetable as the rows of its list."""

from collections import Counter
from collections.abc import Iterator

from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.lists.cells import (
    Cells,
    at_time,
    groups_cell,
    office_of,
    parties_listed,
    room_cell,
    section_cells,
)
from fairtt.enrolment.office.lists.finder import Finder
from fairtt.tables.clock import UnclearError
from fairtt.tables.names import key

Listed = list[tuple[int, Cells]]  # each row with its class


def rows_of(timetable: Timetable) -> Listed:
    """Section by section. A class that is not placed has a row without a time."""
    office = office_of(timetable.instance)
    rows = [row for at in range(len(office.sections)) for row in _section_rows(timetable, at)]
    return _told_apart(timetable, rows)


def _section_rows(timetable: Timetable, section: int) -> Iterator[tuple[int, Cells]]:
    instance = timetable.instance
    office = office_of(instance)
    named = section_cells(office, section)
    times = {index: timetable.time_of(index) for index in office.classes_of[section]}
    placed = {index: time for index, time in times.items() if time}
    for index in [*sorted(placed, key=placed.__getitem__), *sorted(times.keys() - placed)]:
        cells = named._replace(attendees=parties_listed(office, timetable.students_of[index]))
        if index in placed:
            cells = cells._replace(room=room_cell(instance, int(timetable.room[index])))
            yield from ((index, row) for row in at_time(instance, cells, placed[index]))
        else:
            yield index, cells


def _told_apart(timetable: Timetable, rows: Listed) -> Listed:
    """With Groups where they help, and with its full name for a row that is still mistaken."""
    instance = timetable.instance
    office = office_of(instance)
    kinds = Counter((one.course, key(one.type)) for one in office.offerings)
    if max(kinds.values(), default=0) <= 1:
        return rows
    finder = Finder(instance)
    unclear = _mistaken(finder, rows)
    if not unclear:
        return rows
    grouped = [
        (index, cells._replace(groups=groups_cell(office, office.section_of(index))))
        for index, cells in rows
    ]
    if (still := _mistaken(finder, grouped)) != unclear:
        rows = grouped
    offering_of = [position.course for position in instance.positions]
    return [
        (index, cells._replace(course=instance.courses[offering_of[index]].id))
        if offering_of[index] in still
        else (index, cells)
        for index, cells in rows
    ]


def _mistaken(finder: Finder, rows: Listed) -> set[int]:
    """The offerings with a row that would not be read back as theirs."""
    found = set()
    for index, cells in rows:
        offering = finder.instance.positions[index].course
        try:
            if finder.offering(cells, finder.times.when(cells)) != offering:
                found.add(offering)
        except UnclearError:
            found.add(offering)
    return found
