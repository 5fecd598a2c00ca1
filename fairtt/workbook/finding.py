"""Tells which of a workbook's sheets is which, and reports those that are none."""

import re
from collections import defaultdict
from collections.abc import Sequence

from fairtt.core.errors import suggestion
from fairtt.tables import tables
from fairtt.tables.cells import Reader, Row
from fairtt.tables.sheets import Sheet
from fairtt.tables.tables import HOW_TO_SKIP, Column, Table, heading
from fairtt.workbook.enrolments import find_enrolments
from fairtt.workbook.layouts import (
    LAYOUTS,
    LOOSE_GROUP_HEADINGS,
    REQUIRED,
    SHEETS_OF_RULES,
    has_own_name,
    sheet_kind,
)

_LIMITING_SHEET = re.compile(
    r"avail|constraint|limit|rule|wish|prefer|holiday|closed|closure|absen|block|fixed|relation|"
    r"break|away|leave|restrict|suitab|clash|conflict|busy|days? ?off|shift|basket|enroll?ments|"
    r"travel",
    re.IGNORECASE,
)
_LIMITING_HEADING = re.compile(r"(?i)\b(days?|slots?|max\w*|unavail\w*|avail\w*|away|part of)\b")
_FOR_A_TEMPLATE = "For a template, run: fairtt-dist new template.xlsx"


def find_tables(found: Sequence[Sheet], source: str, reader: Reader) -> dict[str, Table]:
    """By their names in LAYOUTS. Looking up one that the workbook lacks gives an empty table."""
    chosen = _choose(found, reader)
    read: dict[str, Table] = defaultdict(lambda: Table({}, []))
    for kind, sheet in chosen.items():
        layout = LAYOUTS[kind]
        columns = layout.columns
        if kind == "Courses" and "Curricula" in chosen:
            columns = _beside_curricula(columns)
        if kind == "Enrolments":
            continue
        spill = "Course" if kind == "Curricula" else ""
        read[kind] = tables.find_table(
            sheet, columns, layout.required, reader, spill, layout.excused, kind in SHEETS_OF_RULES
        )
    if "Enrolments" in chosen:
        courses = [row.fields[0] for row in read["Courses"].rows]
        read["Enrolments"] = find_enrolments(chosen["Enrolments"], reader, courses)
    if lacking := [kind for kind in REQUIRED if kind not in chosen]:
        cause = f"there is no sheet or CSV file named {', '.join(lacking)}."
        reader.problem(Row(source, 0, ()), f"{cause} {_FOR_A_TEMPLATE}")
    columns_of_courses = set(read["Courses"].columns)
    lists_students = "Enrolments" in chosen and (
        read["Enrolments"].rows or not read["Enrolments"].columns
    )
    says_who = lists_students or "Curricula" in chosen or columns_of_courses & {"Groups", "Year"}
    if columns_of_courses and not says_who:
        reader.problem(
            Row(source, 0, ()),
            "nothing says who attends: Courses has no column Groups, and there is no sheet or "
            f"CSV file named Curricula, nor any row of Enrolments. {_FOR_A_TEMPLATE}",
        )
    essential = [kind for kind in chosen if kind in (*REQUIRED, "Curricula")]
    if lacking or not says_who or not all(read[kind].columns for kind in essential):
        reader.finish()
    return read


def _choose(found: Sequence[Sheet], reader: Reader) -> dict[str, Sheet]:
    """A sheet with a kind's own name goes before one with a synonym."""
    chosen: dict[str, Sheet] = {}
    kinds = [(sheet, *_kind_of(sheet)) for sheet in found]
    for sheet, kind, is_own in sorted(kinds, key=lambda entry: not entry[2]):
        if kind is None or (kind in chosen and not is_own):
            _report_unread(sheet, reader)
        elif kind in chosen:
            reader.problem(Row(sheet.place, 0, ()), f"a second table of {kind}; keep one.")
        else:
            chosen[kind] = sheet
    return chosen


def _kind_of(sheet: Sheet) -> tuple[str | None, bool]:
    """Its kind, and whether it has that kind's own name. Groups with courses are curricula."""
    kind = sheet_kind(sheet.name)
    if kind == "Groups":
        if tables.find_header(sheet, LAYOUTS["Curricula"].columns, 2) is not None:
            return "Curricula", False
        has_header = tables.find_header(sheet, LAYOUTS["Groups"].columns, 1) is not None
        if not has_header and not has_own_name(sheet.name):
            return None, False
    if kind in ("Enrolments", "Travel") and not has_own_name(sheet.name):
        layout = LAYOUTS[kind]
        if tables.find_header(sheet, layout.columns, layout.required) is None:
            return None, False
    return kind, has_own_name(sheet.name)


def _beside_curricula(columns: dict[str, Column]) -> dict[str, Column]:
    """There a column such as Programme or Kind only describes a course."""
    groups = columns["Groups"]
    others = [other for other in groups.others.split() if other not in LOOSE_GROUP_HEADINGS]
    return columns | {"Groups": groups._replace(others=" ".join(others)), "Type": Column()}


def _report_unread(sheet: Sheet, reader: Reader) -> None:
    if not sheet.rows or heading(sheet.name) == "readme":
        return
    header = sheet.rows[0].fields
    is_timetable = {"course", "room", "day"} <= set(map(heading, header))
    by_header = len(header) > 1 and any(map(_LIMITING_HEADING.search, header))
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
