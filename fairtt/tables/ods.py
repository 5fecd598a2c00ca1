"""An `.ods` file's cells, streamed so that repeated rows and columns are counted before use."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from fairtt.tables import limits
from fairtt.tables.cells import Shown, ShownDate
from fairtt.tables.sheets import UNCOMPUTED, Cells, require_size
from fairtt.tables.text import clean

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class _Styles:
    """The names of those that strike text out, and of those that hide a sheet."""

    def __init__(self) -> None:
        self.striking: set[str] = set()
        self.hiding: set[str] = set()

    def add(self, *styles: Element) -> None:
        """A style that says nothing follows its parent, which may be defined after it."""
        heirs: dict[str, list[str]] = {}
        for style in styles:
            name = style.get(_STYLE + "name", "")
            said = {key: value for part in style for key, value in part.items()}
            line = said.get(_STYLE + "text-line-through-style")
            if line is None:
                heirs.setdefault(style.get(_STYLE + "parent-style-name", ""), []).append(name)
            elif line != "none":
                self.striking.add(name)
            if said.get(_TABLE + "display") == "false":
                self.hiding.add(name)
        parents = list(self.striking)
        while parents:
            found = heirs.pop(parents.pop(), [])
            self.striking.update(found)
            parents += found

    def strike(self, cell: Element, default: str) -> bool:
        if not self.striking:
            return False
        parts = (part for paragraph in cell.iterfind(_TEXT + "p") for part in paragraph.iter())
        names = {part.get(_TEXT + "style-name") for part in parts}
        return not self.striking.isdisjoint({cell.get(_TABLE + "style-name", default), *names})


class _Table:
    """One sheet, while its columns and rows arrive."""

    def __init__(self, element: Element, styles: _Styles, source: str) -> None:
        self.styles = styles
        self.struck: dict[int, set[int]] = {}
        self.comments: dict[tuple[int, int], str] = {}
        hidden = element.get(_TABLE + "style-name") in styles.hiding
        name = element.get(_TABLE + "name", "")
        self.cells = Cells(name, [], [], set(), set(), hidden, self.struck, self.comments)
        self.place = f"{source}, sheet {name}"
        self.column_styles: list[str] = []  # of the columns that can hold a value
        self.rows = 0
        self.width = 0

    def add_columns(self, element: Element) -> None:
        first = len(self.column_styles)
        count = min(_count(element, "columns-repeated"), limits.COLUMNS - first)
        self.column_styles += [element.get(_TABLE + "default-cell-style-name", "")] * count
        if _is_hidden(element):
            self.cells.hidden_columns.update(range(first, first + count))

    def add_rows(self, element: Element) -> None:
        count = _count(element, "rows-repeated")
        lines = range(self.rows, self.rows + count)
        values, struck = self._row(element)
        if values:
            self.width = max(self.width, len(values))
            require_size(self.place, lines.stop, self.width)
            empty = self.rows - len(self.cells.values)
            self.cells.values.extend([[]] * empty + [values] * count)
            if _is_hidden(element):
                self.cells.hidden_rows.update(lines)
            if struck:
                self.struck.update(dict.fromkeys(lines, struck))
        self.rows += count

    def _row(self, element: Element) -> tuple[list[object], set[int]]:
        """Its values, and the columns that are struck out."""
        values: list[object] = []
        struck: set[int] = set()
        row_style = element.get(_TABLE + "default-cell-style-name", "")
        column = 0
        for cell in element:
            count = _count(cell, "columns-repeated")
            if (comment := cell.find(_OFFICE + "annotation")) is not None:
                self.comments[self.rows, column] = "\n".join(map(_text, comment.iter(_TEXT + "p")))
            if cell.tag == _TABLE + "table-cell" and (value := _value(cell)) != "":
                require_size(self.place, 1, column + count)
                values += [""] * (column - len(values)) + [value] * count
                if (spanned := _count(cell, "rows-spanned")) > 1:
                    self.cells.merged.append((self.rows, self.rows + spanned - 1, column))
                column_style = "".join(self.column_styles[column : column + 1])
                if self.styles.strike(cell, row_style or column_style):
                    struck.update(range(column, column + count))
            column += count
        return values, struck


def read(archive: zipfile.ZipFile, source: str) -> Iterator[Cells]:
    styles = _Styles()
    if "styles.xml" in archive.namelist():
        with archive.open("styles.xml") as named:
            styles.add(*(one for _, one in iterparse(named) if one.tag == _STYLE + "style"))
    table = _Table(Element(""), styles, source)
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            kind = element.tag
            if event == "start":
                if kind == _TABLE + "table":
                    table = _Table(element, styles, source)
            elif kind == _OFFICE + "automatic-styles":
                styles.add(*element.iterfind(_STYLE + "style"))
            elif kind == _TABLE + "table":
                yield table.cells
            elif kind == _TABLE + "table-column":
                table.add_columns(element)
            elif kind == _TABLE + "table-row":
                table.add_rows(element)
                element.clear()


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", "1"))


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"


def _value(cell: Element) -> object:
    shown = "\n".join(_text(paragraph) for paragraph in cell.iterfind(_TEXT + "p"))
    kind = cell.get(_OFFICE + "value-type")
    if shown.startswith(("#", "Err:")) and cell.get(_TABLE + "formula"):
        return shown if shown[0] == "#" else "#VALUE!"
    if kind in ("float", "currency"):
        number = float(cell.get(_OFFICE + "value", ""))
        return Shown.of(shown, number) if _is_code(shown, number) else number
    if kind == "time" and (time := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        days, hours, minutes, seconds = map(float, time.groups("0"))
        return datetime.timedelta(days, hours=hours, minutes=minutes, seconds=seconds)
    if kind == "date":
        return ShownDate(" ".join(clean(shown).split()) or cell.get(_OFFICE + "date-value", ""))
    if kind == "boolean":
        return cell.get(_OFFICE + "boolean-value") == "true"
    if kind is None and not shown and cell.get(_TABLE + "formula"):
        return UNCOMPUTED
    return shown or cell.get(_OFFICE + "string-value", "")


def _is_code(shown: str, number: float) -> bool:
    """Whether a format adds zeros or letters to the number, as in 0101, 1.10 and R101."""
    match = re.fullmatch(r"(\D*)([0-9]+(?:\.[0-9]+)?)(\D*)", shown)
    if not match or float(match[2]) != number:
        return False
    return bool(match[1] or match[3] or re.fullmatch(r"0\d+|\d+\.\d*0", shown))


def _text(element: Element) -> str:
    own = {_TEXT + "s": " ", _TEXT + "tab": " ", _TEXT + "line-break": "\n"}.get(element.tag, "")
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return own + (element.text or "") + inner
