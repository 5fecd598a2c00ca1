from dataclasses import replace
from datetime import date

import icalendar
import pytest
from dateutil.rrule import rrulestr

from fairtt.core.errors import InputError
from fairtt.core.schedule import weeks_in_words
from fairtt.report import calendar
from fairtt.tables import books, grids

# From a Wednesday, over the change to summer time.
TERM = calendar.Term(date(2027, 3, 17), date(2027, 4, 16), "Europe/Berlin", [date(2027, 4, 15)])


def events_of(schedule, term=TERM, only=None):
    return icalendar.Calendar.from_ical(calendar.render(schedule, term, only=only)).walk("VEVENT")


def expanded(event):
    starts = rrulestr(event["rrule"].to_ical().decode(), dtstart=event.start)
    free = {one.dt for one in event["exdate"].dts} if "exdate" in event else set()
    return [f"{start:%m-%d %H:%M}" for start in starts if start not in free]


@pytest.mark.parametrize(
    ("weeks", "words"),
    [((), "no week"), ((2,), "week 3"), ((0, 1, 2, 4, 6, 7), "weeks 1\u20133, 5, 7\u20138")],
)
def test_weeks_in_words(weeks, words):
    assert weeks_in_words(weeks) == words


def test_a_selection_by_name(term_schedule):
    assert term_schedule.select("Ada") == [0, 1, 2, 3, 4]
    assert term_schedule.select("1") == [0, 1, 2, 3]
    assert term_schedule.select("student 1") == [0, 1]
    with pytest.raises(InputError, match='"Adda" is no student or room. Did you mean "Ada"'):
        term_schedule.select("Adda")


def test_a_calendar_keeps_to_the_weeks(term_schedule):
    monday, wednesday, optics, waves, choir = events_of(term_schedule)
    assert expanded(monday) == ["03-22 09:00", "03-29 09:00", "04-05 09:00", "04-12 09:00"]
    assert len(expanded(wednesday)) == 5
    assert expanded(optics) == ["03-18 09:00", "04-01 09:00"]
    assert expanded(waves) == ["03-25 09:00", "04-08 09:00"]
    assert expanded(choir) == ["03-17 10:00", "03-24 10:00"]
    assert f"{monday.end:%H:%M}" == "10:15"
    assert (monday["location"], monday["description"]) == ("1", "Teacher: Noether")
    assert "location" not in choir


def test_a_meeting_with_no_date_in_the_term_is_left_out(term_schedule):
    one_week = TERM._replace(last=date(2027, 3, 19))
    titles = [event["summary"] for event in events_of(term_schedule, one_week)]
    assert titles == ["Algebra", "Optics lab", "Choir"]


def test_an_event_has_the_same_identity_in_a_part(term_schedule):
    monday, *others = term_schedule.meetings
    schedule = replace(term_schedule, meetings=(monday._replace(people=()), *others))
    (wednesday,) = events_of(schedule, only="student 1")
    assert wednesday["uid"] == events_of(schedule)[1]["uid"] == "5533cb8d730fa8208212@fairtt"


def test_grids_on_a_fine_axis(term_schedule):
    book = books.new_workbook()
    grids.add_grids(book, term_schedule)
    assert book.sheetnames == ["Students", "Rooms"]
    sheet = book["Rooms"]
    hours = [cell.value for cell in sheet["A"][1:4]]
    assert hours == ["09:00\u201309:30", "09:30\u201310:15", "10:15\u201312:00"]
    assert sheet["B2"].value == "Algebra\nNoether\n09:00\u201310:15"
    assert set(map(str, sheet.merged_cells.ranges)) == {"B2:B3", "D2:D3"}
    for cell in sheet["E"][1:4]:
        assert cell.value.splitlines() == [
            "Optics lab",
            "09:00\u201312:00, weeks 1, 3, 5",
            "Wave lab",
            "09:00\u201312:00, weeks 2, 4",
        ]
    assert (sheet["C2"].style, sheet["C3"].style) == ("closed", "lecture")
    assert sheet["F2"].value == "closed in weeks 1\u20133"
