"""The sheet Enrolments, in the shapes that student records systems export."""

import openpyxl
import pytest

from fairtt.core.errors import InputError, noting
from fairtt.tables.cells import Reader
from fairtt.tables.sheets import read_csv
from fairtt.tables.spreadsheets import read_workbook
from fairtt.workbook.enrolments import find_enrolments, read_enrolments

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.core.errors.FairttWarning")

TAKEN = {"007": ["Logic", "Optics"], "12": ["Logic"]}


def read(sheet):
    if isinstance(sheet, str):
        sheet = read_csv(sheet.replace("/", "\n"), "Enrolments", "Enrolments.csv")
    reader = Reader()
    with noting() as notes:
        students = read_enrolments(find_enrolments(sheet, reader, ["Logic", "Optics"]), reader)
    reader.finish()
    return {student.name: list(student.courses) for student in students}, "\n".join(notes)


@pytest.mark.parametrize(
    ("lines", "note"),
    [
        ("Student,Course/007,Logic/12,Logic/007,Optics", ""),
        ("Student,Courses/007,Logic; Optics/12.0,Logic;", ""),
        ("Matriculation number,Module 1,Module 2/007,Logic,Optics/12,-,Logic", ""),
        ("Student,Course/007,Logic,Optics/12,Logic", ""),
        ("Student,Course,Elective/007,Logic,Optics/12,Logic", ""),
        ("Student,Course/007,Logic/,Optics/12,Logic", 'the one above, here "007"'),
        ("Student,Course/007,Logic/007,Optics/12,Logic/007,Logic", "counts once"),
        ("Student,Student ID,Course/Kim,007,Logic; Optics/Kim,12,Logic", "not used: Student."),
        ("Student (name),Student (ID),Course/Kim,007,Logic; Optics/Kim,12,Logic", "not used"),
        ("Name,ID,Course/Kim,007,Logic/Kim,007,Optics/Kim,12,Logic", "not used: Name."),
        ("ID,Student,Course/1,007,Logic/2,007,Optics/3,12,Logic", 'told apart by "Student"'),
        ("Student,Course,Module name/007,BSc,Logic; Optics/12,BA,Logic", "not used: Course."),
        (",Student,Course/0,007,Logic; Optics/1,12,Logic", "no heading"),
        ("Student,Course,Start date,Tutor/007,Logic; Optics,x,y/12,Logic,x,y", "2 columns not"),
        ("Student,Course/007,Logic; Optics/12,Logic/13,", "1 student with no course"),
        ("Student,Course/007,Logic; Optics/12,Logic/Total,3", "sum row"),
        (
            "Student,Course,Status/007,Logic; Optics,Enrolled/12,Logic,/12,Optics,Withdrawn",
            r"1 row passed over for what stands under",
        ),
        ("Student,Course,Status/007,Logic; Optics,Q/12,Logic,active", '"Q" under "Status" count'),
        ("Student,Course,Dropped/007,Logic; Optics,Y/12,Logic,N", "so each row counts"),
    ],
)
def test_exports(lines, note):
    taken, notes = read(lines)
    assert taken == TAKEN
    assert note in notes if note else not notes


def test_leading_zeros_tell_students_apart(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Student", "Course"], [7, "Logic"], ["007", "Optics"], [7, "Logic"]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    taken, notes = read(read_workbook((tmp_path / "book.xlsx").read_bytes(), "book")[0])
    assert taken == {"007": ["Logic", "Optics"], "7": ["Logic"]}
    assert '"7" and "007" of row 2 are read as two students' in notes


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("Student,Course/1.23E+08,Logic", "line 2: .* has rounded"),
        ("Student,Course/,Logic", "line 2: the student has no name"),
        ("Student,Course/7; 8,Logic", "line 2: .* not one student"),
        ("Student,Course,Group/7,Logic,A/7,Optics,B", 'line 3: .* "B" here, and in "A" in line 2'),
        ("Student ID,Name,Course/7,Kim,Logic/,Lee,Logic", 'line 3: "Lee" has nothing under'),
        ("Who,What/7,Logic", "must name: Student, Course"),
    ],
)
def test_exports_that_are_refused(lines, cause):
    with pytest.raises(InputError, match=cause):
        read(lines)
