"""Writes an instance as tables that read back as the same instance."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fairtt.core.errors import FairttWarning, InputError, noting
from fairtt.curriculum.formats.listing import pairs
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.rules import OFFICE, UD2, Rules
from fairtt.enrolment.model.instance import Instance as Term
from fairtt.shapes.rule_table import (
    RELATIONS,
    ClosureKind,
)
from fairtt.tables import sheets
from fairtt.tables.names import listed
from fairtt.workbook import reading, term_sheets, typed_rows
from fairtt.workbook.book import Rows
from fairtt.workbook.layouts import LAYOUTS
from fairtt.workbook.row_writer import RowWriter, has_preferences, is_whole


def tables_of(instance: Instance) -> dict[str, Rows]:
    """Each table's rows, the header first. Columns and sheets that say nothing are left out.

    An instance that came from the one table gets that form again, if it still says the same.
    Its labels may not, once a program has changed the instance.
    """
    if instance.labels.origins or instance.labels.within:
        tables = _as_typed(instance)
        if (copy := _read_back(tables)) and copy.hash == instance.hash:
            return tables
    return _course_by_course(instance)


def tables_of_term(instance: Term, path: Path) -> dict[str, Rows]:
    """The sheets that it was read from, if they still say the same."""
    assert instance.office is not None
    tables = term_sheets.tables_of(instance.office.sheets)
    copy = _read(tables)
    if copy is None or copy.hash != instance.hash:
        raise InputError(
            f"{path}: no workbook can be written that reads back as {instance.name}. Copy the one "
            "that it was read from, or write it as .xml."
        )
    return tables


def _read_back(tables: dict[str, Rows]) -> Instance | None:
    copy = _read(tables)
    return copy if isinstance(copy, Instance) else None


def _read(tables: dict[str, Rows]) -> Instance | Term | None:
    found = [sheets.read_csv(sheets.csv_text(rows), name, name) for name, rows in tables.items()]
    with noting(), warnings.catch_warnings(action="ignore", category=FairttWarning):
        try:
            return reading.read(found, "", "")
        except InputError:
            return None


def _as_typed(instance: Instance) -> dict[str, Rows]:
    labels = instance.labels
    if len(labels.origins) not in (0, len(instance.courses)):
        return {}
    if len(labels.within) not in (0, len(instance.curricula)):
        return {}
    writer = RowWriter(instance)
    rows = typed_rows.course_rows(instance)
    tree = typed_rows.tree(instance)
    own = {
        "Courses": _table("Courses", 4, [writer.typed_course(row) for row in rows]),
        "Groups": _table(
            "Groups", 1, [[writer.names([name]), writer.names(tree[name])] for name in tree]
        ),
    }
    apart: Rows = [[writer.names([name]), cell] for name, cell in typed_rows.listed_apart(instance)]
    if apart:
        own["Curricula"] = _table("Curricula", 2, apart)
    unavailable = instance.unavailable
    if any(labels.shifts):
        others = _other_tables(instance)
        shifted = _read_back(own | {name: others[name] for name in ("Rooms", "Week")})
        if shifted and shifted.unavailable.shape == unavailable.shape:
            unavailable = unavailable & ~shifted.unavailable
    implied = Counter(one for row in rows for one in typed_rows.implied_relations(instance, row))
    relations = tuple((Counter(instance.shapes.relations) - implied).elements())
    shapes = instance.shapes._replace(relations=relations)
    return own | _other_tables(replace(instance, unavailable=unavailable, shapes=shapes))


def _course_by_course(instance: Instance) -> dict[str, Rows]:
    writer = RowWriter(instance)
    courses = instance.courses
    members: Rows = [
        [writer.names([group.name]), name]
        for group in instance.curricula
        for name in [courses[index].name for index in group.courses] or [""]
    ]
    others = _other_tables(instance)
    return {
        "Courses": _table(
            "Courses", 5, [[*writer.course(at).values()] for at in range(len(courses))]
        ),
        "Rooms": others.pop("Rooms"),
        "Curricula": _table("Curricula", 2, members),
    } | others


def _other_tables(instance: Instance) -> dict[str, Rows]:
    """All but those that say what the courses are and who takes them."""
    courses = instance.courses
    rooms = instance.rooms
    writer = RowWriter(instance)
    sited = any(room.building is not None for room in rooms)
    features = instance.labels.features or [()] * len(rooms)
    tables = {
        "Rooms": _table("Rooms", 2 + sited, [
            [room.name, room.capacity, room.building or "", listed(own)]
            for room, own in zip(rooms, features, strict=True)
        ]),
        "Week": _table("Week", 1, list(writer.week())),
        "Unavailability": _table("Unavailability", 2, list(writer.unavailability()), (4, 5)),
        "Limits": _table("Limits", 4, list(writer.limits()), (5,)),
        "Relations": _table("Relations", 5, [
            [courses[one].name, str(kind), "" if one == other else courses[other].name,
             value if RELATIONS[kind].takes_value else "", weight or ""]
            for kind, one, other, value, weight in instance.shapes.relations
        ]),
        "Unsuitable rooms": _table("Unsuitable rooms", 2, [
            [courses[course].name, rooms[room].name] for course, room in pairs(instance.unsuitable)
        ]),
        "Rules": _table("Rules", 2, _rules(instance)),
        "Settings": _table("Settings", 2, [
            ["Name", instance.title],
            *zip(("Daily minimum", "Daily maximum"), instance.daily_lectures or (), strict=False),
        ]),
    }  # fmt: skip
    idle = {name for name in ("Limits", "Relations", "Rules") if len(tables[name]) == 1}
    idle |= {"Unsuitable rooms"} if instance.unsuitable is None else set()
    return {name: rows for name, rows in tables.items() if name not in idle}


def _rules(instance: Instance) -> Rows:
    """Where the office rules would be taken for the base, the sheet says how it differs."""
    labels = instance.labels
    weights = dict(labels.rules or ())
    rules = UD2 if labels.rules is None else Rules.of(weights)
    is_office = labels.origins or labels.within or has_preferences(instance)
    base: Rows = []
    if is_office or rules.forbid_overflow or rules == OFFICE:
        base = [["base", OFFICE.name]]
        weights = dict.fromkeys(OFFICE.spelled, 0) | rules.spelled
        weights = {term: own for term, own in weights.items() if own != OFFICE.spelled.get(term)}
    return [*base, *([term.replace("_", " "), weight] for term, weight in weights.items())]


def losses(instance: Instance) -> list[str]:
    """What no sheet can say."""
    shapes = instance.shapes
    lost = {
        "wishes for rooms": shapes.room_wishes and not has_preferences(instance),
        "rules on starting times": any(
            closure.kind == ClosureKind.START for closure in shapes.closures
        ),
        "limits on some lectures or hours only": not all(map(is_whole, shapes.limits)),
    }
    return [what for what, present in lost.items() if present]


def _table(sheet: str, always: int, rows: Rows, also: Sequence[int] = ()) -> Rows:
    header = list(LAYOUTS[sheet].columns)
    rows = [[*row, *[""] * (len(header) - len(row))] for row in rows]
    filled = (at for at in range(len(header)) if any(row[at] != "" for row in rows))
    kept = sorted({*range(always), *also, *filled})
    if sheet in ("Unavailability", "Limits"):  # who comes first
        first = 4 if sheet == "Unavailability" else 2
        kept.sort(key=lambda at: (header[at] == "Weight", at < first))
    return [[row[at] for at in kept] for row in [header, *rows]]
