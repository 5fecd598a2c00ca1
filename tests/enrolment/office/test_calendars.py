"""Calendars, expanded by dateutil, against dates that are counted from the timetable's list."""

import zipfile
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import icalendar
import pytest
from dateutil.rrule import rrulestr

from fairtt.report import calendar
from tests.handed_out import STUDENTS, TERM, TIMETABLE, files, rows, succeed, write_list
from tests.support import invoke
from tests.workbooks import changed

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = date(2027, 3, 15)  # summer time begins after its second week
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]
WEEKS = {
    "": range(1, 99),
    "odd": range(1, 99, 2),
    "even": range(2, 99, 2),
    "1-3": range(1, 4),
    "3-6": range(3, 7),
}
HOLIDAYS = [date(2027, 3, 26), date(2027, 3, 29)]
FLAGS = ["--timezone", "Europe/Berlin", "--holiday", HOLIDAYS[0], "--holiday", HOLIDAYS[1]]
LAST = date(2027, 4, 23)


@pytest.fixture(autouse=True)
def _no_wait(monkeypatch):
    monkeypatch.setattr(calendar.timer, "sleep", lambda _: None)


def events(content):
    return icalendar.Calendar.from_ical(content).walk("VEVENT")


def expanded(content):
    found = []
    for event in events(content):
        free = {one.dt for one in event["exdate"].dts} if "exdate" in event else set()
        course = event["summary"].split()[0]
        for start in rrulestr(event["rrule"].to_ical().decode(), dtstart=event.start):
            if start not in free:
                times = (start, start + (event.end - event.start))
                found.append((course, event["location"], *(one.astimezone(UTC) for one in times)))
    return sorted(found)


def expected(column, name, first, last, timetable=TIMETABLE):
    found = []
    for row in rows(timetable):
        for week in WEEKS[row["Weeks"]] if name in row[column].split("; ") else ():
            day = MONDAY + timedelta(weeks=week - 1, days=DAYS.index(row["Day"]))
            times = [
                datetime.combine(day, time.fromisoformat(row[end]), BERLIN).astimezone(UTC)
                for end in ("Start", "End")
            ]
            if first <= day <= last and day not in HOLIDAYS:
                found.append((row["Course"], row["Room"], *times))
    assert found
    return sorted(found)


@pytest.mark.parametrize("first", [MONDAY, date(2027, 3, 17), date(2027, 3, 13)], ids=str)
def test_each_students_calendar_has_exactly_the_scored_meetings(tmp_path, first):
    inputs = files(tmp_path)
    said = succeed("export", *inputs, "-o", tmp_path / "out", "--term-start", first, *FLAGS)
    assert "breaks hard" not in said
    assert ("meetings fall outside" in said) == (first > MONDAY)
    written = sorted((tmp_path / "out").iterdir())
    for student, path in zip(STUDENTS, written, strict=True):
        content = path.read_bytes()
        assert expanded(content) == expected("Attendees", student, first, LAST)
        unfolded = content.decode().replace("\r\n ", "")
        assert not any(other in unfolded for other in STUDENTS)


@pytest.mark.parametrize(
    ("kind", "column", "name"),
    [("Teachers", "Teacher", "Cole"), ("room", "Room", "Annex"), ("group", "Attendees", "1A")],
)
def test_each_of_another_kind_in_a_zip(tmp_path, kind, column, name):
    output = tmp_path / "out.zip"
    flags = ["--each", kind, "--term-start", MONDAY, *FLAGS]
    succeed("export", *files(tmp_path), "-o", output, *flags)
    content = zipfile.ZipFile(output).read(f"{name}.ics")
    assert expanded(content) == expected(column, name, MONDAY, LAST)


@pytest.mark.parametrize(
    ("end", "note"),
    [("2027-04-23", ""), ("2027-04-09", "stops at --term-end"), ("2027-06-01", "raise Weeks")],
)
def test_an_end_that_disagrees_with_weeks_draws_a_note(tmp_path, end, note):
    output = tmp_path / "one.ics"
    flags = ["--only", "Ottilie", "--term-start", MONDAY, "--term-end", end, *FLAGS]
    said = succeed("export", *files(tmp_path), "-o", output, *flags)
    assert note in said
    assert ("classes end on 2027-04-23" in said) == bool(note)
    last = min(date.fromisoformat(end), LAST)
    assert expanded(output.read_bytes()) == expected("Attendees", "Ottilie", MONDAY, last)


def test_weeks_repeat_in_a_term_of_no_length(tmp_path):
    term = changed("Settings", "\n        Weeks|6", "", TERM)
    term = changed("Courses", "3-6", "", changed("Courses", "1-3", "", term))
    timetable = TIMETABLE.replace("1-3", "").replace("3-6", "")
    output = tmp_path / "one.ics"
    command = ["export", *files(tmp_path, term, timetable), "-o", output, "--only", "Ottilie"]
    command += ["--term-start", MONDAY, *FLAGS]
    assert "Add: --term-end" in invoke(*command).output
    last = date(2027, 6, 1)
    succeed(*command, "--term-end", last)
    assert expanded(output.read_bytes()) == expected("Attendees", "Ottilie", MONDAY, last)


def test_a_class_that_moves_keeps_its_event_and_stale_files_are_named(tmp_path):
    term, timetable = files(tmp_path)
    folder = tmp_path / "out"
    command = ["export", term, timetable, "-o", folder, "--term-start", MONDAY, *FLAGS]

    def sent():
        held = events((folder / "Quentin.ics").read_bytes())
        return {event["summary"]: (event["uid"], event["sequence"]) for event in held}

    succeed(*command)
    before = sent()
    (folder / "Left.ics").write_text("")
    write_list(timetable, TIMETABLE.replace("Annex|Wednesday|10", "Annex|Friday|10"))
    assert "did not write: Left.ics" in succeed(*command)
    after = sent()
    assert after["Greek"][0] == before["Greek"][0]
    assert after.pop("Greek")[1] > before.pop("Greek")[1]
    assert after == before


@pytest.mark.parametrize(
    ("output", "flags", "cause"),
    [
        ("all.ics", ["--each", "student"], "names one file"),
        ("out", ["--each", "dean"], "for each student, group, teacher, room or section"),
        ("out", ["--each", "room", "--only", "Hall"], "do not go together"),
        ("out", ["--each", "room"], "Add: --term-start 2027-04-12 --timezone"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, output, flags, cause):
    result = invoke("export", *files(tmp_path), "-o", tmp_path / output, *flags)
    assert result.exit_code == 2
    assert cause in result.output
    assert not (tmp_path / output).exists()
