"""Reads a workbook as a term: with weeks, sections, patterns of days or listed students.

The other sheets are read as for one week, with each section as a course of its own on the grid.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.instance import Instance as Grid
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.instance import Instance
from fairtt.tables.cells import Row
from fairtt.tables.tables import heading
from fairtt.workbook import grid as steps
from fairtt.workbook.attendance import Attendance
from fairtt.workbook.class_times import ClassTimes, Timing
from fairtt.workbook.classes import Class, marked
from fairtt.workbook.enrolments import read_enrolments
from fairtt.workbook.entries import CourseEntry
from fairtt.workbook.grid import Sheets, Workbook
from fairtt.workbook.headcount import count_in_leaves
from fairtt.workbook.layouts import LAYOUTS, TERM_COLUMNS
from fairtt.workbook.lookalikes import warn_of_lookalikes
from fairtt.workbook.parties import Parties, with_ungrouped
from fairtt.workbook.patterns import PatternReader
from fairtt.workbook.seats import Listed, students_of
from fairtt.workbook.sections import Plan, Sectioning, read_asked
from fairtt.workbook.settings import weeks_setting
from fairtt.workbook.spelling import NewNames
from fairtt.workbook.students import ListedStudent, count_in_rows, group_cells, listed_students
from fairtt.workbook.term_building import TermBuilder, Timings, without_shared
from fairtt.workbook.term_weeks import read_term_weeks
from fairtt.workbook.travel import read_travel, remark_on_rooms_without_building
from fairtt.workbook.weights import read_term_weights

Value = TypeVar("Value")


def states_a_term(sheets: Sheets) -> bool:
    """By its cells. The slots of its days can make a workbook a term too."""
    columns = [list(LAYOUTS["Courses"].columns).index(name) for name in TERM_COLUMNS]
    if any(row.fields[at] for row in sheets["Courses"].rows for at in columns):
        return True
    has_rows = sheets["Enrolments"].rows or sheets["Travel"].rows
    return bool(has_rows or weeks_setting(sheets["Settings"]))


def read_term(book: Workbook, name: str) -> Instance:
    reader = book.reader
    sheets = book.sheets
    _require_short_week(book)
    timings, courses = _timings(book)
    book = book._replace(entries=book.entries._replace(courses=courses))
    asked = [read_asked(reader, entry) for entry in courses]

    enrolled = read_enrolments(sheets["Enrolments"], reader)
    groups, attendance = steps.read_attendance(book, group_cells(enrolled))
    students = listed_students(reader, enrolled, groups, attendance)
    listed = Listed(
        in_row=count_in_rows(students),
        in_leaf=count_in_leaves(reader, attendance.tree, students),
        shared_rows={row for row, own in enumerate(asked) if own.may_be_shared},
    )
    seats = students_of(reader, attendance.classes, attendance, listed)
    curricula = list(attendance.curricula())
    grid = steps.grid_of(book, attendance, curricula, seats, name)
    _require_distinct_names(book, students, attendance, grid)

    sectioning = Sectioning(attendance, curricula, grid, listed, asked)
    _require_few_classes(book, grid, attendance.classes, sectioning.plans)
    warn_of_lookalikes(reader, grid, sheets)
    classes = [
        one._replace(fewest_slots=timings.fewest_slots(one.position)) for one in attendance.classes
    ]
    grid, classes = _with_sections(grid, classes, sectioning.plans)
    grid = steps.constrained(book, with_ungrouped(grid) if students else grid, classes)
    steps.require_fitting(reader, without_shared(grid, classes), classes)
    rules = read_term_weights(sheets["Rules"], reader)
    buildings = [room.building or "" for room in grid.rooms]
    travel = read_travel(sheets["Travel"], buildings, book.week.has_clock, reader)
    if travel:
        remark_on_rooms_without_building(reader, book.rooms)
    _remark_on_unused(book, students, grid)
    if not grid.lectures and not reader.problems:
        reader.problem(book.whole, "no course has any lectures.")
    reader.finish()

    parties = Parties(grid, attendance.tree, sectioning, students)
    return TermBuilder(book, grid, classes, sectioning.plans, parties, timings).build(travel, rules)


def _require_short_week(book: Workbook) -> None:
    known = len(book.reader.problems)
    steps.require_short_days(book)
    if book.week.days > limits.DAYS:
        book.reader.problem(
            book.sheets["Week"].rows[0],
            f"{book.week.days} days are over the limit of {limits.DAYS} for a term. List the days "
            "of one week, and say under Weeks in which weeks a course is held.",
        )
    if len(book.reader.problems) > known:
        book.reader.finish()


def _timings(book: Workbook) -> tuple[Timings, list[CourseEntry]]:
    """Also the rows, with Lectures where a Pattern says it, and no Pattern that says nothing.

    Their Weeks are in one spelling, since they may become part of a name.
    """
    reader = book.reader
    cells = [(entry.row, entry.weeks) for entry in book.entries.courses]
    weeks = read_term_weeks(reader, weeks_setting(book.sheets["Settings"]), cells)
    times = ClassTimes(book.week, book.breaks)
    patterns = PatternReader(reader, times)
    sound: dict[tuple[str, ...], Timing] = {}  # by the cells, which most rows share
    timings = []
    entries = []
    for at, entry in enumerate(book.entries.courses):
        one = entry._replace(weeks=weeks.in_words(at))
        known = len(reader.problems)
        typed = (one.pattern, one.minutes, one.lectures, one.duration)
        timing = sound.get(typed) or patterns.read(one.row, one.course, *typed)
        timings.append(timing)
        is_refused = len(reader.problems) > known
        if not is_refused:
            sound[typed] = timing
        if timing.patterns or (one.pattern and is_refused):
            entries.append(one._replace(lectures=one.lectures or str(timing.lectures or 1)))
        else:
            entries.append(one._replace(pattern=""))
    return Timings(times, weeks, timings), entries


def _require_distinct_names(
    book: Workbook, students: list[ListedStudent], attendance: Attendance, grid: Grid
) -> None:
    groups = {*attendance.tree.rows, *(group.name for group in grid.curricula)}
    for student in students:
        if student.name in groups:
            book.reader.problem(
                student.row,
                f'"{student.name}" is a student and a group, so a timetable could not tell them '
                "apart. Rename one. A group's courses belong under Groups in Courses.",
            )


def _require_few_classes(
    book: Workbook, grid: Grid, classes: list[Class], plans: list[Plan]
) -> None:
    count = sum(
        plans[one.position].sections * (1 if one.entry.pattern else max(course.lectures, 1))
        for one, course in zip(classes, grid.courses, strict=True)
    )
    if count > limits.CLASSES:
        cause = f"the lectures of all sections are {count:,}, over the limit of {limits.CLASSES:,}."
        book.reader.problem(book.whole, cause)
        book.reader.finish()


def _with_sections(grid: Grid, classes: list[Class], plans: list[Plan]) -> tuple[Grid, list[Class]]:
    """Each course once for each section of its row. A group is in all that it may be given."""
    new_names = NewNames(name for one in classes for name in (one.name, one.origin.course))
    sources: list[int] = []
    found: list[Class] = []
    for row, of_row in groupby(range(len(classes)), lambda at: classes[at].position):
        own = list(of_row)
        for number in range(1, plans[row].sections + 1):
            sources += own
            for one in (classes[at] for at in own):
                if plans[row].sections == 1:
                    found.append(one)
                    continue
                length = [plural(one.duration, "slot")] if len(own) > 1 else []
                name = marked(one.origin.course, [*one.marks, f"section {number}", *length])
                found.append(one._replace(name=new_names.like(name), section=number))
    copies: list[list[int]] = [[] for _ in classes]
    for at, source in enumerate(sources):
        copies[source].append(at)

    def repeated(values: Sequence[Value]) -> tuple[Value, ...]:
        return tuple(values[source] for source in sources) if values else ()

    def all_copies(courses: Iterable[int]) -> tuple[int, ...]:
        return tuple(at for course in courses for at in copies[course])

    courses = zip(repeated(grid.courses), found, strict=True)
    wishes = grid.shapes.room_wishes
    return replace(
        grid,
        courses=tuple(course._replace(name=one.name) for course, one in courses),
        curricula=tuple(one._replace(courses=all_copies(one.courses)) for one in grid.curricula),
        unavailable=grid.unavailable[sources],
        shapes=grid.shapes._replace(
            durations=repeated(grid.shapes.durations),
            teachers=repeated(grid.shapes.teachers),
            rooms=repeated(grid.shapes.rooms),
            room_wishes=tuple(one._replace(course=at) for one in wishes for at in copies[one[0]]),
        ),
        labels=grid.labels._replace(
            origins=tuple(one.origin for one in found), rooms=(), shifts=()
        ),
    ), found


def _remark_on_unused(book: Workbook, students: list[ListedStudent], grid: Grid) -> None:
    """What only the rules UD1 to UD5 count, and limits that reach no listed student."""
    reader = book.reader
    sheets = book.sheets
    entries = book.entries.courses
    spread = "a course is spread over as many days as it can be, by the term twice a day."
    if asking := [entry for entry in entries if entry.min_days not in ("", "0")]:
        reader.doubt(asking[0].row, f"Min days has no penalty of its own here: {spread}")
    if doubled := [course.name for course in grid.courses if course.double_lectures]:
        reader.doubt(
            next(entry.row for entry in entries if entry.double_lectures),
            f"Double lectures only lets {some(doubled, 3)} meet twice a day. For two slots in a "
            "row, write 2 under Duration.",
        )
    if rows := sheets["Unsuitable rooms"].rows:
        remedy = "List the rooms that suit a course under Rooms in Courses."
        reader.doubt(rows[0], f"Unsuitable rooms is not used in a term. {remedy}")
    for row in sheets["Settings"].rows:
        if heading(row.fields[0]) in ("dailyminimum", "dailymaximum") and row.fields[1]:
            remedy = "Write it in the sheet Limits, as min or max slots a day."
            reader.doubt(row, f"{row.fields[0]} is not used in a term. {remedy}")
    if students and (row_of_groups := _first_limit_of_groups(book, grid)):
        reader.doubt(
            row_of_groups,
            "a limit counts a group's own classes, and not the courses that students enrol in.",
        )


def _first_limit_of_groups(book: Workbook, grid: Grid) -> Row | None:
    teachers = {teacher.name for teacher in grid.teachers}
    for row in book.sheets["Limits"].rows:
        curriculum, either = row.fields[3:5]
        if curriculum or (either and either not in teachers):
            return row
    return None
