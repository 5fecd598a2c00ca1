"""Opens `.xlsx`, `.xls` and `.ods` files as sheets of text, each cell as it is shown."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from fairtt.core.errors import InputError
from fairtt.tables import limits
from fairtt.tables.sheets import Cells, Sheet, sheet_of

_OLE = b"\xd0\xcf\x11\xe0"
_ZIP = b"PK\x03\x04"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_OLE, _ZIP))


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    from fairtt.tables import ods, xlsx

    try:
        if data.startswith(_OLE):
            found = _xls(data)
        else:
            archive = zipfile.ZipFile(io.BytesIO(data))
            _check_archive(archive, source)
            is_ods = "content.xml" in archive.namelist()
            found = ods.read(archive, source) if is_ods else xlsx.read(archive, data, source)
        return [sheet_of(cells, f"{source}, sheet {cells.name}") for cells in found]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # in zipfile, zlib, XML, xlrd, or as a panic of calamine
        locked = " If it has a password, save it without one." * data.startswith(_OLE)
        raise InputError(
            f"{source}: not a readable .xlsx, .xls or .ods workbook ({error}).{locked}"
        ) from None


def _check_archive(archive: zipfile.ZipFile, source: str) -> None:
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"{source}: the workbook unpacks to {size:,} bytes, over the limit of "
            f"{limits.UNPACKED_BYTES:,}."
        )
    for member in archive.infolist():
        with archive.open(member) as part:
            if re.search(rb"<!(DOCTYPE(?! manifest)|ENTITY)", part.read(65536).replace(b"\0", b"")):
                raise InputError(f"{source}, {member.filename}: XML entities are not allowed.")


def _xls(data: bytes) -> Iterator[Cells]:
    """calamine would drop this format's error cells, number formats and hidden rows."""
    import xlrd

    from fairtt.tables.xlsx import DAYS_OF_A_TIME, as_shown

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            if cell.value < DAYS_OF_A_TIME:
                return datetime.timedelta(days=cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_shown(cell.value, form.format_str if form else "")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    striking = {at for at, font in enumerate(book.font_list) if font.struck_out}

    def struck(sheet: xlrd.sheet.Sheet, row: int) -> Iterator[int]:
        for column, cell in enumerate(sheet.row(row)):
            runs = sheet.rich_text_runlist_map.get((row, column), ())
            fonts = {book.xf_list[cell.xf_index].font_index, *(font for _, font in runs)}
            if fonts & striking:
                yield column

    for sheet in book.sheets():
        yield Cells(
            sheet.name,
            [[value(cell) for cell in sheet.row(row)] for row in range(sheet.nrows)],
            [(top, bottom - 1, left) for top, bottom, left, _ in sheet.merged_cells],
            {row for row, info in sheet.rowinfo_map.items() if info.hidden},
            {column for column, info in sheet.colinfo_map.items() if info.hidden},
            bool(sheet.visibility),
            {row: set(struck(sheet, row)) for row in range(sheet.nrows) if striking},
            {cell: note.text for cell, note in sheet.cell_note_map.items()},
        )
