"""An instance as a set of tables: the sheets of a workbook, or a folder of CSV files."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fairtt.errors import suggestion, warn
from fairtt.formats import sheets
from fairtt.formats.cells import Reader, Row, clock_time, is_number
from fairtt.formats.draft import Draft, pairs
from fairtt.formats.sheets import Sheet, Table, heading
from fairtt.model.instance import WEEKDAYS, Instance


class Layout(NamedTuple):
    other_names: str
    columns: dict[str, str]  # each with its other headings
    required: int  # the first so many
    help: str


LAYOUTS = {
    "Courses": Layout(
        "course",
        {
            "Course": "name id coursename",
            "Teacher": "lecturer instructor",
            "Lectures": "lecturesperweek",
            "Students": "size enrolment enrollment",
            "Min days": "minworkingdays minimumdays minimumworkingdays",
            "Double lectures": "double doubles",
        },
        4,
        "One row per course. Lectures: how many slots it needs each week. Min days (optional): "
        "over how many days they should be spread. Double lectures (optional; rules UD4): yes if "
        "two lectures on one day should follow each other in one room.",
    ),
    "Rooms": Layout(
        "room",
        {"Room": "name id", "Capacity": "seats size", "Building": "site"},
        2,
        "One row per room, with its number of seats. Building is optional (rules UD5).",
    ),
    "Curricula": Layout(
        "curriculum curriculums",
        {"Curriculum": "curricula name id", "Course": "courses"},
        2,
        "A curriculum is a group of students who take the same courses, which therefore never "
        "overlap. One row per course of each curriculum. Fairness is between curricula.",
    ),
    "Week": Layout(
        "days",
        {"Day": "days dayname", "Start": "starts from starttime", "End": "ends to endtime",
         "Slot": "slots period"},
        1,
        "Two lists side by side: the teaching days, and the slots that every day has, with their "
        "start and end times. Without times, number the slots from 0 in a column named Slot.",
    ),
    "Unavailability": Layout(
        "unavailable unavailabilities unavailabilityconstraints",
        {"Day": "", "Slot": "time period start", "Course": "", "Teacher": "lecturer"},
        1,
        "Optional. When a course or a teacher cannot be timetabled: fill in one of the two. Slot "
        "is a start time, or a number from 0. An empty Slot means the whole day, and an empty "
        "Day means every day.",
    ),
    "Unsuitable rooms": Layout(
        "roomconstraints unsuitable",
        {"Course": "", "Room": ""},
        2,
        "Optional (rules UD3 and UD4). One row per room that a course should not be given.",
    ),
    "Settings": Layout(
        "",
        {"Setting": "", "Value": ""},
        2,
        "Optional. Name: a title for reports. Daily minimum and Daily maximum (rules UD3 to UD5): "
        "how many lectures a curriculum should have on a day that has any.",
    ),
}  # fmt: skip
_REQUIRED = ("Courses", "Rooms", "Curricula", "Week")
_NAMES = {
    key: name
    for name, layout in LAYOUTS.items()
    for key in (heading(name), *layout.other_names.split())
}


def sheet_kind(name: str) -> str | None:
    # Spreadsheet programs save a sheet as "workbook - Sheet.csv".
    return _NAMES.get(heading(name)) or _NAMES.get(heading(name.rpartition("-")[2]))


def parse(found: Sequence[Sheet], source: str) -> Draft:
    draft = Draft(source, curricula_repeat=True)
    tables = _tables(found, source, draft.reader)
    courses, rooms = tables["Courses"], tables["Rooms"]
    for row in courses.rows:
        name, teacher, lectures, students, min_days, double = row.fields
        fields = [name, teacher, lectures, min_days or "0", students, double]
        draft.courses.append(
            row._replace(fields=fields[: 5 + ("Double lectures" in courses.columns)])
        )
    for row in rooms.rows:
        draft.rooms.append(row._replace(fields=row.fields[: 2 + ("Building" in rooms.columns)]))
    _curricula(draft, tables["Curricula"])
    _week(draft, tables["Week"])
    for row in tables["Unavailability"].rows if "Unavailability" in tables else ():
        day, slot, course, teacher = row.fields
        if bool(course) == bool(teacher):
            draft.reader.problem(row, "name either a course or a teacher.")
        elif not day and not slot:
            draft.reader.problem(row, "name a day, a slot or both.")
        else:
            draft.unavailable.append(row._replace(fields=[course, day, slot, teacher]))
    if "Unsuitable rooms" in tables:
        draft.unsuitable = tables["Unsuitable rooms"].rows
    if "Settings" in tables:
        _settings(draft, tables["Settings"])
    return draft


def _tables(found: Sequence[Sheet], source: str, reader: Reader) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for sheet in found:
        kind = sheet_kind(sheet.name)
        if kind is None:
            if sheet.rows and heading(sheet.name) != "readme":
                warn(f"{sheet.place} is not used.{suggestion(sheet.name, LAYOUTS)}")
        elif kind in tables:
            reader.problem(Row(sheet.place, 0, ()), f"a second table of {kind}; keep one.")
        else:
            _, columns, required, _ = LAYOUTS[kind]
            tables[kind] = sheets.find_table(sheet, columns, required, reader, kind == "Curricula")
    if lacking := [kind for kind in _REQUIRED if kind not in tables]:
        reader.problem(
            Row(source, 0, ()),
            f"there is no sheet or CSV file named {', '.join(lacking)}. "
            "For a template, run: fairtt-dist convert example template.xlsx",
        )
    if lacking or (reader.problems and not all(tables[kind].columns for kind in _REQUIRED)):
        reader.finish()
    return tables


def _curricula(draft: Draft, table: Table) -> None:
    """A row may list several courses, and may leave the curriculum to the row above."""
    known, name = {row.fields[0] for row in draft.courses}, ""
    for row in table.rows:
        name = row.fields[0] or name
        courses: list[str] = []
        for cell in filter(None, row.fields[1:]):
            listed = [cell] if cell in known else cell.replace(";", ",").split(",")
            courses += filter(None, map(str.strip, listed))
        draft.curricula.append(row._replace(fields=[name, *courses]))


def _week(draft: Draft, table: Table) -> None:
    read = draft.reader
    days = [row for row in table.rows if row.fields[0]]
    slots = [row for row in table.rows if any(row.fields[1:])]
    names = [row.fields[0] for row in days]
    draft.days, draft.slots = len(days), len(slots)
    if not days or not slots:
        read.problem(Row(draft.source, 0, ()), "Week needs at least one day and one slot.")
    if any(map(is_number, names)):
        _require_numbered(read, days, 0, "days")
    else:
        draft.day_names = tuple(names)
        odd = [row for row in days if row.fields[0].title() not in WEEKDAYS]
        if len(odd) == 1 and len(days) > 3:
            warn(f'{odd[0].place}: "{odd[0].fields[0]}" is no weekday, and is read as a day.')
        seen = set()
        for row, name in zip(days, names, strict=True):
            if read.name(row, name, "day").casefold() in seen:
                read.problem(row, f'duplicate day "{name}": list each day once.')
            seen.add(name.casefold())
    if not any(row.fields[1] or row.fields[2] for row in slots):
        _require_numbered(read, slots, 3, "slots")
        return
    times: list[tuple[str, str]] = []
    for row in slots:
        start, end = clock_time(row.fields[1]), clock_time(row.fields[2])
        if start is None or end is None:
            read.problem(row, f'"{row.fields[1]}" to "{row.fields[2]}": write times such as 09:30.')
        elif end <= start or (times and start < times[-1][1]):
            read.problem(row, f"{start} to {end}: slots must be in order and must not overlap.")
        times.append((start or "", end or ""))
    draft.slot_times = tuple(times)


def _require_numbered(read: Reader, rows: list[Row], column: int, what: str) -> None:
    for position, row in enumerate(rows):
        if read.number(row, row.fields[column], what[:-1]) not in (position, None):
            read.problem(row, f"numbered {what} count 0, 1, 2, ...; this one must be {position}.")
            return


def _settings(draft: Draft, table: Table) -> None:
    known = ("Name", "Daily minimum", "Daily maximum")
    values = {}
    for row in table.rows:
        if heading(row.fields[0]) not in map(heading, known):
            draft.reader.problem(row, f'"{row.fields[0]}" is not one of {", ".join(known)}.')
        values[heading(row.fields[0])] = row.fields[1]
        least, most = values.get("dailyminimum"), values.get("dailymaximum")
        if (least or most) and heading(row.fields[0]) != "name":
            draft.daily_lectures = row._replace(fields=[least or "0", most or str(draft.slots)])
    draft.title = values.get("name", "")


def day_label(instance: Instance, day: int) -> str | int:
    return instance.day_names[day] if instance.day_names else day


def slot_label(instance: Instance, slot: int) -> str | int:
    return instance.slot_times[slot][0] if instance.slot_times else slot


def tables_of(instance: Instance) -> dict[str, list[Any]]:
    """Each table's rows, the header first."""
    courses, rooms = instance.courses, instance.rooms
    width = 5 + any(course.double_lectures is not None for course in courses)
    room_width = 2 + any(room.building is not None for room in rooms)
    slots: Sequence[Sequence[object]] = instance.slot_times or [[n] for n in range(instance.slots)]
    tables: dict[str, list[Any]] = {
        "Courses": [list(LAYOUTS["Courses"].columns)[:width]] + [
            [*c[:3], c.students, c.min_days, "yes" if c.double_lectures else "no"][:width]
            for c in courses
        ],
        "Rooms": [list(LAYOUTS["Rooms"].columns)[:room_width], *(r[:room_width] for r in rooms)],
        "Curricula": [["Curriculum", "Course"]] + [
            [group.name, name]
            for group in instance.curricula
            for name in [courses[index].name for index in group.courses] or [""]
        ],
        "Week": [["Day", "Start", "End"] if instance.slot_times else ["Day", "Slot"]] + [
            [day_label(instance, n) if n < instance.days else "", *(slots[n:n + 1] or [[]])[0]]
            for n in range(max(instance.days, instance.slots))
        ],
        "Unavailability": [["Course", "Teacher", "Day", "Slot"], *_unavailability(instance)],
        "Settings": [["Setting", "Value"], ["Name", instance.title]],
    }  # fmt: skip
    if instance.unsuitable is not None:
        tables["Unsuitable rooms"] = [["Course", "Room"]] + [
            [courses[course].name, rooms[room].name] for course, room in pairs(instance.unsuitable)
        ]
    if instance.daily_lectures:
        least, most = instance.daily_lectures
        tables["Settings"] += [["Daily minimum", least], ["Daily maximum", most]]
    return {name: tables[name] for name in LAYOUTS if name in tables}


def _unavailability(instance: Instance) -> list[Sequence[object]]:
    """What holds for all of a teacher's courses is written once, as are whole days."""
    rows: list[Sequence[object]] = []
    closed = instance.unavailable.reshape(-1, instance.days, instance.slots)
    for teacher in instance.teachers:
        shared = closed[list(teacher.courses)].all(axis=0) & (len(teacher.courses) > 1)
        owners: list[tuple[str, str, Any]] = [("", teacher.name, shared)] + [
            (instance.courses[index].name, "", closed[index] & ~shared) for index in teacher.courses
        ]
        for course, name, week in owners:
            for day, slots in enumerate(week):
                labels = [slot_label(instance, slot) for slot in slots.nonzero()[0].tolist()]
                for label in [""] if slots.all() else labels:
                    rows.append([course, name, day_label(instance, day), label])
    return rows


def render(instance: Instance) -> bytes:
    from openpyxl.styles import Alignment

    book = sheets.new_workbook()
    guide = [
        ["Sheet", "What goes there"],
        *([name, layout.help] for name, layout in LAYOUTS.items()),
        ["Next", "Replace the rows with your own. Test the workbook with: fairtt-dist check FILE. "
         "Make a timetable with: fairtt-dist solve FILE --output timetable.xlsx"],
    ]  # fmt: skip
    sheet = sheets.add_sheet(book, "Read me", guide, [18, 100])
    for row in sheet.iter_rows(min_row=2):
        sheet.row_dimensions[row[0].row].height = 50
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for name, rows in tables_of(instance).items():
        sheets.add_sheet(book, name, rows, [30, 30, 14, 14, 14, 16])
    return sheets.workbook_bytes(book)
