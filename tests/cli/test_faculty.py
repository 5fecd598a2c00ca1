"""A real week, from the template to a calendar that is sent again."""

import json
from datetime import timedelta

import icalendar
import openpyxl
import pytest

import fairtt
from tests.subjects import compile_engine
from tests.support import invoke
from tests.workbooks import FACULTY, changed, save

TERM = ("--term-start", "2027-03-01", "--term-end", "2027-06-30", "--timezone", "Europe/Berlin")
TIMETABLE = """Course,Room,Day,Slot
Algebra,Hall,Monday,11:00
Algebra,Hall,Wednesday,09:00
Botany,Annex,Monday,09:00-11:00
Chemistry lab,Lab 1,Tuesday,09:00
Field trip,,Tuesday,13:00
"""


@pytest.fixture
def week(tmp_path):
    (tmp_path / "t.csv").write_text(TIMETABLE)
    return save(FACULTY, tmp_path / "faculty.xlsx"), tmp_path / "t.csv"


def test_the_template_is_sound_and_has_lists_and_help(tmp_path):
    compile_engine("shaped")  # or `check` would say that it compiles
    assert invoke("new", file := tmp_path / "new.xlsx").exit_code == 0
    checked = invoke("check", file)
    assert (checked.exit_code, checked.stderr) == (0, "")
    assert "Everything was used" in checked.stdout
    book = openpyxl.load_workbook(file)
    assert list(book["Rules"].values)[1:] == [("base", "office")]
    rules = book["Limits"].data_validations.dataValidation
    assert all(rule.prompt for rule in rules)
    (limit,) = (rule for rule in rules if rule.promptTitle == "Limit")
    sheet, cells = limit.formula1.split("!")
    assert "max gaps a day" in [cell.value for (cell,) in book[sheet.strip("'")][cells]]
    assert invoke("new", file).exit_code == 2


@pytest.mark.parametrize("suffix", ["sol", "csv", "xlsx"])
def test_a_timetable_reads_back_in_each_form(week, tmp_path, suffix):
    solved = invoke(
        "solve", week[0], "--moves", 20_000, "--json", "-o", out := tmp_path / f"o.{suffix}"
    )
    scored = invoke("score", week[0], out, "--json")
    assert (scored.exit_code, scored.stderr) == (0, "")
    assert json.loads(scored.stdout).items() <= json.loads(solved.stdout).items()


def test_a_long_lecture_is_one_block_for_each_of_its_teachers(week, tmp_path):
    assert invoke("export", *week, "-o", out := tmp_path / "grids.xlsx").exit_code == 0
    sheet = openpyxl.load_workbook(out)["Teachers"]
    assert sum("Algebra" in str(cell.value) for row in sheet for cell in row) == 4
    assert sorted(block.size["rows"] for block in sheet.merged_cells.ranges) == [2, 3]


def test_a_start_is_repaired_and_pins_hold(week, tmp_path):
    book = save(
        changed("Unavailability", "|Lab 1||Monday", "|Annex||Monday"), tmp_path / "later.xlsx"
    )
    (pins := tmp_path / "pins.csv").write_text("Course,Room,Day,Slot\nField trip,,Tuesday,13:00\n")
    result = fairtt.solve(book, start=week[1], max_changes=1, pin=pins, moves=20_000)
    ((old, new),) = result.timetable.moved_from(fairtt.read_timetable(book, week[1]))
    assert (old.course, old.room, new.course) == ("Botany", "Annex", "Botany")


@pytest.mark.parametrize(
    ("sheet", "old", "new", "reason"),
    [
        ("Courses", "Cole|1|16", "Cole|3|16", "the labs (Lab 1) need 9 slots and have 6"),
        (
            "Limits",
            "all||max slots a day|4",
            "Birk||max slots a day|3|\nBirk||max days|1",
            "teacher Birk needs 4 slots and has 3",
        ),
        (
            "Relations",
            "Algebra|days apart||1|",
            "Algebra|before|Botany||\nBotany|before|Algebra||",
            '"before" for Botany and Algebra',
        ),
    ],
)
def test_an_impossible_week_is_explained_in_its_own_names(tmp_path, sheet, old, new, reason):
    checked = fairtt.check(save(changed(sheet, old, new), tmp_path / "f.xlsx"))
    assert checked.feasible is False
    assert reason in checked.reason


def test_what_a_method_or_a_format_cannot_hold_is_named(week, tmp_path):
    refused = invoke("solve", week[0], "--method", "mmf-sa")
    assert refused.exit_code == 2
    assert "lectures of several slots" in refused.stderr
    said = invoke("convert", week[0], tmp_path / "flat.ctt").stderr
    assert all(lost in said for lost in ("several slots", "first teacher", "limits", "relations"))
    assert fairtt.read_instance(tmp_path / "flat.ctt").lectures == 5


def events(*arguments):
    assert invoke("export", *arguments, *TERM).exit_code == 0
    calendar = icalendar.Calendar.from_ical(arguments[3].read_bytes())
    return {str(event["uid"]): event for event in calendar.walk("VEVENT")}, calendar


def test_a_calendar_can_be_sent_again(week, tmp_path):
    first, calendar = events(*week, "-o", tmp_path / "a.ics")
    lab = next(event for event in first.values() if event["summary"] == "Chemistry lab")
    assert (len(first), lab.end - lab.start) == (5, timedelta(hours=3))
    (summer,) = calendar.walk("DAYLIGHT")
    assert (summer["dtstart"].dt.hour, summer["rrule"]["byday"]) == (2, ["-1SU"])
    week[1].write_text(TIMETABLE.replace("Hall,Monday,11:00", "Hall,Wednesday,11:00"))
    renamed = week[0].rename(tmp_path / "faculty (2).xlsx")
    part, _ = events(renamed, week[1], "-o", tmp_path / "b.ics", "--only", "Lab 1")
    assert part.keys() == {str(lab["uid"])}
    assert part[str(lab["uid"])]["sequence"] > lab["sequence"]
    second, _ = events(renamed, week[1], "-o", tmp_path / "a.ics")
    assert second.keys() == first.keys()
    newer = [uid for uid in first if second[uid]["sequence"] > first[uid]["sequence"]]
    assert [first[uid].start.weekday() for uid in newer] == [0]
    assert [uid for uid in first if second[uid].start != first[uid].start] == newer
