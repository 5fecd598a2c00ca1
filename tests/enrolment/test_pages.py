import csv
from collections import Counter
from dataclasses import replace
from datetime import date, datetime, timedelta
from xml.etree import ElementTree

import icalendar
import openpyxl
import pytest
from dateutil.rrule import rrulestr

import fairtt
from fairtt.enrolment.examples.generator import generate_term
from fairtt.enrolment.model.timetable import Timetable
from tests.report.test_pages import CHROMIUM, SCRIPT, visit  # noqa: F401
from tests.support import invoke

MONDAY = date(2027, 3, 1)  # the term runs over the change to summer time
DATES = ("--term-start", MONDAY, "--timezone", "Europe/Berlin")
in_a_browser = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")


def written(folder, term, timetable):
    fairtt.write_instance(term, folder / "term.xml")
    fairtt.write_timetable(timetable, folder / "hidden.xml")
    return folder / "term.xml", folder / "hidden.xml"


@pytest.fixture(scope="module")
def hidden():
    term, timetable = generate_term(70, 150, 2)
    students = (*term.students[:-1], term.students[-1]._replace(id=SCRIPT))
    term = replace(term, students=students, title=SCRIPT)
    return Timetable(term, timetable.time, timetable.room, timetable.seats)


@pytest.fixture(scope="module")
def files(hidden, tmp_path_factory):
    return written(tmp_path_factory.mktemp("term"), hidden.instance, hidden)


def classes_in_file(path, kind, name):
    """The solution's elements that concern a student, a room or a class."""
    concerns = {
        "student": lambda one: name in [student.get("id") for student in one],
        "room": lambda one: one.get("room") == name,
        "class": lambda one: one.get("id") == name,
    }
    return list(filter(concerns[kind], ElementTree.parse(path).getroot()))


def meetings_in_files(files, kind, name):
    term = ElementTree.parse(files[0])
    for one in classes_in_file(files[1], kind, name):
        time = term.find(f".//subpart/class[@id='{one.get('id')}']/time")
        length = timedelta(minutes=5 * int(time.get("length")))
        for week, in_week in enumerate(one.get("weeks")):
            for day, on_day in enumerate(one.get("days")):
                if in_week == on_day == "1":
                    since = timedelta(weeks=week, days=day, minutes=5 * int(one.get("start")))
                    start = datetime(*MONDAY.timetuple()[:3]) + since
                    yield one.get("id"), one.get("room"), start, length


def meetings_in_calendar(path):
    for event in icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT"):
        free = {one.dt for one in event["exdate"].dts} if "exdate" in event else set()
        for start in rrulestr(event["rrule"].to_ical().decode(), dtstart=event.start):
            if start not in free:
                name = event["summary"].rpartition(" ")[2]
                yield (
                    name,
                    event.get("location"),
                    start.replace(tzinfo=None),
                    event.end - event.start,
                )


def test_a_students_calendar_has_exactly_their_meetings(hidden, files, tmp_path):
    def sets_of_weeks(student):
        return len({hidden.time_of(index).weeks for index in hidden.classes_of[student]})

    student = max(range(100), key=sets_of_weeks)
    assert sets_of_weeks(student) >= 3
    name = hidden.instance.students[student].id
    calendar = tmp_path / "s.ics"
    result = invoke("export", *files, "--only", f"student {name}", "-o", calendar, *DATES)
    assert result.stderr == f"Wrote {calendar}.\n"
    assert sorted(meetings_in_calendar(calendar)) == sorted(
        meetings_in_files(files, "student", name)
    )


@pytest.mark.parametrize(("end", "cut"), [("2027-12-31", False), ("2027-03-31", True)])
def test_a_rooms_calendar_keeps_to_the_weeks_and_to_the_term(end, cut, files, tmp_path):
    calendar = tmp_path / "r.ics"
    result = invoke("export", *files, "--only", "Room 1", "-o", calendar, *DATES, "--term-end", end)
    meetings = list(meetings_in_files(files, "room", "1"))
    within = [one for one in meetings if str(one[2].date()) <= end]
    assert sorted(meetings_in_calendar(calendar)) == sorted(within)
    assert (f"{len(meetings) - len(within)} meetings fall outside" in result.stderr) == cut


@pytest.mark.parametrize("suffix", [".ics", ".csv", ".xml"])
def test_an_id_of_several_kinds_is_refused(suffix, files, tmp_path):
    output = tmp_path / f"part{suffix}"
    result = invoke("export", *files, "--only", 1, "-o", output, *DATES)
    assert result.exit_code == 2
    assert 'Say "student 1", "room 1" or "class 1"' in result.stderr
    assert "is no student" in invoke("export", *files, "--only", 999, "-o", output, *DATES).stderr
    assert not output.exists()


@pytest.mark.parametrize("kind", ["student", "room", "class"])
def test_a_part_as_a_list(kind, files, tmp_path):
    assert invoke("export", *files, "--only", f"{kind} 2", "-o", tmp_path / "p.csv").exit_code == 0
    with (tmp_path / "p.csv").open(encoding="utf-8-sig") as file:
        rows = [(r["Class"], r["Room"], r["Start"], r["Students"]) for r in csv.DictReader(file)]
    assert rows == [
        (
            one.get("id"),
            one.get("room", ""),
            "{:02}:{:02}".format(*divmod(5 * int(one.get("start")), 60)),
            str(len(one)),
        )
        for one in classes_in_file(files[1], kind, "2")
    ]


def test_a_students_files_name_nobody_else(files, tmp_path):
    for name in ("p.xml", "p.xlsx"):
        assert invoke("export", *files, "--only", 140, "-o", tmp_path / name).exit_code == 0
    own = [one.get("id") for one in classes_in_file(files[1], "student", "140")]
    part = [one for one in ElementTree.parse(tmp_path / "p.xml").getroot() if one.get("days")]
    assert [(one.get("id"), [s.get("id") for s in one]) for one in part] == [
        (c, ["140"]) for c in own
    ]
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    assert list(book["Enrolments"].values)[1:] == [("140", ", ".join(own))]
    assert [row[0] for row in book["Students"].values if row[1] == "Monday"] == ["140"]


def test_the_whole_as_a_workbook(files, tmp_path):
    assert invoke("export", *files, "-o", tmp_path / "all.xlsx").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert book.sheetnames == ["Timetable", "Enrolments", "Rooms"]
    assert (book["Timetable"].max_row, book["Enrolments"].max_row) == (71, 151)


@in_a_browser
@pytest.mark.xdist_group("browser")
def test_the_page(hidden, files, tmp_path, visit):  # noqa: F811
    term = hidden.instance
    other = Timetable(term, hidden.time * 0, hidden.room, hidden.seats)
    fairtt.write_timetable(other, tmp_path / "other.xml")
    flags = ("--against", tmp_path / "other.xml", "-o", tmp_path / "t.html")
    assert invoke("report", *files, *flags).exit_code == 0
    page = visit(tmp_path / "t.html")
    now, before = (fairtt.score(term, one).allocation for one in (hidden, other))
    rows = [row.split("\t")[:3] for row in page.locator(".levels tbody tr").all_inner_texts()]
    assert [tuple(map(int, row)) for row in rows] == [
        (level, Counter(before)[level], Counter(now)[level]) for level in sorted({*now, *before})
    ]
    gains = sum(a < b for a, b in zip(now, before, strict=True))
    assert page.get_by_text(f"{gains} gain", exact=True).count() == 1

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".week").count() == 10
    page.locator("#worst button").first.click()
    worst = now.index(max(now))
    assert page.locator(".week h3").all_text_contents() == [
        f"Student {worst + 1}{max(now)} clasheschanged"  # its name, its penalty and its mark
    ]
    assert len(set(page.locator("td .mark").all_text_contents())) == max(now)
    assert len(set(page.locator(".lecture b").all_text_contents())) == len(hidden.classes_of[worst])
    assert all("weeks" in text for text in page.locator(".lecture").all_text_contents())

    page.fill("#search", "1")
    headings = page.evaluate("[...document.querySelectorAll('h3')].map(h => h.firstChild.data)")
    assert headings[:3] == ["Student 1", "Room 1", "Class 1"]
    page.fill("#search", "<script>")
    assert page.locator(".week h3").first.text_content().startswith(f"Student {SCRIPT}")
    page.fill("#search", "")
    page.select_option("#kind", "class")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".week").count() == len(term.classes)


@in_a_browser
@pytest.mark.xdist_group("browser")
def test_the_page_of_a_term_without_students(tmp_path, visit):  # noqa: F811
    files = written(tmp_path, *generate_term(10, 0, 0))
    flags = ("--against", files[1], "-o", tmp_path / "t.html")
    assert invoke("report", *files, *flags).exit_code == 0
    page = visit(tmp_path / "t.html")
    assert page.get_by_text("The term lists no students.").count() == 1
    assert page.locator("option").all_text_contents() == ["Everything", "Rooms", "Classes"]
    assert page.locator(".week").count() == 13
