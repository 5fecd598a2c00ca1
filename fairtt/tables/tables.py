"""Finds a table in a sheet. Each filled cell is used, or reported as unused."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from fairtt.core.errors import plural, some, suggestion
from fairtt.tables.cells import Reader, Row, whole_number
from fairtt.tables.sheets import HEADER_WITHIN, UNCOMPUTED, Sheet
from fairtt.tables.units import is_row_of_units

_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?])")
_SUM = re.compile(
    r"(grand |sub-? ?)?(totals?|sums?|summe|gesamt\w*|totale|totaal|somme|suma|razem|\u03a3)\b"
    r"|\u0438\u0442\u043e\u0433\u043e",
    re.IGNORECASE,
)
_REMARK = re.compile(
    r"^#|note|comment|remark|reason|why|descr|mail|phone|title|url|link|credit|ects|department|"
    r"\bold\b|previous|last year|updated|contact",
    re.IGNORECASE,
)
_LIMITING = re.compile(
    r"teach|lecturer|instructor|tutor|professor|assistant|staff|room|venue|week|start|begin|"
    r"\bends?\b|finish|\bfrom\b|\bto\b|until|day|date|time|slot|period|hour|durat|length|avail|"
    r"closed|\bopen|away|group|curricul|cohort|\bodd\b|\beven\b|parity|alternat|fortnight|frequen|"
    r"fixed|\bpin|\bmax|\bmin(imum)?\b|limit|weight|priorit|feature|equip|require|needs?\b|before|"
    r"after|except|only|prefer|wish|constraint|clash|conflict|\bhard\b|\blab|block|consecutive|"
    r"basket|shift|part of|parent group",
    re.IGNORECASE,
)
_PART_TERM = re.compile(r"week|\bodd\b|\beven\b|parity|alternat|fortnight|frequen|date", re.I)
HOW_TO_SKIP = "If it is only a remark, put # before its name."


class Column(NamedTuple):
    others: str = ""  # its other headings, as `heading` gives them
    is_list: bool = False  # so "Teacher 2" adds to "Teacher"
    help: str = ""
    is_count: bool = False  # so that words there, with no name beside them, are units


class Further(NamedTuple):
    """Filled columns that were not asked for, and that the caller has yet to use or report."""

    header: Row
    titles: list[str]
    cells: dict[int, dict[str, str]]  # by line and title


class Table(NamedTuple):
    columns: Mapping[str, str]  # those that the sheet has, with their headings
    rows: list[Row]  # fields in the order asked for, empty where the column is absent
    further: Further | None = None


def heading(text: str) -> str:
    """A heading without case, spacing, punctuation or a remark in brackets."""
    return re.sub(r"\(.*\)|[\W_]", "", text.replace("\n", " ")).casefold()


def looks_limiting(text: str) -> bool:
    spaced = text.replace("_", " ")
    return bool(_LIMITING.search(spaced)) and not _REMARK.search(spaced)


def is_sum_label(text: str) -> bool:
    return bool(_SUM.search(text))


def stem(found: str) -> str:
    """Of a heading such as "Teacher 2", as `heading` gives it."""
    return re.sub(r"^(second|third|2nd|3rd|co(?!urse|hort)|other|additional|extra)|\d+$", "", found)


def find_header(sheet: Sheet, columns: Mapping[str, Column], required: int) -> int | None:
    """The position of the row that names the first `required` columns, or most of them."""
    wanted = [{heading(name), *column.others.split()} for name, column in columns.items()]
    wanted = wanted[:required] if required else wanted
    rows = (set(map(heading, row.fields)) for row in sheet.rows[:HEADER_WITHIN])
    headings = [found | set(map(stem, found)) for found in rows]
    named = [sum(bool(names & found) for names in wanted) for found in headings]
    return named.index(max(named)) if named and max(named) >= min(2, required or 1) else None


def find_table(
    sheet: Sheet,
    columns: Mapping[str, Column],
    required: int,
    reader: Reader,
    spill: str = "",
    excused: Sequence[str] = (),
    keeps_further: bool = False,
) -> Table:
    """Cells under no heading go to the list column `spill`, if there is one.

    The `excused` columns help to find the header, but it may lack them.
    """
    needed = [name for name in list(columns)[:required] if name not in excused]
    at = find_header(sheet, columns, required)
    if at is None and excused:
        at = find_header(sheet, columns, len(needed))
    if at is None:
        if sheet.rows:
            names = ", ".join(needed or list(columns)[:3])
            reader.problem(sheet.rows[0], f"no header row is found; it must name: {names}.")
        else:
            reader.doubt(Row(sheet.place, 0, ()), "it is empty, without even a header.")
        return Table({}, [])
    header = sheet.rows[at]
    places = _places(header, columns, reader)
    if lacking := [name for name in needed if name not in places]:
        remedy = " Add it; its cells may stay empty." if lacking == ["Teacher"] else ""
        reader.problem(header, f"the header lacks the column {', '.join(lacking)}.{remedy}")
        return Table({}, [])
    return table_under(sheet, at, places, columns, reader, spill, keeps_further=keeps_further)


def table_under(
    sheet: Sheet,
    at: int,
    places: dict[str, list[int]],
    columns: Mapping[str, Column],
    reader: Reader,
    spill: str = "",
    is_export: bool = False,
    keeps_further: bool = False,
) -> Table:
    """The rows under the header `at`, given the places of each column's cells.

    The further columns of an export from another system are never a problem.
    """
    header = sheet.rows[at]
    body = [row for row in sheet.rows[at + 1 :] if row.fields != header.fields]
    headings = {name: header.fields[found[0]] for name, found in places.items()}
    if body and (units := _units(body[0], places, columns)):
        reader.doubt(body.pop(0), "this is a row of units, and is passed over.")
        headings |= {name: f"{headings[name]} ({unit})" for name, unit in units.items() if unit}
    width = max([len(header.fields), *(len(row.fields) for row in body)])
    unnamed = [i for i in range(width) if i >= len(header.fields) or not header.fields[i]]
    if spill:
        places[spill] += unnamed
    passed = _unused(header, body, places, columns, reader, is_export)
    further = _further(header, body, passed) if keeps_further and passed else None
    if not further:
        absent = [name for name in columns if name not in places]
        remark_on_unused(reader, header, list(passed.values()), absent)
    _report_remarks(sheet, at, reader)
    pickers = [_picker(places.get(name, []), column.is_list) for name, column in columns.items()]
    rows = []
    for row in body:
        cells = [*row.fields, *[""] * (width - len(row.fields))]
        fields = [pick(cells) for pick in pickers]
        if "#" in "".join(fields):
            _require_values(reader, row, fields)
        if any(fields):
            rows.append(Row(row.where, row.line, fields))
    return Table(headings, rows, further)


def _further(header: Row, body: list[Row], titles: dict[int, str]) -> Further:
    cells = {
        row.line: {titles[at]: cell for at, cell in enumerate(row.fields) if cell and at in titles}
        for row in body
    }
    return Further(header, list(titles.values()), cells)


def _units(
    row: Row, places: dict[str, list[int]], columns: Mapping[str, Column]
) -> dict[str, str] | None:
    """Each column's unit, if the row holds units. They then count as a part of the headings."""
    cells = {name: "".join(row.fields[found[0] : found[0] + 1]) for name, found in places.items()}
    counts = [cell for name, cell in cells.items() if columns[name].is_count]
    name = cells.get(next(iter(columns)))
    return cells if is_row_of_units(row.fields, name, counts) else None


def _picker(places: list[int], is_list: bool) -> Callable[[list[str]], str]:
    if len(places) != 1:
        return lambda cells: "\n".join(filter(None, (cells[at] for at in places))) if places else ""
    at = places[0]
    if is_list:
        return lambda cells: cells[at]
    return lambda cells: cells[at].replace("\n", " ") if "\n" in cells[at] else cells[at]


def _require_values(reader: Reader, row: Row, fields: list[str]) -> None:
    for text in (line for field in fields for line in field.split("\n")):
        if text == UNCOMPUTED:
            reader.problem(row, "a formula has no stored value. Open the file and save it again.")
        elif _ERROR.fullmatch(text):
            reader.problem(row, f"a cell holds the spreadsheet error {text}.")


def _places(header: Row, columns: Mapping[str, Column], reader: Reader) -> dict[str, list[int]]:
    found = ["" if re.match(r"#(?! ?of )", text) else heading(text) for text in header.fields]
    places: dict[str, list[int]] = {}
    for name, column in columns.items():
        taken = {at for chosen in places.values() for at in chosen}
        keys = [heading(name), *column.others.split()]
        best = next((key for key in keys if key in found and found.index(key) not in taken), None)
        chosen = [at for at, text in enumerate(found) if text == best]
        if column.is_list:
            chosen += [
                at for at, text in enumerate(found) if text not in keys and stem(text) in keys
            ]
        elif len(chosen) > 1:
            reader.problem(header, f'the column "{name}" is there twice.')
        if chosen:
            places[name] = sorted(chosen)
    return places


def _unused(
    header: Row,
    body: list[Row],
    places: dict[str, list[int]],
    columns: Mapping[str, Column],
    reader: Reader,
    is_export: bool,
) -> dict[int, str]:
    """The headings of the columns that look harmless, by place. The others are reported."""
    used = {index for chosen in places.values() for index in chosen}
    absent = [name for name in columns if name not in places]
    passed = {}
    for index in range(max([len(header.fields), *(len(row.fields) for row in body)])):
        if index in used:
            continue
        filled = [row for row in body if index < len(row.fields) and row.fields[index]]
        text = header.fields[index].replace("\n", " ") if index < len(header.fields) else ""
        if not filled:
            continue
        varies = len({row.fields[index] for row in filled}) > 1
        terms = "Lectures" in columns and varies and heading(text) in ("term", "semester")
        if not text and index >= len(header.fields):
            for row in filled:
                reader.problem(
                    row, f'"{row.fields[index]}" stands in a column that has no heading.'
                )
        elif not text:
            reader.doubt(filled[0], f'"{filled[0].fields[index]}" and any cells below it are not '
                         "used: their column has no heading.")  # fmt: skip
        elif terms or (looks_limiting(text) and not is_export):
            part_term = _PART_TERM.search(text) or (
                "Lectures" in columns
                and (terms or heading(text) in ("start", "end", "from", "to", "until"))
            )
            why = (
                "Alternate weeks and parts of the term go under Weeks in Courses, as in odd or 1-7."
                if part_term
                else f"This sheet's columns are {', '.join(columns)}.{suggestion(text, absent)}"
            )
            reader.problem(
                header,
                f'the column "{text}" looks as if it limits the timetable, and cannot be read. '
                f"{why} {HOW_TO_SKIP}",
            )
        else:
            passed[index] = text
    return passed


def remark_on_unused(reader: Reader, header: Row, passed: list[str], absent: list[str]) -> None:
    if passed:
        hints = "".join(suggestion(text, absent) for text in passed)
        reader.doubt(
            header, f"{plural(len(passed), 'column')} not used: {', '.join(passed)}.{hints}"
        )


def _report_remarks(sheet: Sheet, at: int, reader: Reader) -> None:
    if remarks := sorted([*sheet.rows[:at], *sheet.comments], key=lambda row: row.line):
        lines = some(str(row.line) for row in remarks)
        reader.doubt(remarks[0], f'not used, as titles or comments: "{remarks[0].fields[0][:40]}"'
                     + f" (all: {lines})" * (len(remarks) > 1) + ".")  # fmt: skip
    for row, note in sheet.notes:
        reader.doubt(row, note)


def without_sums(table: Table, numeric: Sequence[int], reader: Reader) -> list[Row]:
    """Leaves out the rows that add up those above them. A row's first field is its name."""
    kept: list[Row] = []
    totals = dict.fromkeys(numeric, 0)
    subtotals = dict(totals)  # since the last sum row
    for row in table.rows:
        name = row.fields[0]
        label = _SUM.search(name) or _SUM.match(row.fields[1])
        stated = {at: whole_number(row.fields[at]) for at in numeric if row.fields[at]}
        words = [text for at, text in enumerate(row.fields) if text and at not in stated]
        is_figures = not name and all(map(_SUM.match, words))
        adds_up = stated.items() <= totals.items() or stated.items() <= subtotals.items()
        bare = label is not None and name.rstrip(":. ") in ("", label[0])
        if (label or is_figures) and kept and adds_up and (bare or len(kept) > 1):
            reader.doubt(row, f'"{name or "this"}" is a sum row, and is passed over.')
            subtotals = dict.fromkeys(numeric, 0)
        elif bare:
            reader.problem(
                row, f'"{name}" looks like a sum row, but is not the sum above it. Delete it, '
                "or give it another name."
            )  # fmt: skip
        else:
            kept.append(row)
            for at, number in stated.items():
                totals[at] += number or 0
                subtotals[at] += number or 0
    return kept
