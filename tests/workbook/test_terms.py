"""A workbook as a term: its family, its files, its rules and its faults."""

import datetime

import openpyxl
import pytest

import fairtt
from fairtt.enrolment.model.instance import NONE, Time
from fairtt.enrolment.office.rules import own_rules
from fairtt.families import write_instance
from tests.support import invoke
from tests.workbook.terms import TERM, read_term, refusal, series_named
from tests.workbooks import FACULTY, changed, rows_of, save

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.FairttWarning")


def times_of(instance, name):
    first = series_named(instance)[name].classes[0]
    return {instance.times[at] for at in instance.classes[first].times}


def test_two_labs_share_the_only_slot_in_alternate_weeks(tmp_path):
    sheets = {
        "Courses": """Course|Teacher|Lectures|Students|Weeks
            Welding|Ito|1|12|odd
            Casting|Ito|1|12|even""",
        "Curricula": "Curriculum|Course\nMetal|Welding; Casting",
        "Rooms": "Room|Capacity\nForge|12",
        "Week": "Day|Start|End\nFriday|14:00|16:00",
    }
    instance, _ = read_term(tmp_path, sheets, base={})
    assert (instance.weeks, instance.office.has_length) == (2, False)
    assert times_of(instance, "Welding") == {Time(1, 840, 120, 0b01)}
    assert times_of(instance, "Casting") == {Time(1, 840, 120, 0b10)}
    assert [tuple(student) for student in instance.students] == [("Metal", (0, 1))]


def test_days_with_slots_of_their_own_make_a_term(tmp_path):
    sheets = {
        "Courses": "Course|Teacher|Lectures|Duration|Groups\nLatin|Ito|2||A\nPottery|Oz|1|2|A",
        "Rooms": "Room|Capacity\nKiln|12",
        "Week": """Day|Start|End
            Monday|08:00|08:50
            Monday|09:00|09:50
            Tuesday|08:00|09:15
            Wednesday|08:00|08:50
            Wednesday|09:00|09:50""",
    }
    instance, _ = read_term(tmp_path, sheets, base={})
    short = {Time(day, start, 50, 1) for day in (1, 4) for start in (480, 540)}
    assert times_of(instance, "Latin") == {*short, Time(2, 480, 75, 1)}
    assert times_of(instance, "Pottery") == {Time(1, 480, 110, 1), Time(4, 480, 110, 1)}
    assert [one.id for one in instance.classes] == ["Latin #1", "Latin #2", "Pottery"]
    assert [one.parent for one in instance.classes] == [NONE, 0, NONE]
    assert [one.spread for one in instance.office.series] == [2, 1]
    assert instance.office.closures == ()
    too_long = changed("Courses", "|1|2|", "|1|3|", sheets)
    assert "line 3: the duration of Pottery is 3 slots" in refusal(tmp_path, too_long, base={})


def test_empty_columns_and_sheets_of_a_term_change_nothing(tmp_path):
    before = fairtt.read_instance(save(FACULTY, tmp_path / "a"))
    sheets = changed("Courses", "|Rooms", "|Rooms|Weeks|Sections|Max size|Pattern|Minutes") | {
        "Enrolments": "Student|Course",
        "Travel": "From|To|Minutes",
        "Settings": "Setting|Value\nWeeks|",
    }
    after = fairtt.read_instance(save(sheets, tmp_path / "b"))
    assert isinstance(after, fairtt.Instance)
    assert after.hash == before.hash


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_each_kind_of_spreadsheet_gives_the_same_term(tmp_path, suffix):
    instance, _ = read_term(tmp_path, {})
    assert fairtt.read_instance(save(TERM, tmp_path / f"t{suffix}")).hash == instance.hash


@pytest.mark.parametrize("target", ["copy.xlsx", "copy"])
def test_a_term_is_written_again_without_its_further_columns(tmp_path, target):
    enrolments = """Full name|Student ID|Course|Status
        Ada Quill|007|Logic; Optics|enrolled
        Ben Rook|=1+1|Optics|enrolled
        Ben Rook|=1+1|Logic|dropped"""
    source = save(TERM | {"Enrolments": enrolments}, tmp_path / "source")
    assert invoke("convert", source, tmp_path / target).exit_code == 0
    copy = fairtt.read_instance(tmp_path / target)
    assert copy.hash == fairtt.read_instance(source).hash
    assert [student.id for student in copy.students][:2] == ["007", "=1+1"]
    assert copy.office.rules == fairtt.read_instance(source).office.rules
    assert "Quill" not in repr(copy.office.sheets)
    if target.endswith(".xlsx"):
        cells = {
            cell.value: cell.data_type
            for sheet in openpyxl.load_workbook(tmp_path / target)
            for row in sheet
            for cell in row
        }
        assert [cells[text] for text in ("weeks 1-6", "007", "=1+1")] == ["s"] * 3


def test_a_form_that_cannot_hold_a_term_says_what_it_lacks(tmp_path):
    instance, _ = read_term(tmp_path, {})
    with pytest.raises(fairtt.InputError, match=r"the column Weeks, .*the sheet Enrolments"):
        write_instance(instance, tmp_path / "t.ectt")
    with pytest.raises(fairtt.InputError, match="distributions"):
        write_instance(fairtt.read_instance("example-term"), tmp_path / "t.xlsx")
    assert not list(tmp_path.glob("t.*"))


def test_all_faults_are_told_at_once_and_nothing_is_written(tmp_path):
    sheets = rows_of(
        TERM
        | {
            "Courses": """Course|Teacher|Lectures|Weeks|Pattern|Minutes|Sections
                Logic|Ito|1|1-13|||
                Optics|Oz|2||MTW||
                Drama|Pym|1|||400|
                Music|Ray|1|date|||
                Dance|Sol|1||||0
                Chess|Tam|x||||3""",
            "Enrolments": "Student|Course\nAda|Logik\nBen|Logik",
            "Rules": "Term|Weight\nbase|office\nroom stability|1",
        }
    )
    sheets["Courses"][4][3] = datetime.datetime(2027, 1, 7)
    path = save(sheets, tmp_path / "t.xlsx")
    result = invoke("solve", path, "--output", tmp_path / "t.csv")
    assert result.exit_code == 2
    lines = [line for line in result.stderr.splitlines() if line.startswith("error")]
    lines = result.stderr[result.stderr.index(lines[0]) :].splitlines()
    expected = [
        ("Courses, row 2", "13"),
        ("Courses, row 3", "disagrees with its pattern"),
        ("Courses, row 4", "fit no slot"),
        ("Courses, row 5", "date"),
        ("Courses, row 6", "must be at least 1"),
        ("Courses, row 7", "lectures of course Chess"),
        ("Enrolments, row 2", 'Did you mean "Logic"?'),
        ("Rules, row 3", "room_stability does not hold"),
    ]
    for line, (place, cause) in zip(lines, expected, strict=True):
        assert f"sheet {place}: " in line
        assert cause in line
    assert not (tmp_path / "t.csv").exists()


def test_the_rules_of_a_term(tmp_path):
    def rules(rows):
        return own_rules(read_term(tmp_path, {"Rules": f"Term|Weight\n{rows}"})[0].office)

    assert rules("base|office\nclashes|30") == (30, 2, 2, 6, 4, False)
    assert rules("gaps|5\nisolated lectures|0") == (100, 0, 5, 0, 0, False)
    assert rules("room capacity|hard") == (100, 0, 2, 6, 4, True)
    said = refusal(tmp_path, {"Rules": "Term|Weight\nbase|UD2"})
    assert "line 2: of the base UD2, min_working_days, isolated_lectures, room_stability" in said


def test_what_only_other_rules_count_is_noted(tmp_path):
    sheets = {
        "Courses": """Course|Teacher|Lectures|Min days|Double lectures|Rooms
            Logic|Ito|2|2||Hall; none
            Optics|Oz|2||yes|
            Drama|Pym|0|||""",
        "Unsuitable rooms": "Course|Room\nLogic|Lab",
        "Settings": "Setting|Value\nDaily maximum|3",
        "Limits": "Group|Limit|Value\nall|max span but for one slot|2",
        "Relations": "Course|Relation|Other\nDrama|before|Optics\nLogic|before|Optics",
    }
    instance, notes = read_term(tmp_path, sheets)
    for word in ("Min days", "Double lectures", "Unsuitable", "Daily maximum", "a limit counts"):
        assert word in notes
    assert "no lectures, and no place in the timetable: Drama" in notes
    assert "a room or none for Logic" in notes
    assert [(one.name, one.spread) for one in instance.office.series] == [
        ("Logic", 2),
        ("Optics", 1),
    ]
    assert [relation.courses for relation in instance.office.relations] == [(0, 1)]


def test_a_pattern_is_one_class_and_needs_no_lectures(tmp_path):
    courses = "Course|Teacher|Pattern|Minutes\nLogic|Ito|MW; T|50\nOptics|Oz||"
    instance, notes = read_term(tmp_path, {"Courses": courses})
    assert [one.id for one in instance.classes] == ["Logic", "Optics"]
    assert {time.days for time in times_of(instance, "Logic")} == {0b101, 0b010}
    assert "line 3: there is no column Lectures, so each row without a Pattern" in notes


def test_a_limit_on_lectures_is_no_limit_on_the_slots_of_a_long_one(tmp_path):
    sheets = {
        "Courses": "Course|Teacher|Lectures|Minutes\nLogic|Ito|1|100\nOptics|Oz|1|",
        "Limits": "Teacher|Limit|Value\nIto|max lectures in a row|2",
    }
    assert "a lecture of Logic has 2 slots" in refusal(tmp_path, sheets)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Logic|Ito|1|100000||1", "100,000 sections, which is over the limit of 500"),
        ("Logic|Ito|1|10|501|", "over the limit of 500"),
        ("Logic|Ito|50|10|500|", "the lectures of all sections are 25,001"),
    ],
)
def test_a_term_that_is_too_large_is_refused(tmp_path, rows, message):
    courses = f"Course|Teacher|Lectures|Students|Sections|Max size\n{rows}\nOptics|Oz|1|||"
    assert message in refusal(tmp_path, {"Courses": courses})
