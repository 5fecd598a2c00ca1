"""Reads the sheets that say what there is, and puts the instance together."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairtt.core.errors import plural, suggestion
from fairtt.curriculum.formats.listing import Listing
from fairtt.curriculum.model.instance import Instance, Labels
from fairtt.curriculum.model.rule_table import (
    ClosureKind,
)
from fairtt.curriculum.model.shapes import MOST_SLOTS, NO_ROOM, Closure, Shapes
from fairtt.tables import names, tables
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key
from fairtt.tables.sheets import Sheet
from fairtt.tables.tables import HOW_TO_SKIP, Table, heading
from fairtt.tables.times import minutes
from fairtt.workbook.constraints import Constraints
from fairtt.workbook.layouts import LAYOUTS, REQUIRED, has_own_name, sheet_kind
from fairtt.workbook.week import read_week

_LIMITING_SHEET = re.compile(
    r"avail|constraint|limit|rule|wish|prefer|holiday|closed|closure|absen|block|fixed|relation|"
    r"break|away|leave|restrict|suitab|clash|conflict|busy|days? ?off",
    re.IGNORECASE,
)
_NO_ROOM = ("none", "noroom", "online", "remote")
_ANY_ROOM = ("any", "anyroom", "all", "*")
_EMPTY = Table({}, [])


def read(found: Sequence[Sheet], source: str, name: str) -> Instance:
    listing = Listing(source, is_workbook=True)
    reader = listing.reader
    sheets = defaultdict(lambda: _EMPTY, _tables(found, source, reader))
    week, breaks = read_week(sheets["Week"], reader, source)
    listing.days = week.days
    listing.slots = week.slots
    listing.day_names = tuple(week.day_names) if week.day_names else None
    listing.slot_times = tuple(week.slot_times) if week.slot_times else None
    courses = tables.without_sums(sheets["Courses"], (2, 3, 4, 6), reader)
    rooms = tables.without_sums(sheets["Rooms"], (1,), reader)
    mentioned = [row.fields[5] for row in sheets["Unavailability"].rows]
    mentioned += [row.fields[2] for row in sheets["Limits"].rows]
    teachers = names.define(reader, [(r, r.fields[1]) for r in courses], "teacher", mentioned)
    _fill(listing, sheets, courses, rooms, teachers)
    instance = listing.assemble(name)
    features = names.define(reader, [(row, _as_list(row.fields[3])) for row in rooms], "feature")
    asked, room_lists = _room_lists(reader, instance, courses, features)
    durations = _durations(reader, instance, sheets["Courses"], courses)
    shapes = Shapes(
        durations if max(durations) > 1 else (),
        tuple(map(tuple, teachers)) if any(len(own) != 1 for own in teachers) else (),
        room_lists if any(own is not None for own in room_lists) else (),
    )
    labels = Labels(tuple(week.slot_labels), tuple(map(tuple, features)) * any(features), asked)
    instance = _constrained(replace(instance, shapes=shapes, labels=labels), sheets, breaks, reader)
    _require_fitting(reader, instance, courses, source)
    return listing.finish(instance)


def _tables(found: Sequence[Sheet], source: str, reader: Reader) -> dict[str, Table]:
    read: dict[str, Table] = {}
    for sheet in sorted(found, key=lambda sheet: not has_own_name(sheet.name)):
        kind = sheet_kind(sheet.name)
        if kind is None or (kind in read and not has_own_name(sheet.name)):
            _report_unread(sheet, reader)
        elif kind in read:
            reader.problem(Row(sheet.place, 0, ()), f"a second table of {kind}; keep one.")
        else:
            layout = LAYOUTS[kind]
            spill = "Course" * (kind == "Curricula")
            read[kind] = tables.find_table(sheet, layout.columns, layout.required, reader, spill)
    if lacking := [kind for kind in REQUIRED if kind not in read]:
        reader.problem(
            Row(source, 0, ()),
            f"there is no sheet or CSV file named {', '.join(lacking)}. "
            "For a template, run: fairtt-dist new template.xlsx",
        )
    if lacking or (reader.problems and not all(read[kind].columns for kind in REQUIRED)):
        reader.finish()
    return read


def _report_unread(sheet: Sheet, reader: Reader) -> None:
    if not sheet.rows or heading(sheet.name) == "readme":
        return
    header = sheet.rows[0].fields
    is_timetable = {"course", "room", "day"} <= set(map(heading, header))
    limiting = r"(?i)\b(days?|slots?|max\w*|unavail\w*|avail\w*|away)\b"
    by_header = len(header) > 1 and any(re.search(limiting, text) for text in header)
    looks = _LIMITING_SHEET.search(sheet.name) or (by_header and not is_timetable)
    hint = suggestion(sheet.name, LAYOUTS)
    if looks and len(sheet.rows) > 1 and not sheet.name.startswith("#"):
        reader.problem(
            Row(sheet.place, 0, ()),
            f"this looks as if it limits the timetable, and cannot be read.{hint} The sheets are "
            f"{', '.join(LAYOUTS)}. {HOW_TO_SKIP}",
        )
    else:
        reader.doubt(Row(sheet.place, 0, ()), f"it is not used.{hint}")


def _fill(
    listing: Listing,
    sheets: dict[str, Table],
    courses: list[Row],
    rooms: list[Row],
    teachers: list[list[str]],
) -> None:
    doubles = "Double lectures" in sheets["Courses"].columns
    for row, own in zip(courses, teachers, strict=True):
        name, _, lectures, students, min_days, double, _, where = row.fields
        shown = "; ".join(listing.reader.name(row, teacher, "teacher") for teacher in own)
        students = students or "0" * (key(where) in _NO_ROOM)
        fields = [name, shown, lectures, min_days or "0", students, double]
        listing.courses.append(row._replace(fields=fields[: 5 + doubles]))
    width = 2 + ("Building" in sheets["Rooms"].columns)
    sites: dict[str, str] = {}
    for row in rooms:
        name, capacity, site = row.fields[:3]
        if (first := sites.setdefault(key(site), site)) != site:
            listing.reader.doubt(row, f'building "{site}" is read as "{first}".')
        listing.rooms.append(row._replace(fields=[name, capacity, first][:width]))
    for what, rows in (("course", courses), ("room", rooms)):
        seen: dict[str, Row] = {}
        for row in rows:
            name = row.fields[0]
            first_row = seen.setdefault(key(row.fields[0]), row)
            if first_row.fields[0] != name:
                other = f'"{first_row.fields[0]}" of {first_row.short_place}'
                listing.reader.doubt(row, f'"{name}" and {other} are read as two {what}s.')
    _curricula(listing, sheets)
    _settings(listing, sheets["Settings"])


def _curricula(listing: Listing, sheets: dict[str, Table]) -> None:
    """A row may list several of either, and may leave the curriculum to the row above."""
    listed = [row.fields[0] for row in listing.courses]
    known = Known(listing.reader, "course", listed)
    cell = ""
    cells = []
    members = []
    taken: dict[str, set[int]] = defaultdict(set)
    for row in sheets["Curricula"].rows:
        cell = row.fields[0] or cell
        cells.append((row, cell))
        members.append(known.several(row, row.fields[1]))
        taken[key(cell)].update(members[-1])

    def is_list(item: str, parts: list[str]) -> bool:
        """A joint degree repeats courses of its parts, which a list has no need to."""
        return "," in item or not any(taken[key(item)] & taken[key(part)] for part in parts)

    mentioned = [row.fields[7] for row in sheets["Unavailability"].rows]
    groups = names.define(listing.reader, cells, "curriculum", mentioned, is_list)
    for (row, _), own, courses in zip(cells, groups, members, strict=True):
        for name in own or [""]:
            listing.curricula.append(row._replace(fields=[name, *(listed[at] for at in courses)]))


def _settings(listing: Listing, table: Table) -> None:
    known = ("Name", "Daily minimum", "Daily maximum")
    values: dict[str, str] = {}
    for row in table.rows:
        if heading(row.fields[0]) not in map(heading, known):
            listing.reader.problem(row, f'"{row.fields[0]}" is not one of {", ".join(known)}.')
        if values.setdefault(heading(row.fields[0]), row.fields[1]) != row.fields[1]:
            listing.reader.problem(row, f'"{row.fields[0]}" is there twice, with different values.')
        least = values.get("dailyminimum")
        most = values.get("dailymaximum")
        if (least or most) and heading(row.fields[0]) != "name":
            listing.daily_lectures = row._replace(fields=[least or "0", most or str(listing.slots)])
    listing.title = str.__str__(values.get("name", ""))


def _as_list(features: str) -> str:
    """Unlike a person's name, a feature holds no comma."""
    return features if '"' in features else re.sub(r",|/| and | & | \+ ", ";", features)


def _durations(
    reader: Reader, instance: Instance, table: Table, rows: list[Row]
) -> tuple[int, ...]:
    unit = re.search(r"(?i)\b(min\w*|h|hrs?|hours?)\b", table.columns.get("Duration", ""))
    lengths = {minutes(end)[0] - minutes(start)[0] for start, end in instance.slot_times or ()}
    if unit and (unit[1][0] in "mM" or lengths != {60}):
        reader.problem(rows[0], f'"{table.columns["Duration"]}": a duration is counted in slots.')
        return (1,) * len(rows)
    return tuple(
        reader.number(row, row.fields[6] or "1", f"the duration of {row.fields[0]}, in slots,", 1)
        or 1
        for row in rows
    )


def _room_lists(
    reader: Reader, instance: Instance, rows: list[Row], features: list[list[str]]
) -> tuple[tuple[tuple[str, ...], ...], tuple[tuple[int, ...] | None, ...]]:
    """What each course asks for, in words and as rooms."""
    meanings: dict[str, set[int]] = {room.name: {at} for at, room in enumerate(instance.rooms)}
    having: dict[str, set[int]] = defaultdict(set)
    for room, own in enumerate(features):
        for feature in own:
            having[feature].add(room)
    words = [*meanings, *(feature for feature in having if feature not in meanings)]
    known = Known(reader, "room or feature", words, "rooms or their features")
    read: dict[str, tuple[tuple[str, ...], tuple[int, ...] | None]] = {}
    for row in rows:
        if (text := row.fields[7]) in read:
            continue
        entries = [
            item
            for item in names.items(text)
            if known.find(item) is not None or key(item) not in _NO_ROOM
        ]
        if not text or (known.find(text) is None and key(text) in _ANY_ROOM):
            read[text] = (), None
            continue
        asked = [words[at] for at in known.several(row, "; ".join(entries))]
        if len(set(asked) & set(having)) > 1 and re.search(r"(?i) and |[&+]", text):
            reader.problem(
                row,
                f'"{text}" can mean a room with all of these, or with any. For any, write '
                "semicolons. For all, list the rooms, or give them a feature of their own.",
            )
        for word in (w for w in asked if w in having and meanings.get(w, having[w]) != having[w]):
            reader.problem(row, f'"{word}" is a room and also a feature. Rename one of them.')
        chosen = {room for word in asked for room in meanings.get(word) or having[word]}
        roomless = len(entries) < len(names.items(text))
        read[text] = (*asked, *["none"] * roomless), (*sorted(chosen), *[NO_ROOM] * roomless)
    asked_for = tuple(read[row.fields[7]][0] for row in rows)
    return asked_for * any(asked_for), tuple(read[row.fields[7]][1] for row in rows)


def _constrained(
    instance: Instance, sheets: dict[str, Table], breaks: list[int], reader: Reader
) -> Instance:
    read = Constraints(instance, reader)
    if "Unsuitable rooms" in sheets:
        read.instance = instance = replace(
            instance, unsuitable=read.unsuitable(sheets["Unsuitable rooms"])
        )
    closures = read.closures(sheets["Unavailability"], breaks)
    shapes = instance.shapes._replace(
        limits=tuple(read.limits(sheets["Limits"])),
        relations=tuple(read.relations(sheets["Relations"])),
    )

    def is_plain(closure: Closure) -> bool:
        teacher = closure.kind == ClosureKind.GROUP and closure.who >= len(instance.curricula)
        return closure.weight is None and (teacher or closure.kind == ClosureKind.COURSE)

    # Where nothing else is used, a teacher's absence is their courses', as in a benchmark file.
    plain = not any(shapes) and all(map(is_plain, closures))
    kept = []
    for closure in closures:
        if plain or (closure.kind == ClosureKind.COURSE and closure.weight is None):
            instance.unavailable[np.ix_(instance.courses_under(closure), closure.periods)] = True
        else:
            kept.append(closure)
    labels = instance.labels._replace(rules=read.rules(sheets["Rules"]))
    return replace(instance, shapes=shapes._replace(closures=tuple(kept)), labels=labels)


def _require_fitting(reader: Reader, instance: Instance, rows: list[Row], source: str) -> None:
    if not instance.rooms and not instance.room_choices[:, NO_ROOM].all():
        reader.problem(Row(source, 0, ()), "there are no rooms.")
    if any(instance.shapes) and instance.slots > MOST_SLOTS:
        cause = (
            f"a day of {instance.slots} slots is over the limit of {MOST_SLOTS} for such a week."
        )
        reader.problem(Row(source, 0, ()), cause)
    for index in np.flatnonzero((instance.durations > 1) & ~instance.starts.any(axis=1)).tolist():
        free = ~instance.closed[index : index + 1]
        longest = sum(bool(instance.stretches(free, n + 1).any()) for n in range(instance.slots))
        reader.problem(
            rows[index],
            f"the duration of {instance.courses[index].name} is {instance.durations[index]} slots, "
            f"and the longest stretch that is open to it has {plural(longest, 'slot')}.",
        )
