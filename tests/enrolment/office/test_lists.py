"""A term's timetable as a list: written, read, saved again and edited by hand."""

import datetime
import random

import openpyxl
import pytest

import fairtt
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.lists import table as list_table
from tests.enrolment.office.listed_term import (
    LIST,
    TERM,
    edited,
    list_in,
    rows_in,
    table,
    term_in,
    with_notes,
)
from tests.enrolment.office.random_terms import random_problem, random_timetable
from tests.support import invoke
from tests.workbooks import changed, save


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("listed")


@pytest.fixture(scope="module")
def term(folder):
    return term_in(folder)


@pytest.fixture(scope="module")
def timetable(term, folder):
    return fairtt.read_timetable(term, list_in(folder))


def test_a_typed_list_is_feasible_and_is_written_as_it_was_typed(term, timetable, tmp_path):
    assert fairtt.score(term, timetable).feasible
    fairtt.write_timetable(timetable, tmp_path / "out.csv")
    assert rows_in(tmp_path / "out.csv") == table(LIST)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.thorough) for n in range(4, 30))]
)
def test_a_written_timetable_reads_back_equal(seed, tmp_path):
    instance = random_problem(tmp_path, seed).instance
    written = random_timetable(instance, random.Random(seed))
    path = tmp_path / ("out.csv" if seed % 8 else "out.xlsx")
    fairtt.write_timetable(written, path)
    read, notes = with_notes(fairtt.read_timetable, instance, path)
    assert (read, notes) == (written, [])
    assert fairtt.score(instance, read) == fairtt.score(instance, written)


def test_a_class_that_is_not_placed_keeps_its_attendees(term, timetable, tmp_path):
    nowhere = [NONE] * len(term.classes)
    unplaced = Timetable(term, nowhere, nowhere, timetable.seats)
    fairtt.write_timetable(unplaced, tmp_path / "out.csv")
    assert fairtt.read_timetable(term, tmp_path / "out.csv") == unplaced


@pytest.mark.parametrize("name", ["list.csv", "list.xlsx", "list.xls", "list.ods"])
def test_a_list_may_be_sorted_rearranged_and_in_another_case(term, timetable, tmp_path, name):
    header, *rows = table(LIST.upper())
    rearranged = [row[::-1] for row in [header, *sorted(rows, key=lambda row: row[4])[::-1]]]
    path = list_in(tmp_path, rearranged, name)
    assert with_notes(fairtt.read_timetable, term, path) == (timetable, [])


def test_a_timetable_goes_through_the_competition_s_xml(term, timetable, tmp_path):
    fairtt.write_timetable(timetable, tmp_path / "out.xml")
    assert fairtt.read_timetable(term, tmp_path / "out.xml") == timetable


def test_times_may_be_time_cells(term, timetable, tmp_path):
    fairtt.write_timetable(timetable, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    for row in book["Timetable"].iter_rows(min_row=2, min_col=6, max_col=7):
        for cell in row:
            cell.value = datetime.time.fromisoformat(cell.value)
    book.save(tmp_path / "out.xlsx")
    assert with_notes(fairtt.read_timetable, term, tmp_path / "out.xlsx") == (timetable, [])


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(LIST.replace("|1A; 1B", "|"), id="no attendees where there is no choice"),
        pytest.param(LIST.replace("1A; 1B", "Year 1"), id="a year for its groups"),
        pytest.param(LIST.replace("1A; 1B", "1A, 1B"), id="commas"),
        pytest.param(LIST.replace("007", "7"), id="leading zeros lost"),
        pytest.param(LIST.replace("09:50", "10:00"), id="the end of the slot"),
        pytest.param(LIST.replace("09:00", "9am").replace("Monday", "Mon"), id="short forms"),
        pytest.param(LIST.replace("09:00", "9").replace("10:00", "10"), id="bare hours"),
        pytest.param(LIST.replace("weeks 1-3", "1,2,3"), id="weeks listed"),
        pytest.param(
            edited("Monday", "MW", "\n    Logic|||Hall|Wednesday|09:00|09:50||Ames|1A; 1B", ""),
            id="a pattern in one row",
        ),
    ],
)
def test_other_spellings_mean_the_same(term, timetable, tmp_path, text):
    assert with_notes(fairtt.read_timetable, term, list_in(tmp_path, text)) == (timetable, [])


def test_a_moved_row_moves_its_class_and_a_stale_end_is_reported(term, tmp_path):
    path = list_in(tmp_path, edited("Monday|10:00|11:00", "Tuesday|13:00|11:00"))
    moved, (note,) = with_notes(fairtt.read_timetable, term, path)
    assert "line 8: End is not used" in note
    fairtt.write_timetable(moved, path)
    assert rows_in(path) == table(edited("Monday|10:00|11:00", "Tuesday|13:00|14:00"))


@pytest.mark.parametrize(
    ("pair", "broken"),
    [
        (("\n    Poetry|||Hall|Monday|10:00|11:00|weeks 1-3|Dunn|1A", ""), "times"),
        (("Lab|1|Bench", "Lab|1|Hall"), "rooms"),
        (("Cole|007; Noor", "Cole|007"), "enrolments"),
        (("Cole|007; Noor", "Cole|007; Noor; Ida"), "enrolments"),
    ],
)
def test_an_edit_that_breaks_a_rule_is_a_violation(term, tmp_path, pair, broken):
    read = fairtt.read_timetable(term, list_in(tmp_path, edited(*pair)))
    assert fairtt.score(term, read).violations[broken]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("Wednesday|09:00|09:50", "Wednesday|11:00|11:50", "3: Logic has a Pattern.*Start.*line 2"),
        ("Hall|Wednesday|09", "Attic|Wednesday|09", "3: Logic has a Pattern.*Room.*line 2"),
        ("Wednesday|09", "Thursday|09", "2: Logic is listed on Monday and Thursday, but meets on"),
        ("Tuesday|09:00", "Tuesday|09:20", '5: on Tuesday, "09:20" is not one slot'),
        ("Monday|09:00|11:00", "Monday|13:00|15:00", r"4: Optics \(Lecture\) does not fit"),
        ("Tuesday|09:00|10:00", "Tuesday|09:00|11:00", "5: .* 1 lecture a week, and this row is"),
        ("Tuesday|09:00|10:00", "Tuesday|09:00|", "5: .*several lengths"),
        ("Tuesday|09:00|10:00", "|09:00|10:00", "5: a time needs both"),
        ("|odd|", "||", "6: .*odd weeks or even weeks. Say which"),
        ("weeks 1-3", "weeks 4-6", '8: Weeks is "weeks 4-6", but the workbook has Poetry'),
        ("weeks 1-3", "2027-01-03", "8: under Weeks, .* is a date"),
        ("Lab|2", "Lab|3", '7: .* has no section "3"'),
        ("Lab|2", "Lab|", "7: .* has 2 sections. Say which"),
        ("Lab|2", "Seminar|2", '7: Optics has no row "Seminar"'),
        ("Bench", "Bensh", '6: room "Bensh" .* Did you mean "Bench"'),
        ("Cole|007; Noor", "Cole|007; Nor", '7: "Nor" does not take .* Did you mean "Noor"'),
        ("Birk|Ida; ", "Birk|", "5: Attendees differs from line 4 in Ida"),
        ("Dunn|1A", "Dunn|", '8: "Poetry" can mean'),
    ],
)
def test_a_fault_is_told_with_its_row(term, tmp_path, old, new, said):
    with pytest.raises(fairtt.InputError, match=f"list.csv, line {said}"):
        fairtt.read_timetable(term, list_in(tmp_path, edited(old, new)))


def test_all_faults_are_told_at_once(term, tmp_path):
    path = list_in(tmp_path, edited("Bench", "Cellar", "Poetry", "Prose", "Tuesday", "Someday"))
    with pytest.raises(fairtt.InputError, match=r"(?s)line 5: day.*line 6: room.*line 8: course"):
        fairtt.read_timetable(term, path)


def test_a_fault_that_rows_share_is_told_once(term, tmp_path):
    with pytest.raises(fairtt.InputError, match=r"line 6: room .* The same holds in line 7\.$"):
        fairtt.read_timetable(term, list_in(tmp_path, LIST.replace("Bench", "Cellar")))


def test_groups_are_written_only_where_nothing_else_tells_rows_apart(tmp_path):
    sheets = {
        "Week": "Day|Slot\nMon|early\nMon|late",
        "Rooms": "Room|Capacity\nHall|9",
        "Courses": "Course|Teacher|Groups|Lectures|Weeks\nArt|Ames|1A|1|odd\nArt|Ames|1A; 1B|1|odd",
    }
    term = term_in(tmp_path, sheets)
    seats = [(at, one) for at, student in enumerate(term.students) for one in student.courses]
    timetable = Timetable(term, [0, 1], [0, 0], seats)
    fairtt.write_timetable(timetable, tmp_path / "out.csv")
    assert rows_in(tmp_path / "out.csv") == table(
        """Course|Type|Section|Room|Day|Start|End|Weeks|Teacher|Attendees
        Art|||Hall|Monday|early|early|odd|Ames|1A
        Art|||Hall|Monday|late|late|odd|Ames|1A; 1B""".replace("Monday", term.office.day_names[0])
    )
    nobody = Timetable(term, [0, 1], [0, 0])
    fairtt.write_timetable(nobody, tmp_path / "out.csv")
    assert [row[10] for row in rows_in(tmp_path / "out.csv")] == ["Groups", "1A", "1A; 1B"]
    assert fairtt.read_timetable(term, tmp_path / "out.csv") == timetable


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_attendees_beyond_a_cell_go_on_in_further_columns(tmp_path, name):
    students = [[f"{number:03} {'x' * 190}", "Art"] for number in range(360)]
    sheets = {
        "Week": "Day|Slot\nMon|early\nMon|late",
        "Rooms": "Room|Capacity\nHall|200",
        "Courses": "Course|Teacher|Lectures|Sections\nArt|Ames|1|2",
        "Enrolments": [["Student", "Course"], *students],
    }
    term = term_in(tmp_path, sheets)
    timetable = Timetable(term, [0, 1], [0, 0], [(at, at % 2) for at in range(360)])
    fairtt.write_timetable(timetable, tmp_path / name)
    header, *rows = list_table.read_sheets(tmp_path / name)[0].rows
    assert header.fields[-2:] == ["Attendees", "Attendees 2"]
    assert max(len(cell) for row in rows for cell in row.fields) <= 32_767
    assert with_notes(fairtt.read_timetable, term, tmp_path / name) == (timetable, [])


def test_a_workbook_has_sheets_by_student_and_by_section_whose_edits_are_reported(
    term, timetable, tmp_path
):
    path = tmp_path / "out.xlsx"
    fairtt.write_timetable(timetable, path)
    book = openpyxl.load_workbook(path)
    titles = ["Timetable", "By student", "By section", "Groups", "Teachers", "Rooms"]
    assert book.sheetnames == titles
    seat = ("Ida", "Optics", "Lab", 1, "Thursday 10:00\u201311:00, Bench, odd")
    assert list(book["By student"].values)[2] == seat
    second = [row[4] for row in book["By section"].values if row[:3] == ("Optics", "Lab", 2)]
    assert second == ["007", "Noor"]

    book["By student"]["D3"] = 2
    book["Rooms"]["B2"] = "Juggling"
    book.save(path)
    read, notes = with_notes(fairtt.read_timetable, term, path)
    assert read == timetable
    assert "By student, row 3: Ida is in Optics (Lab, section 2) here, but not in" in notes[0]
    assert "sheet Rooms does not agree with the list" in notes[1]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("only", "named"),
    [("Ida", {"Ida"}), ("Bench", set()), ("Cole", {"Ida", "007", "Lee, Jo", "Noor"})],
)
def test_a_part_names_other_students_only_to_a_teacher(
    folder, timetable, tmp_path, suffix, only, named
):
    path = tmp_path / f"part{suffix}"
    done = invoke("export", folder / "term", folder / "list.csv", "--only", only, "-o", path)
    assert done.exit_code == 0, done.stderr
    found = list_table.read_sheets(path)
    text = " ".join(cell for sheet in found for row in sheet.rows for cell in row.fields)
    assert {name for name in ("Ida", "007", "Lee, Jo", "Noor") if name in text} == named
    assert "Optics" in text
    assert "Logic" not in text


def test_a_timetable_is_not_written_over_its_term(folder, timetable, tmp_path):
    workbook = save(changed("Settings", "6", "7", TERM), tmp_path / "term.xlsx")
    for path in (workbook, folder / "term" / "Courses.csv", folder / "term" / "Rooms.csv"):
        before = path.read_bytes()
        with pytest.raises(fairtt.InputError, match="holds a term's own tables"):
            fairtt.write_timetable(timetable, path)
        assert path.read_bytes() == before


def test_a_file_of_another_kind_is_refused(term, timetable, folder, tmp_path):
    with pytest.raises(fairtt.InputError, match=r"is written as \.xlsx or \.csv"):
        fairtt.write_timetable(timetable, tmp_path / "out.sol")
    with pytest.raises(fairtt.InputError, match="no table has the columns Course, Day and Start"):
        fairtt.read_timetable(term, folder / "term" / "Courses.csv")
    with pytest.raises(fairtt.InputError, match="made for another term"):
        fairtt.read_timetable(term, list_in(tmp_path, "Course|Day|Start\nLaw|Monday|09:00"))
