"""An `.xlsx` file's cells. calamine reads the values; what it leaves out is found in the XML."""

import datetime
import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fairtt.tables.cells import Shown
from fairtt.tables.sheets import UNCOMPUTED, Cells, require_size

_CODE = re.compile(r'((?:"[^"]*"|\\.)*)(0+)(?:\.(0+))?((?:"[^"]*"|\\.)*)')
_WORKBOOK = "xl/workbook.xml"
_CELL = rb"<(?:\w+:)?c "
_AT = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_HIDDEN = rb"""<(?:\w+:)?%s (?=[^>]*hidden=["'](?:1|true))([^>]*)>"""
# A cell beyond column Z or row 699,999, where a sheet can be over the limits; and a filled one.
_FAR_NAME = rb"""r=["']([A-Z]{2,}(?=\d)|[A-Z](?=[7-9]\d{5}|\d{7}))(\d+)"""
_FAR = re.compile(_CELL + rb"[^>]*?\b" + _FAR_NAME + rb"[^>]*(?<!/)>")
_STRIKE = re.compile(rb"""<(?:\w+:)?strike\b(?![^>]*val=["'](?:0|false))""")
_VALUE = rb"(?:<(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>))?\s*<(?:\w+:)?v>"  # after any formula
# A date below this is a time, such as 24:00. Read as a date, it would be a day of 1900.
DAYS_OF_A_TIME = 2
_BUILT_IN = {"2": "0.00", "9": "0%", "10": "0.00%"}
_BUILT_IN |= dict.fromkeys(("18", "19", "20", "21", "22", "45", "46", "47"), "h:mm")


class _Styles(NamedTuple):
    """The cell styles that matter, by their numbers."""

    codes: dict[int, str]  # number formats that change what a number looks like
    times: list[int]
    striking: list[int]


def as_shown(value: float, code: str) -> object:
    """A number in a format such as `0000`, `0.00` or `"R"000`, which offices use for codes."""
    if code.endswith("%"):
        return f"{100 * value:g}%"
    match = _CODE.fullmatch(code)
    if not match:
        return value
    before, after = (re.sub(r'["\\]', "", match[at]) for at in (1, 4))
    decimals = len(match[3] or "")
    digits = f"{value:0{len(match[2]) + decimals + bool(decimals)}.{decimals}f}"
    return Shown.of(before + digits + after, value) if float(digits) == value else value


def read(archive: zipfile.ZipFile, data: bytes, source: str) -> Iterator[Cells]:
    parts = _sheet_parts(archive)
    styles = _styles(archive)
    struck_strings = _struck_strings(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name, (part, hidden) in parts.items():
        xml = archive.read(part)
        # calamine lays a sheet out as a full rectangle, so its corner is checked first.
        found = set(_FAR.findall(xml)) if re.search(_FAR_NAME, xml) else ()
        far = [(int(row), _column(letters) + 1) for letters, row in found]
        if far:
            rows, columns = (max(sizes) for sizes in zip(*far, strict=True))
            require_size(f"{source}, sheet {name}", max(rows, xml.count(b"row>")), columns)
        sheet = book.get_sheet_by_name(name)
        values: list[list[object]] = sheet.to_python(skip_empty_area=False)  # type: ignore[assignment]
        _restore(values, xml, styles)
        merged = [
            (top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
        ]
        rows_hidden = set()
        columns_hidden = set[int]()
        if b"hidden=" in xml:
            rows_hidden = {_number(tag, b"r") - 1 for tag in re.findall(_HIDDEN % b"row", xml)}
            for tag in re.findall(_HIDDEN % b"col", xml):
                columns_hidden.update(range(_number(tag, b"min") - 1, _number(tag, b"max"))[:20000])
        struck = _struck(xml, styles, struck_strings)
        comments = _comments(archive, part)
        yield Cells(name, values, merged, rows_hidden, columns_hidden, hidden, struck, comments)


def _restore(values: list[list[object]], xml: bytes, styles: _Styles) -> None:
    """Errors, formulas that were never worked out, numbers shown as codes, and 24:00."""

    def cells(pattern: bytes) -> Iterator[tuple[list[object], int, re.Match[bytes]]]:
        for match in re.finditer(_CELL + pattern, xml):
            if at := _AT.search(match[0]):
                row = int(at[2]) - 1
                column = _column(at[1])
                require_size("a cell", row, column)
                values.extend([] for _ in range(row + 1 - len(values)))
                values[row].extend([""] * (column + 1 - len(values[row])))
                yield values[row], column, match

    if b't="e"' in xml or b"t='e'" in xml:
        for row, column, match in cells(rb"""[^>]*\bt=["']e["'].*?v>(#[^<]*)"""):
            row[column] = match[1].decode()
    if any(mark in xml for mark in (b"<f>", b"<f ", b":f>", b":f ")):
        formula = rb"(?![^>]*t=.str)[^>]*><(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>)"
        for row, column, _ in cells(formula + rb"(?:<v ?/>|<v></v>)?</(?:\w+:)?c>"):
            row[column] = UNCOMPUTED
    if styles.codes:
        for row, column, match in cells(_filled_in(styles.codes)):
            if isinstance(value := row[column], int | float) and not isinstance(value, bool):
                row[column] = as_shown(value, styles.codes[int(match[1])])
    if styles.times:
        about_a_day = rb"(1|1\.\d+|0\.999\d*)<"
        for row, column, match in cells(_filled_in(styles.times) + _VALUE + about_a_day):
            if isinstance(row[column], datetime.date | datetime.time):
                row[column] = datetime.timedelta(days=float(match[2]))


def _filled_in(styles: Iterable[int]) -> bytes:
    """A pattern for the rest of the opening tag of a filled cell in one of these styles."""
    return rb"""[^>]*\bs=["'](%s)["'][^>]*(?<!/)>""" % b"|".join(b"%d" % at for at in styles)


def _struck(xml: bytes, styles: _Styles, strings: set[int]) -> dict[int, set[int]]:
    """Text is struck out by its cell's style, or in part, in a shared string or in the cell."""
    tags = []
    if styles.striking:
        tags += [match[0] for match in re.finditer(_CELL + _filled_in(styles.striking), xml)]
    if strings:
        shared = _CELL + rb"""[^>]*\bt=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)"""
        tags += [match[0] for match in re.finditer(shared, xml) if int(match[1]) in strings]
    if b"strike" in xml:
        tags += [cell for cell in re.split(_CELL, xml)[1:] if _STRIKE.search(cell)]
    struck = defaultdict(set)
    for tag in tags:
        if at := _AT.search(tag):
            struck[int(at[2]) - 1].add(_column(at[1]))
    return struck


def _struck_strings(archive: zipfile.ZipFile) -> set[int]:
    """The numbers of the shared strings that have a struck-out part."""
    found: set[int] = set()
    for part in _links(archive, _WORKBOOK, "sharedStrings").values():
        if b"strike" in (xml := archive.read(part)):
            strings = re.split(rb"<(?:\w+:)?si\b", xml)[1:]
            found.update(at for at, string in enumerate(strings) if _STRIKE.search(string))
    return found


def _comments(archive: zipfile.ZipFile, sheet: str) -> dict[tuple[int, int], str]:
    """A thread replaces the plain comment that Excel keeps beside it for older programs."""
    comments: dict[tuple[int, int], str] = {}
    for kind, path in (("comments", ".//{*}comment"), ("threadedComment", "{*}threadedComment")):
        texts = defaultdict(list)
        for part in _links(archive, sheet, kind).values():
            for comment in ElementTree.fromstring(archive.read(part)).iterfind(path):
                if at := re.match(rb"([A-Z]{1,3})(\d{1,7})", comment.get("ref", "").encode()):
                    texts[int(at[2]) - 1, _column(at[1])].append("".join(comment.itertext()))
        comments |= {cell: " ".join(thread) for cell, thread in texts.items()}
    return comments


def _links(archive: zipfile.ZipFile, part: str, kind: str) -> dict[str, str]:
    """The files of one kind that a file of the archive refers to, by the ids of the links."""
    folder, name = posixpath.split(part)
    listing = f"{folder}/_rels/{name}.rels"
    present = set(archive.namelist())
    if listing not in present:
        return {}
    targets = {}
    for link in ElementTree.fromstring(archive.read(listing)):
        target = posixpath.normpath(posixpath.join("/", folder, link.get("Target", "")))[1:]
        # A lost sheet is an error when it is opened. Nothing else is needed for the values.
        if link.get("Type", "").endswith(f"/{kind}") and (target in present or kind == "worksheet"):
            targets[link.get("Id", "")] = target
    return targets


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """Each worksheet's file, and whether it is hidden."""
    targets = _links(archive, _WORKBOOK, "worksheet")
    parts = {}
    for sheet in ElementTree.fromstring(archive.read(_WORKBOOK)).iterfind(".//{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        if link in targets:
            parts[sheet.get("name", "")] = targets[link], sheet.get("state", "visible") != "visible"
    return parts


def _styles(archive: zipfile.ZipFile) -> _Styles:
    found = _Styles({}, [], [])
    if "xl/styles.xml" not in archive.namelist():
        return found
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = dict(_BUILT_IN)
    for form in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[form.get("numFmtId", "")] = form.get("formatCode", "")
    fonts = [font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font")]
    striking = {
        str(at)
        for at, strike in enumerate(fonts)
        if strike is not None and strike.get("val") not in ("0", "false")
    }
    for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "")
        if _CODE.fullmatch(code) or code.endswith("%"):
            found.codes[at] = code
        elif "h" in code.lower():
            found.times.append(at)
        if style.get("fontId") in striking:
            found.striking.append(at)
    return found


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _number(tag: bytes, attribute: bytes) -> int:
    match = re.search(rb"""\b%s=["'](\d+)""" % attribute, tag)
    return int(match[1]) if match else 0
