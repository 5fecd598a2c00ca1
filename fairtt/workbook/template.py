"""Small workbooks to fill in, with example rows, drop-down lists and help on each column."""

from collections.abc import Mapping, Sequence
from textwrap import shorten

from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from fairtt.curriculum.model.terms import TERMS
from fairtt.enrolment.office import rules as term_rules
from fairtt.tables import books
from fairtt.workbook.book import Rows, book_of
from fairtt.workbook.layouts import LAYOUTS
from fairtt.workbook.words import LIMIT_NAMES, RELATION_NAMES

LAST_ROW = 2000
LAST_ENROLMENT = 200_000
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
TERM_TABLES: dict[str, Rows] = {
    "Courses": [
        ["Course", "Type", "Groups", "Teacher", "Lectures", "Duration", "Minutes", "Pattern",
         "Weeks", "Sections", "Max size", "Rooms", "Preferred rooms"],
        ["Algebra", "Lecture", "Year 1", "Ames", "", "", "", "MWF 50; TTh 75", "", "", "",
         "classroom", "Hall"],
        ["Chemistry", "Lecture", "", "Birk", 2, "", 50, "", "", "", "", "classroom", ""],
        ["Chemistry", "Lab", "", "Cole", 1, 2, "", "", "fortnightly", "", 3, "lab", ""],
        ["Botany", "Lecture", "", "Dahl", "", "", 75, "TTh", "1-7", "", "", "classroom", ""],
        ["Zoology", "Lecture", "", "Egan", "", "", 75, "TTh", "8-14", "", "", "classroom", ""],
        ["Statistics", "Seminar", "", "Ames", 1, "", "", "", "odd", 2, "", "classroom", ""],
    ],
    "Enrolments": [
        ["Student", "Course", "Group"],
        ["00101", "Chemistry", "Year 1"],
        ["00101", "Botany", "Year 1"],
        ["00102", "Chemistry; Zoology", "Year 1"],
        ["00103", "Chemistry; Statistics", "Year 1"],
        ["00204", "Botany; Zoology; Statistics", ""],
        ["00205", "Chemistry; Botany; Statistics", ""],
        ["00206", "Chemistry; Zoology; Statistics", ""],
    ],
    "Groups": [["Group", "Part of", "Students"], ["Year 1", "", 20]],
    "Rooms": TABLES["Rooms"],
    "Week": [
        ["Day", "Start", "End", "Slot"],
        ["Mon, Wed, Fri", "09:00", "09:50", ""],
        ["Mon, Wed, Fri", "10:00", "10:50", ""],
        ["Mon, Wed, Fri", "11:00", "11:50", ""],
        ["Mon, Wed, Fri", "12:00", "12:50", "Lunch"],
        ["Mon, Wed, Fri", "13:00", "13:50", ""],
        ["Mon, Wed, Fri", "14:00", "14:50", ""],
        ["Tue, Thu", "09:00", "10:15", ""],
        ["Tue, Thu", "10:30", "11:45", ""],
        ["Tue, Thu", "12:00", "12:50", "Lunch"],
        ["Tue, Thu", "13:00", "14:15", ""],
    ],
    "Travel": [["From", "To", "Minutes"], ["Main", "Annex", 15]],
    "Availability": TABLES["Availability"],
    "Unavailability": [
        ["Teacher", "Course", "Room", "Group", "Day", "Slot", "Weight"],
        ["", "all", "", "", "Friday", "afternoon", ""],
        ["Cole", "", "", "", "Monday", "", ""],
        ["Birk", "", "", "", "Mon, Wed", "09:00", 2],
    ],
    "Limits": TABLES["Limits"][:2],
    "Relations": [
        ["Course", "Relation", "Other", "Value", "Weight"],
        ["Chemistry (Lecture)", "before", "Chemistry (Lab)", "", 1],
    ],
    "Rules": TABLES["Rules"],
    "Settings": [["Setting", "Value"], ["Weeks", 14]],
}  # fmt: skip
# These stand in cells of "Read me", since a list within a validation holds only 255 letters.
_CHOICES = {
    "Limit": LIMIT_NAMES,
    "Relation": RELATION_NAMES,
    "Term": ("base", *(term.replace("_", " ") for term in TERMS)),
    "Type": ("Lecture", "Lab", "Tutorial", "Seminar"),
}
_TERM_CHOICES = _CHOICES | {
    "Term": ("base", *(term.replace("_", " ") for term in term_rules.TERMS)),
    "Weeks": ("odd", "even", "fortnightly", "1-7", "8-14"),
    "Pattern": ("MWF", "TTh", "MW; TTh", "MWF 50; TTh 75"),
}
_OTHER = (
    "For enrolments, sections, fortnights or day patterns, start from: "
    "fairtt-dist new --term FILE.xlsx"
)
_OTHER_THAN_TERM = (
    "If all groups are fixed and all weeks alike, a simpler start is: fairtt-dist new FILE.xlsx"
)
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
    "From": ("Rooms", "Building"),
    "To": ("Rooms", "Building"),
}
# Or a spreadsheet makes a date of "1-3", and 42 of "0042".
_TEXTS = (*_DEFINED, "Slot", "Rooms", "Shift", "Weeks", "Student")


def render(term: bool = False) -> bytes:
    """With `term`, it also has enrolments, sections, weeks and patterns."""
    tables = TERM_TABLES if term else TABLES
    book = book_of(tables)
    read_me = book["Read me"]
    read_me.append(["Other template", None, _OTHER_THAN_TERM if term else _OTHER])
    read_me.cell(read_me.max_row, 1).font = Font(bold=True)
    choices = _add_choices(read_me, _TERM_CHOICES if term else _CHOICES)
    for name, rows in tables.items():
        for number, title in enumerate(map(str, rows[0]), 1):
            letter = get_column_letter(number)
            rule = _help(name, title, choices.get(title) or _defining_cells(tables, name, title))
            rule.add(f"{letter}1:{letter}{LAST_ENROLMENT if name == 'Enrolments' else LAST_ROW}")
            book[name].add_data_validation(rule)
            if title in _TEXTS:
                _format_as_text(book[name], letter)
    return books.workbook_bytes(book)


def _help(sheet: str, title: str, choices: str | None) -> DataValidation:
    """A list only suggests, since a cell may also hold several names or a range."""
    columns = LAYOUTS[sheet].columns
    column = columns[title] if title in columns else columns["Curriculum"]
    return DataValidation(
        type="list" if choices else None,
        formula1=choices,
        promptTitle=title,
        prompt=shorten(column.help, LONGEST_PROMPT, placeholder=" ... (see Read me)"),
        showInputMessage=True,
        allow_blank=True,
    )


def _format_as_text(sheet: books.Worksheet, letter: str) -> None:
    """A column's format holds only for new cells, and the example rows get typed over."""
    sheet.column_dimensions[letter].number_format = "@"
    for cell in sheet[letter]:
        cell.number_format = "@"


def _add_choices(read_me: books.Worksheet, choices: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Lists the words of each column below the help, and returns where each list is."""
    cells = {}
    for title, words in choices.items():
        first = read_me.max_row + 2
        read_me.cell(first, 1, "Choices").font = Font(bold=True)
        read_me.cell(first, 2, title)
        for row, word in enumerate(words, first):
            read_me.cell(row, 3, word).number_format = "@"
        cells[title] = f"'{read_me.title}'!$C${first}:$C${read_me.max_row}"
    return cells


def _defining_cells(tables: dict[str, Rows], sheet: str, title: str) -> str | None:
    source, column = _DEFINED.get(title, (sheet, title))
    if (source, column) == (sheet, title):
        return None
    letter = get_column_letter(tables[source][0].index(column) + 1)
    return f"{source}!${letter}$2:${letter}${LAST_ROW}"
