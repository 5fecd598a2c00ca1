"""A small workbook to fill in, with example rows, drop-down lists and help on each column."""

from textwrap import shorten

from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from fairtt.curriculum.model.terms import TERMS
from fairtt.tables import books
from fairtt.workbook.book import Rows, book_of
from fairtt.workbook.layouts import LAYOUTS
from fairtt.workbook.words import LIMIT_NAMES, RELATION_NAMES

LAST_ROW = 2000
LONGEST_PROMPT = 255  # Excel's limit
TABLES: dict[str, Rows] = {
    "Courses": [
        ["Course", "Type", "Groups", "Teacher", "Lectures", "Duration", "Students", "Rooms",
         "Preferred rooms", "Basket", "Shift"],
        ["Algebra", "Lecture", "Year 1", "Ames", 2, "2+1", "", "classroom", "Hall", "", ""],
        ["Chemistry", "Lecture", "all", "Birk; Cole", 2, "", "", "classroom", "", "", "morning"],
        ["Chemistry", "Lab", "1A", "Cole", 1, 2, "", "lab", "", "", ""],
        ["Chemistry", "Lab", "1B", "Cole", 1, 2, "", "lab", "", "", ""],
        ["Botany", "Lecture", "Year 2", "Dahl", 2, "", 18, "classroom", "", "Options", ""],
        ["Zoology", "Lecture", "Year 2", "Egan", 2, "", 12, "classroom", "", "Options", ""],
        ["Field study", "", "Year 2", "TBA", 1, 3, "", "none", "", "", ""],
    ],
    "Groups": [
        ["Group", "Part of", "Students"],
        ["Year 1", "", ""],
        ["1A", "Year 1", 22],
        ["1B", "Year 1", 20],
        ["Year 2", "", 30],
    ],
    "Rooms": [
        ["Room", "Capacity", "Building", "Features"],
        ["Hall", 80, "Main", "classroom; projector"],
        ["Room 12", 30, "Main", "classroom"],
        ["Lab 1", 24, "Annex", "lab"],
    ],
    "Week": [
        ["Day", "Start", "End", "Slot"],
        ["Monday", "09:00", "10:00", ""],
        ["Tuesday", "10:00", "11:00", ""],
        ["Wednesday", "11:00", "12:00", ""],
        ["Thursday", "12:00", "13:00", "Lunch"],
        ["Friday", "13:00", "14:00", ""],
        ["", "14:00", "15:00", ""],
        ["", "15:00", "16:00", ""],
    ],
    "Availability": [
        ["Teacher", "Course", "Room", "Group", "Day", "Slot", "Weight"],
        ["Dahl", "", "", "", "Tue, Thu", "", ""],
    ],
    "Unavailability": [
        ["Teacher", "Course", "Room", "Group", "Day", "Slot", "Weight"],
        ["", "all", "", "", "Friday", "13:00-16:00", ""],
        ["Ames", "", "", "", "Monday", "", ""],
        ["Birk", "", "", "", "Tue-Thu", "09:00", 2],
    ],
    "Limits": [
        ["Teacher", "Group", "Limit", "Value", "Weight"],
        ["all", "", "max slots a day", 5, ""],
        ["", "all", "max slots in a row", 3, 3],
    ],
    "Relations": [
        ["Course", "Relation", "Other", "Value", "Weight"],
        ["Botany", "before", "Field study", "", ""],
    ],
    "Rules": [["Term", "Weight"], ["base", "office"]],
}  # fmt: skip
# These stand in cells of "Read me", since a list within a validation holds only 255 letters.
_CHOICES = {
    "Limit": LIMIT_NAMES,
    "Relation": RELATION_NAMES,
    "Term": ("base", *(term.replace("_", " ") for term in TERMS)),
    "Type": ("Lecture", "Lab", "Tutorial", "Seminar"),
}
# The sheet and column that define what other columns choose from.
_DEFINED = {
    "Course": ("Courses", "Course"),
    "Other": ("Courses", "Course"),
    "Teacher": ("Courses", "Teacher"),
    "Room": ("Rooms", "Room"),
    "Preferred rooms": ("Rooms", "Room"),
    "Group": ("Groups", "Group"),
    "Groups": ("Groups", "Group"),
    "Part of": ("Groups", "Group"),
    "Day": ("Week", "Day"),
}
_TEXTS = (*_DEFINED, "Slot", "Rooms", "Shift")  # or a spreadsheet makes a date of "1-3"


def render() -> bytes:
    book = book_of(TABLES)
    choices = _add_choices(book["Read me"])
    for name, rows in TABLES.items():
        columns = LAYOUTS[name].columns
        for number, title in enumerate(map(str, rows[0]), 1):
            letter = get_column_letter(number)
            column = columns[title] if title in columns else columns["Curriculum"]
            # A list only suggests, since a cell may also hold several names or a range.
            rule = DataValidation(
                promptTitle=title,
                prompt=shorten(column.help, LONGEST_PROMPT, placeholder=" ... (see Read me)"),
                showInputMessage=True,
                allow_blank=True,
            )
            if cells := choices.get(title) or _defining_cells(name, title):
                rule.type = "list"
                rule.formula1 = cells
            rule.add(f"{letter}1:{letter}{LAST_ROW}")
            book[name].add_data_validation(rule)
            if title in _TEXTS:
                book[name].column_dimensions[letter].number_format = "@"
    return books.workbook_bytes(book)


def _add_choices(read_me: books.Worksheet) -> dict[str, str]:
    """Lists the words of each column below the help, and returns where each list is."""
    cells = {}
    for title, words in _CHOICES.items():
        first = read_me.max_row + 2
        read_me.cell(first, 1, "Choices").font = Font(bold=True)
        read_me.cell(first, 2, title)
        for row, word in enumerate(words, first):
            read_me.cell(row, 3, word)
        cells[title] = f"'{read_me.title}'!$C${first}:$C${read_me.max_row}"
    return cells


def _defining_cells(sheet: str, title: str) -> str | None:
    source, column = _DEFINED.get(title, (sheet, title))
    if (source, column) == (sheet, title):
        return None
    letter = get_column_letter(TABLES[source][0].index(column) + 1)
    return f"{source}!${letter}$2:${letter}${LAST_ROW}"
