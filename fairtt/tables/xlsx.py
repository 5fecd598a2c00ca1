"""An `.xlsx` file's cells. calamine reads the values; what it leaves out is found in the XML."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from fairtt.tables.cells import Shown
from fairtt.tables.sheets import UNCOMPUTED, Cells, require_size

_CODE = re.compile(r'((?:"[^"]*"|\\.)*)(0+)(?:\.(0+))?((?:"[^"]*"|\\.)*)')
_CELL = rb"<(?:\w+:)?c "
_AT = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_HIDDEN = rb"""<(?:\w+:)?%s (?=[^>]*hidden=["'](?:1|true))([^>]*)>"""
# A cell beyond column Z or row 699,999, where a sheet can be over the limits; and a filled one.
_FAR_NAME = rb"""r=["']([A-Z]{2,}(?=\d)|[A-Z](?=[7-9]\d{5}|\d{7}))(\d+)"""
_FAR = re.compile(_CELL + rb"[^>]*?\b" + _FAR_NAME + rb"[^>]*(?<!/)>")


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
    codes = _number_formats(archive)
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
        _restore(values, xml, codes)
        merged = [
            (top, bottom, left) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()
        ]
        rows_hidden = set()
        columns_hidden = set[int]()
        if b"hidden=" in xml:
            rows_hidden = {_number(tag, b"r") - 1 for tag in re.findall(_HIDDEN % b"row", xml)}
            for tag in re.findall(_HIDDEN % b"col", xml):
                columns_hidden.update(range(_number(tag, b"min") - 1, _number(tag, b"max"))[:20000])
        yield Cells(name, values, merged, rows_hidden, columns_hidden, hidden)


def _restore(values: list[list[object]], xml: bytes, codes: dict[int, str]) -> None:
    """Errors, formulas that were never worked out, and numbers shown as codes."""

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
    if codes:
        styles = b"|".join(b"%d" % style for style in codes)
        for row, column, match in cells(rb"""[^>]*\bs=["'](%s)["'][^>]*(?<!/)>""" % styles):
            if isinstance(value := row[column], int | float) and not isinstance(value, bool):
                row[column] = as_shown(value, codes[int(match[1])])


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """Each worksheet's file, and whether it is hidden."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
        for link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        if link in targets:
            parts[sheet.get("name", "")] = targets[link], sheet.get("state", "visible") != "visible"
    return parts


def _number_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """By style, those that change what a number looks like."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"2": "0.00", "9": "0%", "10": "0.00%"}
    for form in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[form.get("numFmtId", "")] = form.get("formatCode", "")
    used = (codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    return {at: code for at, code in enumerate(used) if _CODE.fullmatch(code) or code[-1:] == "%"}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _number(tag: bytes, attribute: bytes) -> int:
    match = re.search(rb"""\b%s=["'](\d+)""" % attribute, tag)
    return int(match[1]) if match else 0
