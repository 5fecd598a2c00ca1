import csv
import datetime
import json
from dataclasses import replace

import icalendar
import openpyxl
import pytest

import fairtt
from fairtt.curriculum.examples.generator import generate
from fairtt.curriculum.formats.rules import read_rules
from fairtt.curriculum.formats.timetables import read_pins
from fairtt.curriculum.model.problem import Pin
from fairtt.curriculum.model.rules import STANDARD
from fairtt.families import write_instance
from tests.support import TINY_TIMETABLE, invoke

AWKWARD = ["=SUM(A1)", "</script><script>alert(1)</script>", 'a "b", c;\\n', "#1", "'-2", "@x"]
TERM = ["--term-start", "2027-03-17", "--term-end", "2027-04-16", "--timezone", "Europe/Berlin"]


@pytest.fixture
def awkward(tmp_path):
    instance, hidden = generate(len(AWKWARD))
    courses = (c._replace(name=name) for c, name in zip(instance.courses, AWKWARD, strict=True))
    instance = replace(instance, courses=tuple(courses))
    timetable = fairtt.Timetable(instance, hidden.course, hidden.period, hidden.room)
    write_instance(instance, tmp_path / "odd.xlsx")
    fairtt.write_timetable(timetable, tmp_path / "odd.sol")
    return instance, timetable


def export(tmp_path, name, *flags):
    result = invoke(
        "export", tmp_path / "odd.xlsx", tmp_path / "odd.sol", "--output", tmp_path / name, *flags
    )
    assert result.exit_code == 0, result.output
    return tmp_path / name


@pytest.mark.parametrize("name", ["t.sol", "t.csv", "t.xlsx"])
def test_awkward_names_survive_each_form(awkward, tmp_path, name):
    instance, timetable = awkward
    assert fairtt.read_timetable(instance, export(tmp_path, name)) == timetable


@pytest.mark.parametrize("form", ["x.ectt", "x.xml", "x"])
def test_awkward_names_survive_in_instances(awkward, tmp_path, form):
    write_instance(awkward[0], tmp_path / form)
    assert [course.name for course in fairtt.read_instance(tmp_path / form).courses] == AWKWARD


def test_names_are_never_formulas(awkward, tmp_path):
    book = openpyxl.load_workbook(export(tmp_path, "t.xlsx"))
    assert book.sheetnames == ["Lectures", "Curricula", "Teachers", "Rooms"]
    for sheet in book:
        cells = [cell for row in sheet.iter_rows() for cell in row if "=SUM" in str(cell.value)]
        assert {cell.data_type for cell in cells} == {"s"}
    with export(tmp_path, "t.csv").open(encoding="utf-8-sig") as file:
        assert not any(cell[0] in "=+-@" for row in csv.reader(file) for cell in row)


def test_the_calendar(awkward, tmp_path):
    instance, timetable = awkward
    path = export(tmp_path, "t.ics", *TERM, "--holiday", "2027-03-29")
    calendar = icalendar.Calendar.from_ical(path.read_bytes())
    events = calendar.walk("VEVENT")
    assert len(calendar.walk("VTIMEZONE")) == 1
    assert len({str(event["uid"]) for event in events}) == len(timetable)
    for event, lecture in zip(events, timetable, strict=True):
        start = event.start
        assert (str(event["summary"]), str(event["location"])) == lecture[:2]
        assert (start.weekday(), f"{start:%H:%M}") == (
            lecture.day,
            instance.slot_times[lecture.slot][0],
        )
        assert str(start.tzinfo) == "Europe/Berlin"
        assert 0 <= (start.date() - datetime.date(2027, 3, 17)).days < 7
        assert ("exdate" in event) == (lecture.day == 0)


def test_a_calendar_asks_for_what_it_lacks(tiny_file, tiny_solution, tmp_path):
    command = ["export", tiny_file, tiny_solution, "--output", tmp_path / "t.ics"]
    assert "--term-start" in invoke(*command).stderr
    assert "--slot-times" in invoke(*command, *TERM).stderr
    assert (
        invoke(*command, *TERM, "--slot-times", "8:00-9:00,9:00-10:00,10:00-11:00").exit_code == 0
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TINY_TIMETABLE.replace(" Small", " rSmall").replace(" Large", " rLarge"), "another copy"),
        (
            TINY_TIMETABLE.replace("Botany Large 0 2", "Botany Large 0"),
            "line 3: 3 fields where four",
        ),
        (TINY_TIMETABLE.replace("Césure", "Cesar"), 'line 5: course "Cesar"'),
        (TINY_TIMETABLE.replace("1 2", "1 3"), "line 5: slot 3 is out of range"),
        ("", "no lecture"),
    ],
)
def test_bad_timetables(tiny_file, tiny_solution, text, message):
    tiny_solution.write_text(text)
    result = invoke("score", tiny_file, tiny_solution)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    "text",
    [
        "Algebra - 0 1\nBotany Small - -\nCésure Large Tue 0\n",
        "Course;Room;Day;Slot\nAlgebra;;0;1\nBotany;Small;;\nCésure;Large;1;0\n",
    ],
)
def test_pins_hold_for_every_method_and_for_bounds(tiny, tiny_file, tmp_path, text):
    (pins := tmp_path / "pins.txt").write_text(text)
    assert read_pins(tiny, pins) == (Pin(0, 1, None), Pin(1, None, 0), Pin(2, 3, 1))
    for method in ("leximax", "total", "mmf-sa", "amosa"):
        lectures = set(fairtt.solve(tiny, pin=pins, method=method, moves=5000).timetable)
        assert ("Césure", "Large", 1, 0) in lectures
        assert {("Algebra", room, 0, 1) for room in ("Small", "Large")} & lectures
        assert {lecture.room for lecture in lectures if lecture.course == "Botany"} == {"Small"}
    assert json.loads(invoke("bound", tiny_file, "--pin", pins, "--json").stdout)["bound"][0] >= 60


def test_rules_from_a_file(tmp_path):
    (path := tmp_path / "rules.toml").write_text(
        'base = "UD1"\nisolated_lectures = 2\nroom_stability = 1'
    )
    assert read_rules(path) == STANDARD["UD2"]
    path.write_text('[weights]\nwindows = 3\nroom_constraints = "hard"')
    assert read_rules(path).name == "windows=3,room_constraints=hard"
    for text, message in (
        ("window = 1", 'Did you mean "windows"'),
        ("windows = -1", "from 0"),
        ("=", "TOML"),
    ):
        path.write_text(text)
        with pytest.raises(fairtt.InputError, match=f"rules.toml.*{message}"):
            read_rules(path)
