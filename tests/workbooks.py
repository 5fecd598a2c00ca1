"""A small faculty's workbook, typed as rows of text, and ways to save it."""

import csv

import openpyxl

FACULTY = {
    "Courses": """Course|Teacher|Lectures|Students|Duration|Rooms
        Algebra|Ames; Birk|2|50||
        Botany|Birk|1|20|2|Hall; Annex
        Chemistry lab|Cole|1|16|3|lab
        Field trip|TBA|1|20|2|none""",
    "Rooms": """Room|Capacity|Features
        Hall|60|projector
        Annex|25|
        Lab 1|18|lab; sink""",
    "Curricula": """Curriculum|Course
        Maths 1|Algebra
        Maths 1|Botany
        Bio 1|Botany
        Bio 1|Chemistry lab
        Bio 1|Field trip""",
    "Week": """Day|Start|End|Slot
        Monday|09:00|10:00|
        Tuesday|10:00|11:00|
        Wednesday|11:00|12:00|
        |12:00|13:00|Lunch
        |13:00|14:00|
        |14:00|15:00|""",
    "Unavailability": """Teacher|Room|Curriculum|Day|Slot|Weight
        |||Wednesday|13:00-15:00|
        Ames|||Mon-Tue|09:00-11:00|
        |Lab 1||Monday||
        ||Maths 1|Tuesday|14:00|
        Cole|||Wednesday||2""",
    "Limits": """Teacher|Curriculum|Limit|Value|Weight
        all||max slots a day|4|
        |Bio 1|max gaps a day|0|3""",
    "Relations": """Course|Relation|Other|Value|Weight
        Algebra|days apart||1|
        Botany|before|Chemistry lab||1""",
}


def rows_of(sheets):
    return {
        name: [line.strip().split("|") for line in text.split("\n")]
        if isinstance(text, str)
        else text
        for name, text in sheets.items()
    }


def changed(sheet, old, new, sheets=FACULTY):
    assert old in sheets[sheet]
    return sheets | {sheet: sheets[sheet].replace(old, new)}


def save(sheets, path):
    """As .xlsx, .xls or .ods, or with no extension as a folder of CSV files."""
    tables = {
        name: [[int(c) if str(c).isdigit() and c[0] != "0" else c for c in row] for row in rows]
        for name, rows in rows_of(sheets).items()
    }
    {"": _folder, ".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](tables, path)
    return path


def _folder(tables, path):
    path.mkdir(exist_ok=True)
    for name, rows in tables.items():
        with (path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def _xlsx(tables, path):
    book = openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def _xls(tables, path):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in tables.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell)
    book.save(str(path))


def _ods(tables, path):
    from odf import opendocument, table, text

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in tables.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                typed = dict(valuetype="float", value=value) if isinstance(value, int) else {}
                line.addElement(cell := table.TableCell(**typed))
                cell.addElement(text.P(text=str(value)))
        sheet.addElement(table.TableRow(numberrowsrepeated=1_048_000))
    book.save(str(path))
