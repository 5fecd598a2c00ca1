"""Tables as a workbook for people: a sheet of help, and columns as wide as their cells."""

from collections.abc import Sequence

from fairtt.tables import books
from fairtt.workbook.layouts import LAYOUTS

Rows = list[Sequence[object]]


def book_of(tables: dict[str, Rows]) -> books.Book:
    from openpyxl.styles import Alignment, Font

    book = books.new_workbook()
    guide = [["Sheet", "Column", "What goes there"]]
    for name, layout in LAYOUTS.items():
        guide.append([name, "", layout.help])
        guide += [
            ["", title, column.help] for title, column in layout.columns.items() if column.help
        ]
    guide.append(
        ["Next", "", "Replace the rows with your own. Test the workbook with: fairtt-dist check "
         "FILE. Make a timetable with: fairtt-dist solve FILE --output timetable.xlsx"]
    )  # fmt: skip
    sheet = books.add_sheet(book, "Read me", guide, [18, 18, 100])
    for row in sheet.iter_rows(min_row=2):
        row[0].font = Font(bold=True)
        sheet.row_dimensions[row[0].row].height = 16 * (1 + len(row[2].value or "") // 105)
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    for name, rows in tables.items():
        columns = zip(*rows[:200], strict=True)
        widths = [min(max(len(str(cell)) for cell in column) + 6, 40) for column in columns]
        books.add_sheet(book, name, rows, widths)
    return book
