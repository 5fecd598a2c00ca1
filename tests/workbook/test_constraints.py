"""Availability, shifts, rows without a name, the Rules sheet, and names of several rows."""

import datetime

import openpyxl
import pytest

import fairtt
from fairtt.curriculum.model.rules import OFFICE, UD2
from tests.workbook.sheets import PLAIN, WEEK, read_sheets, refusal
from tests.workbooks import save

TABLE = {
    "Courses": """Course|Type|Teacher|Lectures|Groups
        Algebra|Lecture|Ames|2|Year 1
        Algebra|Lab|Birk|1|1A
        Algebra|Lab|Cole|1|1B
        Botany|Lecture|Dorn|1|1A""",
    "Groups": "Group|Part of|Students\nYear 1||\n1A|Year 1|10\n1B|Year 1|10",
    "Rooms": PLAIN["Rooms"],
    "Week": WEEK,
}
LECTURE, LAB_A, LAB_B, BOTANY = range(4)
MONDAY = [0, 1, 2, 3, 4]
TUESDAY = [5, 6, 7, 8, 9]


def open_to(instance, course):
    return (~instance.closed[course]).nonzero()[0].tolist()


def test_the_rows_of_a_name_add_up_and_close_all_else(tmp_path):
    rows = "Teacher|Day|Slot\nAmes; Birk|Monday|\nAmes|Tue or Wed|morning"
    instance, said = read_sheets(tmp_path, {"Availability": rows})
    assert open_to(instance, 0) == [*MONDAY, 5, 6, 7, 10, 11, 12]
    assert open_to(instance, 1) == MONDAY
    assert len(open_to(instance, 2)) == 25
    assert not said


def test_unavailability_holds_within_availability(tmp_path):
    sheets = {
        "Availability": "Teacher|Day\nAmes|Monday",
        "Unavailability": "Teacher|Day\nAmes|Monday morning",
    }
    assert open_to(read_sheets(tmp_path, sheets)[0], 0) == [3, 4]


def test_a_weight_is_the_cost_of_each_slot_outside(tmp_path):
    rows = "Room|Day|Weight\nHall|Monday|3\nHall|Wed-Fri|3"
    instance, _ = read_sheets(tmp_path, {"Availability": rows})
    assert instance.shapes.closures == (("room", 0, tuple(TUESDAY), 3),)


def test_a_part_is_open_when_it_and_its_year_both_are(tmp_path):
    rows = "Curriculum|Day\nYear 1|Mon-Tue\n1A|Tuesday"
    instance, _ = read_sheets(tmp_path, {"Availability": rows}, TABLE)
    assert open_to(instance, LAB_A) == open_to(instance, LECTURE) == TUESDAY
    assert open_to(instance, LAB_B) == MONDAY + TUESDAY


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Curriculum|Day\nYear 1|Mon-Tue\n1A|Friday", "more times for 1A, or only those"),
        ("Teacher|Day|Weight\nAmes|Monday|\nAmes|Friday|2", "wished for, or open at a cost"),
        ("Teacher|Day|Weight\nAmes|Monday|1\nAmes|Friday|2", "give these rows one weight"),
        ("Teacher|Day\nAmes|Monday\n|Tuesday", '"Ames" of line 2, or everyone'),
    ],
)
def test_availability_with_two_readings(tmp_path, rows, message):
    assert message in refusal(tmp_path, {"Availability": rows}, TABLE)


def test_a_shift_closes_all_other_times(tmp_path):
    def sheets(shift):
        return {"Courses": f"Course|Teacher|Lectures|Groups|Shift\nAlgebra|Ames|1|1A; 1B|{shift}"}

    instance, _ = read_sheets(tmp_path, sheets("Mon-Tue afternoon"), TABLE)
    assert open_to(instance, 0) == [3, 4, 8, 9]
    assert "a shift of that name" in refusal(tmp_path, sheets("1"), TABLE)


@pytest.mark.parametrize(
    "rows", ["Ames|Monday|\n|Tuesday|", "Ames|Monday|09:00\n|Monday|11:00\nBirk|Friday|"]
)
def test_a_blank_name_that_seems_left_to_the_row_above_is_refused(tmp_path, rows):
    said = refusal(tmp_path, {"Unavailability": f"Teacher|Day|Slot\n{rows}"})
    assert 'line 3: a row with no name can mean "Ames" of line 2, or everyone' in said


def test_each_way_to_close_a_time_for_everyone(tmp_path):
    for rows, is_noted in (
        ("Teacher|Day|Slot\nAmes|Monday|\n|Friday|14:00", True),
        ("Teacher|Day|Slot\n|Friday|14:00\nAmes|Monday|", False),
        ("Teacher|Course|Day|Slot\nAmes||Monday|\n|all|Friday|14:00", False),
    ):
        instance, said = read_sheets(tmp_path, {"Unavailability": rows})
        assert instance.breaks.nonzero()[0].tolist() == [24]
        assert ("or everyone" in said) == is_noted


def test_small_numbers_are_slots_in_a_sheet_that_has_a_slot_zero(tmp_path):
    rows = "Teacher|Day|Slot\nAmes|Monday|1-3"
    assert "13:00-15:00 or 10:00-14:00" in refusal(tmp_path, {"Unavailability": rows})
    instance, _ = read_sheets(tmp_path, {"Unavailability": rows + "\nAmes|Tuesday|0"})
    assert instance.closed[0].nonzero()[0].tolist() == [1, 2, 3, 5]


@pytest.mark.parametrize(
    ("name", "courses"),
    [
        ("Algebra", [LECTURE, LAB_A, LAB_B]),
        ("Algebra (Lab)", [LAB_A, LAB_B]),
        ("algebra labs", [LAB_A, LAB_B]),
        ("Algebra (Lab, 1B)", [LAB_B]),
        ("Algebra lecture, Botany", [LECTURE, BOTANY]),
    ],
)
def test_a_name_means_all_of_its_rows(tmp_path, name, courses):
    sheets = {
        "Unavailability": f"Course|Day\n{name}|Monday",
        "Unsuitable rooms": f"Course|Room\n{name}|Annex",
    }
    instance, _ = read_sheets(tmp_path, sheets, TABLE)
    assert instance.closed[:, 0].nonzero()[0].tolist() == courses
    assert instance.unsuitable[:, 1].nonzero()[0].tolist() == courses


@pytest.mark.parametrize("column", ["Curriculum", "Who"])
def test_a_year_means_each_of_its_parts(tmp_path, column):
    instance, _ = read_sheets(
        tmp_path, {"Limits": f"{column}|Limit|Value\nYear 1|max days|3"}, TABLE
    )
    assert [instance.groups[limit.group].name for limit in instance.shapes.limits] == ["1A", "1B"]


@pytest.mark.parametrize(
    ("row", "pairs"),
    [
        ("Algebra|before|Botany", [(LECTURE, BOTANY), (LAB_A, BOTANY), (LAB_B, BOTANY)]),
        ("Algebra lab|after|Algebra lecture", [(LECTURE, LAB_A), (LECTURE, LAB_B)]),
        ("Algebra lecture|before|Algebra", [(LECTURE, LAB_A), (LECTURE, LAB_B)]),
        ("Algebra (Lab)|parallel|", [(LAB_A, LAB_B)]),
        (
            "Algebra|different days|",
            [(LECTURE, LECTURE), (LECTURE, LAB_A), (LECTURE, LAB_B), (LAB_A, LAB_B)],
        ),
    ],
)
def test_relations_of_courses_with_several_rows(tmp_path, row, pairs):
    instance, _ = read_sheets(tmp_path, {"Relations": f"Course|Relation|Other\n{row}"}, TABLE)
    assert [relation.courses for relation in instance.shapes.relations] == pairs


@pytest.mark.parametrize("row", ["Algebra|before|", "Algebra|directly before|Botany"])
def test_a_relation_that_needs_one_row_lists_them(tmp_path, row):
    said = refusal(tmp_path, {"Relations": f"Course|Relation|Other\n{row}"}, TABLE)
    assert '"Algebra (Lecture)", "Algebra (Lab, 1A)"' in said


@pytest.mark.parametrize(
    ("base", "rows", "weights", "note"),
    [
        (PLAIN, "base|Office", OFFICE.spelled, ""),
        (PLAIN, "base|UD2\nroom capacity|hard", UD2.spelled | {"room_capacity": "hard"}, ""),
        (PLAIN, "Capacity|Hard", UD2.spelled | {"room_capacity": "hard"}, "those of UD2"),
        (TABLE, "room capacity|hard", OFFICE.spelled | {"room_capacity": "hard"}, "of office"),
        (TABLE, "idle slots|3", {"windows": 3}, "only the terms of this sheet count"),
        (TABLE, "", OFFICE.spelled, ""),
    ],
)
def test_rules(tmp_path, base, rows, weights, note):
    instance, said = read_sheets(tmp_path, {"Rules": f"Term|Weight\n{rows}"}, base)
    assert dict(instance.labels.rules) == weights
    assert note in said if note else "Rules" not in said


def test_an_unknown_base_lists_those_that_exist(tmp_path):
    assert "is not one of office, UD1" in refusal(tmp_path, {"Rules": "Term|Weight\nbase|UD9"})


@pytest.mark.parametrize("end", [1, datetime.time(0), "24:00"])
def test_a_day_may_end_at_midnight(tmp_path, end):
    path = save(PLAIN | {"Week": "Day|Start|End\nMon|22:00|23:00\nTue|23:00|"}, tmp_path / "f.xlsx")
    book = openpyxl.load_workbook(path)
    book["Week"]["C3"] = end
    book["Week"]["C3"].number_format = "hh:mm"
    book.save(path)
    assert fairtt.read_instance(path).slot_times[-1] == ("23:00", "24:00")


def test_a_week_of_days_that_differ_by_an_accent(tmp_path):
    sheets = {
        "Week": "Day|Slot\npo|1\nut|2\nst|3\n\u0161t|4",
        "Unavailability": "Teacher|Day\nAmes|\u0160t",
    }
    instance, _ = read_sheets(tmp_path, sheets)
    assert instance.closed[0].nonzero()[0].tolist() == [12, 13, 14, 15]
