"""What is hidden, struck out or commented on is read as ever, and gets a note."""

import struct
import warnings
import zipfile

import openpyxl
import pytest
import xlwt
from odf import office, opendocument, style, table, text
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import fairtt
from fairtt.tables.spreadsheets import read_workbook
from tests.workbooks import rows_of, save

WEEK = {
    "Courses": """Course|Teacher|Lectures|Students
        Algebra|Ames|1|20
        Botany|Birk|1|20
        Chemistry|Cole Dunn|1|20""",
    "Rooms": "Room|Capacity\nHall|30",
    "Curricula": "Curriculum|Course\nBio 1|Algebra; Botany; Chemistry",
    "Week": "Day|Start|End\nMonday|21:00|22:00\n|22:00|23:00\n|23:00|24:00",
}
# Each writer below makes the same marks.
NOTES = [
    'sheet Courses: row 2 is and the column "Students" is hidden, and read all the same.',
    'sheet Courses, row 3: the row of "Botany" is struck out, and read all the same.',
    'sheet Courses, row 4: text in "Cole Dunn" is struck out, and read all the same.',
    'sheet Courses, row 2: the comment on cell B2 is not used: "Not on Fridays".',
    'sheet Courses, row 6: the comment on cell A6 is not used: "Ethics?".',
    "sheet Rooms: the sheet is hidden, and read all the same.",
]
COMMENTS = {(1, 1): "Not on\nFridays", (5, 0): "Ethics?"}


def marked_xlsx(path):
    book = openpyxl.load_workbook(save(WEEK, path))
    sheet = book["Courses"]
    for cell in (*sheet[3], sheet["F9"]):
        cell.font = Font(strike=True)
    sheet["A2"].font = Font(strike=False)
    sheet["B4"] = CellRichText("Cole ", TextBlock(InlineFont(strike=True), "Dunn"))
    for (row, column), words in COMMENTS.items():
        sheet.cell(row + 1, column + 1).comment = Comment(words, "office")
    sheet.row_dimensions[2].hidden = True
    sheet.column_dimensions["D"].hidden = True
    book["Rooms"].sheet_state = "veryHidden"
    book.remove(book["Sheet"])
    book.save(path)


def comment_records(number, row, column, words):
    """xlwt writes no comments. These are the records OBJ, TXO, CONTINUE twice, and NOTE."""
    records = [
        (0x5D, struct.pack("<5H12x4x", 0x15, 18, 0x19, number, 0)),
        (0x1B6, struct.pack("<2H6x3H2x", 0, 0, len(words), 16, 0)),
        (0x3C, b"\0" + words.encode()),
        (0x3C, struct.pack("<2H4x2H4x", 0, 0, len(words), 0)),
        (0x1C, struct.pack("<5HB", row, column, 0, number, 1, 0) + b"o\0"),
    ]
    return b"".join(struct.pack("<2H", kind, len(data)) + data for kind, data in records)


def marked_xls(path):
    book = xlwt.Workbook()
    struck = xlwt.easyxf("font: struck_out on")
    for name, rows in rows_of(WEEK).items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, *[struck] * (row[0] == "Botany"))
    sheet = book.get_sheet(0)
    sheet.write_rich_text(3, 1, ["Cole ", ("Dunn", struck.font)])
    sheet.row(1).hidden = True
    sheet.col(3).hidden = True
    book.get_sheet(1).visibility = 1
    notes = [comment_records(at + 1, *cell, COMMENTS[cell]) for at, cell in enumerate(COMMENTS)]
    data = sheet.get_biff_data
    sheet.get_biff_data = lambda: data()[:-4] + b"".join(notes) + data()[-4:]
    book.save(str(path))


def marked_ods(path):
    book = opendocument.OpenDocumentSpreadsheet()
    dropped = style.Style(name="Dropped", family="table-cell")
    span = style.Style(name="T1", family="text")
    for one in (dropped, span):
        one.addElement(style.TextProperties(textlinethroughstyle="solid"))
    heir = style.Style(name="ce1", family="table-cell", parentstylename="Dropped")
    unseen = style.Style(name="ta1", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.styles.addElement(dropped)
    for one in (span, heir, unseen):
        book.automaticstyles.addElement(one)
    for name, rows in rows_of(WEEK).items():
        sheet = table.Table(name=name, **{"stylename": unseen} if name == "Rooms" else {})
        book.spreadsheet.addElement(sheet)
        if name == "Courses":
            sheet.addElement(table.TableColumn(numbercolumnsrepeated=3))
            sheet.addElement(table.TableColumn(visibility="collapse", numbercolumnsrepeated=16000))
            rows = [*rows, [""], [""]]
        for at, row in enumerate(rows):
            line = table.TableRow(visibility="filter" if row[0] == "Algebra" else "visible")
            sheet.addElement(line)
            for column, value in enumerate(row):
                cell = table.TableCell(**{"stylename": heir} if row[0] == "Botany" else {})
                line.addElement(cell)
                if name == "Courses" and (at, column) in COMMENTS:
                    cell.addElement(comment := office.Annotation())
                    for words in COMMENTS[at, column].split("\n"):
                        comment.addElement(text.P(text=words))
                cell.addElement(paragraph := text.P(text=value.removesuffix("Dunn")))
                if value.endswith("Dunn"):
                    paragraph.addElement(text.Span(stylename=span, text="Dunn"))
    book.save(str(path))


def read(path):
    with warnings.catch_warnings(action="ignore"):
        return fairtt.read_instance(path)


@pytest.mark.parametrize("write", [marked_xlsx, marked_xls, marked_ods])
def test_each_mark_gets_a_note_and_changes_nothing(write, tmp_path):
    path = tmp_path / write.__name__.replace("_", ".")
    write(path)
    instance = read(path)
    plain = read(save(WEEK, tmp_path / "plain"))
    assert instance.hash == plain.hash
    assert plain.labels.doubts == ()
    assert len(instance.labels.doubts) == len(NOTES)
    for doubt, note in zip(instance.labels.doubts, NOTES, strict=True):
        assert doubt.startswith(f"{path}, {note}")


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    change(parts)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return read_workbook(path.read_bytes(), "week")


def test_shared_strings_and_threads_as_excel_saves_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([0, 1])
    book.active["A1"].comment = Comment("[Threaded comment] For older versions", "office")
    book.save(tmp_path / "week.xlsx")
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'

    def change(parts):
        sheet = "xl/worksheets/sheet1.xml"
        parts[sheet] = parts[sheet].replace('t="n"', 't="s"')
        parts["xl/sharedStrings.xml"] = (
            f'<sst {main}><si><r><rPr><strike val="false"/></rPr><t>Ames</t></r></si>'
            "<si><r><t>Bi</t></r><r><rPr><strike/></rPr><t>rk</t></r></si></sst>"
        )
        parts["xl/thread.xml"] = (
            f'<ThreadedComments {main}><threadedComment ref="A1"><text>Away?</text>'
            '</threadedComment><threadedComment ref="A1"><text>Yes</text></threadedComment>'
            "</ThreadedComments>"
        )
        for links, kind, target in (
            ("xl/worksheets/_rels/sheet1.xml.rels", "threadedComment", "../thread.xml"),
            ("xl/_rels/workbook.xml.rels", "sharedStrings", "sharedStrings.xml"),
        ):
            link = f'<Relationship Id="new" Type="relationships/{kind}" Target="{target}"/>'
            parts[links] = parts[links].replace("</Relationships>", link + "</Relationships>")

    (sheet,) = rewritten(tmp_path / "week.xlsx", change)
    struck, comment = (note for _, note in sheet.notes)
    assert struck.startswith('text in "Birk" is struck out')
    assert comment == 'the comment on cell A1 is not used: "Away? Yes".'


def test_many_marks_are_summed_up(tmp_path):
    book = openpyxl.Workbook()
    for row in range(1, 14):
        cell = book.active.cell(row, 28, "Ames")
        cell.font = Font(strike=True)
        cell.comment = Comment("left", "office")
    book.save(tmp_path / "week.xlsx")
    (sheet,) = read_workbook((tmp_path / "week.xlsx").read_bytes(), "week")
    notes = [note for _, note in sheet.notes]
    assert len(notes) == 22
    assert notes[10] == "text is struck out in 3 more rows: 11, 12, 13."
    assert notes[21] == "3 more comments are not used: AB11, AB12, AB13."


@pytest.mark.parametrize("end", [1, 1 + 1e-12, 1 - 1e-12])
@pytest.mark.parametrize("code", ["hh:mm", "h:mm", "[h]:mm:ss", "h:mm AM/PM"])
def test_a_number_that_is_shown_as_the_end_of_the_day(end, code, tmp_path):
    book = openpyxl.Workbook()
    book.active.cell(1, 1, end).number_format = code
    book.save(tmp_path / "new.xlsx")
    book.epoch = CALENDAR_MAC_1904
    book.save(tmp_path / "mac.xlsx")
    old = xlwt.Workbook()
    old.add_sheet("Week").write(0, 0, end, xlwt.easyxf(num_format_str=code))
    old.save(str(tmp_path / "old.xls"))
    for path in tmp_path.iterdir():
        assert read_workbook(path.read_bytes(), "week")[0].rows[0].fields == ["24:00"]


def test_codes_and_times_of_an_ods_file(tmp_path):
    numbers = {"R101": 101, "007": 7, "12b": 12, "1,200": 1200, "-5": -5}
    times = {"00:00": "PT24H00M00S", "24:00": "P1D", "09:00": "PT08H59M59.999S"}
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Rooms"))
    sheet.addElement(row := table.TableRow())
    cells = {shown: table.TableCell(valuetype="float", value=n) for shown, n in numbers.items()}
    cells |= {shown: table.TableCell(valuetype="time", timevalue=t) for shown, t in times.items()}
    for shown, cell in cells.items():
        cell.addElement(text.P(text=shown))
        row.addElement(cell)
    book.save(str(tmp_path / "week.ods"))
    (found,) = read_workbook((tmp_path / "week.ods").read_bytes(), "week")
    assert found.rows[0].fields == ["R101", "007", "12b", "1200", "-5", "24:00", "24:00", "09:00"]
