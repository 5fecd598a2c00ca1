"""A small workbook to fill in, with example rows, drop-down lists and help on each column."""

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from fairtt.curriculum.model.rule_table import OFFERED_LIMITS, OFFERED_RELATIONS
from fairtt.curriculum.model.terms import TERMS
from fairtt.tables import books
from fairtt.workbook.layouts import LAYOUTS
from fairtt.workbook.writing import Rows, book_of

LAST_ROW = 2000
TABLES: dict[str, Rows] = {
    "Courses": [
        ["Course", "Teacher", "Lectures", "Duration", "Students", "Rooms", "Min days"],
        ["Algebra", "Ames", 2, "", 60, "", 2],
        ["Chemistry", "Birk; Cole", 2, "", 45, "", 2],
        ["Chemistry lab", "Cole", 1, 3, 20, "lab", ""],
        ["Field study", "TBA", 1, 2, 20, "none", ""],
    ],
    "Rooms": [["Room", "Capacity", "Features"], ["Hall", 80, "projector"], ["Lab 1", 24, "lab"]],
    "Curricula": [
        ["Curriculum", "Course"],
        ["Maths 1", "Algebra"],
        ["Maths 1", "Chemistry"],
        ["Biology 1", "Chemistry"],
        ["Biology 1", "Chemistry lab"],
        ["Biology 1", "Field study"],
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
    "Unavailability": [
        ["Teacher", "Course", "Room", "Curriculum", "Day", "Slot", "Weight"],
        ["Ames", "", "", "", "Monday", "", ""],
        ["Birk", "", "", "", "Tue-Thu", "09:00-11:00", 2],
        ["", "", "", "", "Friday", "13:00-16:00", ""],
    ],
    "Limits": [
        ["Teacher", "Curriculum", "Limit", "Value", "Weight"],
        ["all", "", "max slots a day", 5, ""],
        ["", "all", "max gaps a day", 1, 3],
    ],
    "Relations": [
        ["Course", "Relation", "Other", "Value", "Weight"],
        ["Chemistry", "before", "Chemistry lab", "", ""],
    ],
    "Rules": [
        ["Term", "Weight"],
        ["room capacity", 1],
        ["min working days", 5],
        ["isolated lectures", 2],
        ["room stability", 1],
    ],
}
_FIXED = {
    "Limit": OFFERED_LIMITS,
    "Relation": OFFERED_RELATIONS,
    "Term": [term.replace("_", " ") for term in TERMS],
}
# The sheet and column that define what other sheets choose from.
_DEFINED = {
    "Course": ("Courses", "A"),
    "Other": ("Courses", "A"),
    "Teacher": ("Courses", "B"),
    "Room": ("Rooms", "A"),
    "Curriculum": ("Curricula", "A"),
    "Day": ("Week", "A"),
}


def render() -> bytes:
    book = book_of(TABLES)
    for name, rows in TABLES.items():
        for number, title in enumerate(map(str, rows[0]), 1):
            letter = get_column_letter(number)
            # A list only suggests, since a cell may also hold several names or a range.
            rule = DataValidation(
                promptTitle=title,
                prompt=LAYOUTS[name].columns[title].help,
                showInputMessage=True,
                allow_blank=True,
            )
            sheet, column = _DEFINED.get(title, (name, ""))
            if title in _FIXED:
                rule.type = "list"
                rule.formula1 = '"' + ",".join(_FIXED[title]) + '"'
            elif sheet != name:
                rule.type = "list"
                rule.formula1 = f"{sheet}!${column}$2:${column}${LAST_ROW}"
            rule.add(f"{letter}1:{letter}{LAST_ROW}")
            book[name].add_data_validation(rule)
            if title in (*_DEFINED, "Slot", "Rooms"):  # or a spreadsheet makes a date of "1-3"
                book[name].column_dimensions[letter].number_format = "@"
    return books.workbook_bytes(book)
