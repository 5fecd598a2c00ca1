"""An `.ods` file's cells, streamed so that repeated rows and columns are counted before use."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from fairtt.tables.cells import Shown
from fairtt.tables.sheets import UNCOMPUTED, Cells, require_size

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def read(archive: zipfile.ZipFile, source: str) -> Iterator[Cells]:
    sheet = Cells("", [], [], set(), set())
    row = 0
    column = 0
    width = 0
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            kind = element.tag
            hidden = element.get(_TABLE + "visibility", "visible") != "visible"
            if kind == _TABLE + "table" and event == "start":
                sheet = Cells(element.get(_TABLE + "name", ""), [], [], set(), set())
                row = column = width = 0
            elif event == "start":
                continue
            elif kind == _TABLE + "table":
                yield sheet
            elif kind == _TABLE + "table-column":
                count = _count(element, "columns-repeated")
                sheet.hidden_columns.update(range(column, column + count * hidden)[:20000])
                column += count
            elif kind == _TABLE + "table-row":
                place = f"{source}, sheet {sheet.name}"
                count = _count(element, "rows-repeated")
                if values := _row(element, sheet, row, place):
                    require_size(place, row + count, width := max(width, len(values)))
                    sheet.values.extend([[]] * (row - len(sheet.values)) + [values] * count)
                    sheet.hidden_rows.update(range(row, row + count * hidden))
                row += count
                element.clear()


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))


def _row(element: Element, sheet: Cells, row: int, place: str) -> list[object]:
    values: list[object] = []
    column = 0
    for cell in element:
        count = _count(cell, "columns-repeated")
        if cell.tag == _TABLE + "table-cell" and (value := _value(cell)) != "":
            require_size(place, 1, column + count)
            values += [""] * (column - len(values)) + [value] * count
            if (spanned := _count(cell, "rows-spanned")) > 1:
                sheet.merged.append((row, row + spanned - 1, column))
        column += count
    return values


def _value(cell: Element) -> object:
    shown = "\n".join(_text(paragraph) for paragraph in cell.iterfind(_TEXT + "p"))
    kind = cell.get(_OFFICE + "value-type")
    if shown.startswith(("#", "Err:")) and cell.get(_TABLE + "formula"):
        return shown if shown[0] == "#" else "#VALUE!"
    if kind in ("float", "currency"):
        number = float(cell.get(_OFFICE + "value", ""))
        is_code = re.fullmatch(r"0\d+|\d+\.\d*0", shown) and float(shown) == number
        return Shown.of(shown, number) if is_code else number
    if kind == "time" and (
        time := re.match(r"PT(\d+)H(\d+)M", cell.get(_OFFICE + "time-value", ""))
    ):
        return datetime.timedelta(hours=int(time[1]), minutes=int(time[2]))
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") == "true"
    if kind is None and not shown and cell.get(_TABLE + "formula"):
        return UNCOMPUTED
    return shown or cell.get(_OFFICE + "string-value", "")


def _text(element: Element) -> str:
    own = {_TEXT + "s": " ", _TEXT + "tab": " ", _TEXT + "line-break": "\n"}.get(element.tag, "")
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return own + (element.text or "") + inner
