"""Cells that are easily read as less, or as more, than they say."""

import pytest

import fairtt
from fairtt.enrolment.office.lists.pins import read_pins, write_pins
from tests.enrolment.office.listed_term import list_in, rows_in, table, with_notes
from tests.workbook.terms import TERM, read_term, refusal, series_named
from tests.workbooks import save

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.core.errors.FairttWarning")

WEEK = {
    "Courses": "Course|Teacher|Lectures|Groups\nLogic|Ito|1|A",
    "Rooms": TERM["Rooms"],
    "Week": TERM["Week"],
}
FOUR_DAYS = "Day|Start|End\nMon-Thu|09:00|10:00\nMon-Thu|10:00|11:00"
HALVES = {
    "Courses": "Course|Teacher|Lectures|Weeks\nLogic|Ito|1|1-6\nLogic|Oz|1|7-12",
    "Enrolments": "Student|Course\nAda|Logic",
}


def taken(term):
    return {one.id: [term.courses[at].id for at in one.courses] for one in term.students}


@pytest.mark.parametrize(
    "titles", ["Name|Surname", "Student|Last name", "First name|Name", "Name (first)|Name (last)"]
)
def test_parts_of_a_name_go_together(tmp_path, titles):
    term, _ = read_term(tmp_path, {"Enrolments": f"{titles}|Course\nJo|Li|Logic\nJo|Wu|Logic"})
    assert list(taken(term)) == ["Jo Li", "Jo Wu"]


def test_namesakes_do_not_merge_in_silence(tmp_path):
    sheet = "Student|E-mail|Course\nJo|a@x.org|Logic\nJo|b@x.org|Optics"
    assert "If they are two" in refusal(tmp_path, {"Enrolments": sheet})
    sheet = "Student ID|Name|Course\n1|Jo|Logic\n1|Al|Optics"
    assert "read as one student" in read_term(tmp_path, {"Enrolments": sheet})[1]


def test_type_section_and_statuses_of_an_enrolment(tmp_path):
    sheet = """Student|Course|Type|Section|Course status|Student status
        Ada|Optics|Lecture|1||
        Ben|Optics|lab|2||
        Ben|Logic|Lecture|1||
        Cy|Logic|||dropped|active"""
    term, notes = read_term(tmp_path, {"Enrolments": sheet})
    assert taken(term) == {"Ada": ["Optics (Lecture)"], "Ben": ["Logic", "Optics (Lab)"]}
    assert "give --pin" in notes
    assert "dropped / active (1)" in notes
    wrong = {"Enrolments": sheet.replace("Optics|lab", "Optics|Tutorial")}
    assert 'no row of the Type "Tutorial"' in refusal(tmp_path, wrong)


def test_year_of_an_enrolment(tmp_path):
    sheets = {
        "Courses": "Course|Teacher|Lectures|Groups|Year\nLogic|Ito|1|Bio|1\nOptics|Oz|1|Bio|2",
        "Enrolments": "Student|Course|Group|Year\nAda||Bio|1\nBen||Bio|2",
    }
    term, _ = read_term(tmp_path, sheets)
    assert (taken(term)["Ada"], taken(term)["Ben"]) == (["Logic"], ["Optics"])
    term, notes = read_term(tmp_path, {"Enrolments": "Student|Course|Year\nAda|Logic|2026"})
    assert taken(term) == {"Ada": ["Logic"]}
    assert "Year is not used" in notes


@pytest.mark.parametrize("sheet", ["Unavailability", "Availability"])
@pytest.mark.parametrize(
    ("narrow", "plain"),
    [
        ("Building|Day\nSouth|Monday", "Room|Day\nLab|Monday"),
        ("Type|Day\nLab|Monday", "Course|Day\nOptics (Lab)|Monday"),
        ("Course|Section|Day\nOptics|2|Monday", "Course|Day\nOptics (Lab, section 2)|Monday"),
    ],
)
def test_columns_that_narrow_a_time(tmp_path, sheet, narrow, plain):
    term, notes = read_term(tmp_path, {sheet: narrow})
    assert term.hash == read_term(tmp_path, {sheet: plain})[0].hash
    assert "not used" not in notes
    fairtt.write_instance(term, tmp_path / "copy")
    assert fairtt.read_instance(tmp_path / "copy").hash == term.hash


@pytest.mark.parametrize(
    ("base", "sheets"),
    [
        (TERM, {"Unavailability": "Student|Day\nAda|Monday"}),
        (TERM, {"Unavailability": "Whoever|Day\nAda|Monday"}),
        (TERM, {"Availability": "Teacher|Building|Day\nIto|North|Monday"}),
        (TERM, {"Limits": "Limit|Value|Teacher|Department\nmax days a week|2|all|Physics"}),
        (TERM, {"Relations": "Course|Relation|Section\nOptics|different days|1"}),
        (WEEK, {"Unavailability": "Building|Day\nSouth|Monday"}),
        (WEEK, {"Unavailability": "Name|Day\nIto|Monday"}),
    ],
)
def test_a_rule_is_never_widened(tmp_path, base, sheets):
    assert "would hold for more than it says" in refusal(tmp_path, sheets, base)


@pytest.mark.parametrize(("base", "title"), [(TERM, "Reason"), (WEEK, "Type")])
def test_a_remark_beside_a_rule_is_passed_over(tmp_path, base, title):
    sheets = {"Unavailability": f"Day|{title}\nTuesday|Sports"}
    _, notes = with_notes(fairtt.read_instance, save(base | sheets, tmp_path / "book"))
    assert f"not used: {title}" in "".join(notes)


def with_pattern(cell):
    courses = f"Course|Teacher|Pattern\nLogic|Ito|{cell}"
    return HALVES | {"Courses": courses, "Week": FOUR_DAYS}


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("Mon/Wed, Tue/Thu", 60), ("M/W, T/Th", 60), ("Mon, Wed / Tue, Thu", 60),
     ("MW or TTh, 100 min", 100), ("M/W, T/Th 100", 100)],
)  # fmt: skip
def test_two_sets_of_days(tmp_path, cell, minutes):
    term, _ = read_term(tmp_path, with_pattern(cell))
    assert {(time.days, time.length) for time in term.times} == {(5, minutes), (10, minutes)}


@pytest.mark.parametrize("cell", ["Mon/Tue, Wed/Thu", "Mon/Wed Tue/Thu", "Mon Wed Tue Thu"])
def test_one_set_of_days_or_two(tmp_path, cell):
    assert "all of these days, or a choice" in refusal(tmp_path, with_pattern(cell))


def test_travel_names_a_room_without_a_building(tmp_path):
    _, notes = read_term(tmp_path, {"Rooms": TERM["Rooms"] + "\nShed|9|"})
    assert "Travel does not hold to or from Shed" in notes


@pytest.mark.parametrize(("second", "with_a"), [("B", True), ("B; Ada", False)])
def test_a_student_follows_their_group_unless_named(tmp_path, second, with_a):
    sheets = {
        "Courses": "Course|Teacher|Lectures|Groups|Sections|Max size\nLogic|Ito|1|A; B|2|15",
        "Groups": "Group|Students\nA|10\nB|10",
        "Enrolments": "Student|Course|Group\nAda||A\nBen||B",
    }
    term, _ = read_term(tmp_path, sheets)
    rows = f"""Course|Section|Room|Day|Start|Attendees
        Logic|1|Hall|Monday|09:00|A
        Logic|2|Hall|Tuesday|09:00|{second}"""
    timetable = fairtt.read_timetable(term, list_in(tmp_path, rows))
    assert fairtt.score(term, timetable).feasible
    assert (0 in timetable.students_of[0]) == with_a


def test_weeks_tell_rows_apart(tmp_path):
    term, notes = read_term(tmp_path, HALVES)
    assert taken(term) == {"Ada": ["Logic (weeks 1-6)", "Logic (weeks 7-12)"]}
    assert not notes
    rows = """Course|Room|Day|Start|Weeks
        Logic|Hall|Monday|09:00|7-12
        Logic|Hall|Monday|09:00|1-6"""
    timetable = fairtt.read_timetable(term, list_in(tmp_path, rows))
    assert fairtt.score(term, timetable).feasible
    fairtt.write_timetable(timetable, tmp_path / "out.csv")
    assert fairtt.read_timetable(term, tmp_path / "out.csv") == timetable
    pins, _ = read_pins(term, list_in(tmp_path, table("Course|Weeks|Room\nLogic|7-12|Lab")))
    assert [pin.series for pin in pins] == [1]
    write_pins(term, pins, (), tmp_path / "pins.csv")
    assert read_pins(term, tmp_path / "pins.csv")[0] == pins
    fairtt.write_instance(term, tmp_path / "copy")
    assert rows_in(tmp_path / "copy" / "courses.csv")[1][-1] == "weeks 1-6"
    assert fairtt.read_instance(tmp_path / "copy").hash == term.hash
    alike = HALVES | {"Courses": HALVES["Courses"].replace("7-12", "weeks 1 to 6")}
    assert "its own name, Weeks" in refusal(tmp_path, alike)


@pytest.mark.parametrize(
    ("cells", "ties_sections"),
    [("Optics|different days", False), ("Optics (Lab)|different days", True),
     ("Optics|not overlapping", True), ("Optics (Lab)|same time", True)],
)  # fmt: skip
def test_a_relation_with_one_name(tmp_path, cells, ties_sections):
    term, _ = read_term(tmp_path, {"Relations": f"Course|Relation\n{cells}"})
    labs = {at for at, name in enumerate(series_named(term)) if "section" in name}
    assert any({one.course, one.other} == labs for one in term.office.relations) == ties_sections
