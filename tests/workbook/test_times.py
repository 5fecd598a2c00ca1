"""Days and times in everyday words, against answers written out by hand."""

import pytest

from fairtt.core.errors import noting
from fairtt.tables.cells import Reader, Row, whole_number
from fairtt.tables.times import Times, Week
from fairtt.tables.weekdays import WEEKDAYS, weekdays_of

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.FairttWarning")

ROW = Row("f, row", 2, ())
HOURS = [(f"{hour:02}:00", f"{hour + 1:02}:00") for hour in range(8, 20)]
WEEK = Week(6, 12, WEEKDAYS[:6], HOURS)
NUMBERED = Week(5, 6, WEEKDAYS[:5], None, ("1", "2", "3", "4", "5", "6"))
LATE_LUNCH = Week(5, 8, WEEKDAYS[:5], HOURS[:8], ("", "", "", "", "", "Lunch", "", ""))


def read(method, *texts, week=WEEK, is_open=False):
    """What was read, the problems and the notes."""
    reader = Reader()
    times = Times(reader, week, doubts_numbers=True, is_open=is_open)
    with noting() as notes:
        found = getattr(times, method)(ROW, *texts)
    return found, "\n".join(reader.problems), "\n".join(notes)


def cases(table):
    return [(text, meant) for texts, meant in table.items() for text in texts.split("|")]


DAYS = {
    "MWF|mwf|M/W/F|M W F|M, W, F|M-W-F|MoWeFr|MonWedFri|Mon Wed Fri|Mon-Wed-Fri|M.W.F.": [0, 2, 4],
    "TTh|TTH|TR|TuTh|T/Th|T & Th|Tu/Th|Tues & Thurs|on Tuesdays and Thursdays|TT": [1, 3],
    "weekdays|Weekday|every weekday|all weekdays|working days|M-F|MTWRF|MTWTF|MTWThF": range(5),
    "daily|every day|everyday|each day|all week|whole week|any day|all": range(6),
    "weekends|weekend|at the weekend|S|Sa|Saturdays only": [5],
    "except Friday|all but Fri|every day except Fridays|daily, except F": [0, 1, 2, 3, 5],
    "weekdays except Wed|Mon-Tue, Thu-Fri": [0, 1, 3, 4],
    "M-Th|MTWR|Monday through Thursday|until Thursday|between Mon and Thu": range(4),
    "Fri and weekends|FS|from Friday|Fri onwards": [4, 5],
}
HOURS_MEANT = {
    "morning|Mornings|AM|a.m.|in the morning|before noon|until noon|till 12|morning only": (8, 12),
    "afternoon|afternoons|the afternoon|afternoon shift|noon-18:00|12 noon to 6 pm": (12, 18),
    "evening|evenings|after 6pm|from 18:00|18:00-|18:00 or later|18:00-24:00|18:00-00:00": (18, 20),
    "PM|after noon|after lunch|from noon|afternoon and evening|all day except morning": (12, 20),
    "before 10|until 10:00|up to 10|<10|by 10am|first two periods|first 2 slots": (8, 10),
    "after 14:00|after 2pm|after 2|>14|from 2 onwards|later than 14h": (14, 20),
    "noon|midday|12 noon|at 12:00": (12, 13),
    "1-3pm|1pm-3pm|13-15|1:00-3:00|\uff11\uff13\uff1a\uff10\uff10\uff5e\uff11\uff15": (13, 15),
    "11-1|11am-1pm|between 11 and 1": (11, 13),
    "last slot|last": (19, 20),
}


@pytest.mark.parametrize(("text", "days"), cases(DAYS))
def test_days(text, days):
    assert read("days", text) == (list(days), "", "")


@pytest.mark.parametrize(("text", "hours"), cases(HOURS_MEANT))
def test_times(text, hours):
    slots, problems, _ = read("slots", text)
    assert ([8 + slot for slot in slots], problems) == (list(range(*hours)), "")


@pytest.mark.parametrize(
    ("week", "text", "slots"),
    [
        (LATE_LUNCH, "morning", [0, 1, 2, 3, 4]),
        (LATE_LUNCH, "after lunch", [6, 7]),
        (LATE_LUNCH, "lunchtime", [5]),
        (NUMBERED, "before 3", [0, 1]),
        (NUMBERED, "until 3", [0, 1, 2]),
        (NUMBERED, "after period 4", [4, 5]),
        (NUMBERED, "from 4", [3, 4, 5]),
        (NUMBERED, "periods 1-3", [0, 1, 2]),
        (WEEK, "before 9 or after 19:00", [0, 11]),
    ],
)
def test_words_follow_the_week(week, text, slots):
    assert read("slots", text, week=week) == (slots, "", "")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("morning", dict.fromkeys(range(6), (8, 12))),
        ("08:00-13:00", dict.fromkeys(range(6), (8, 13))),
        ("Mon-Wed afternoon", dict.fromkeys(range(3), (12, 18))),
        ("mornings on Monday and Friday", {0: (8, 12), 4: (8, 12)}),
        ("TTh 9 to 11am", {1: (9, 11), 3: (9, 11)}),
        ("Mon, Wed: from 14:00", {0: (14, 20), 2: (14, 20)}),
        ("Monday until noon", {0: (8, 12)}),
        ("Mon morning, Tue after 2pm", {0: (8, 12), 1: (14, 20)}),
        ("Mon all day; weekends 9:00-11:00", {0: (8, 20), 5: (9, 11)}),
        ("Friday", {4: (8, 20)}),
        ("all day Friday", {4: (8, 20)}),
        ("every morning", dict.fromkeys(range(6), (8, 12))),
        ("weekday evenings", dict.fromkeys(range(5), (18, 20))),
    ],
)
def test_days_and_times_in_one_cell(text, meant):
    periods = [12 * day + hour - 8 for day, hours in meant.items() for hour in range(*hours)]
    assert read("periods", text)[:2] == (periods, "")


@pytest.mark.parametrize(
    ("method", "text", "readings"),
    [
        ("slots", "1-3", ["13:00-15:00", "09:00-12:00", "08:00-11:00"]),
        ("slots", "2 to 4", ["14:00-16:00", "10:00-13:00"]),
        ("slots", "9-11", ["09:00-11:00", "17:00-20:00"]),
        ("slots", "2", ["14:00", "10:00"]),
        ("periods", "Mon 1-3", ["13:00-15:00", "09:00-12:00"]),
        ("slots", "9am-12am", ["12:00", "24:00"]),
        ("slots", "2027-03-01 00:00:00", ["is a date", "13:00-15:00"]),
        ("days", "T", ['"Tuesday"', '"Thursday"']),
        ("days", "M-W", ['"Monday, Tuesday, Wednesday"', '"Monday, Wednesday"']),
        ("days", "Monday or Friday", ['write "and"', "days off"]),
    ],
)
def test_two_readings_are_both_given(method, text, readings):
    found, problems, _ = read(method, text)
    assert not found
    assert all(reading in problems for reading in readings), problems


@pytest.mark.parametrize(
    "text", ["Zork", "Mon Zork", "-", ",", ";", "except", "Sunday", "on", "25-26"]
)
def test_nonsense_is_a_problem(text):
    for method in ("days", "slots", "periods"):
        found, problems, _ = read(method, text)
        assert problems and not found


def test_a_program_still_counts_slots_from_zero():
    assert Times(Reader(), WEEK).period(ROW, "Monday", "2") == 2


def test_a_slot_that_is_partly_free_is_closed_either_way():
    assert read("slots", "10:30-20:00")[0] == list(range(2, 12))
    slots, _, notes = read("slots", "08:00-10:30", is_open=True)
    assert slots == [0, 1]
    assert "only a part of the slot 10:00-11:00" in notes


@pytest.mark.parametrize("text", ["\uff11\uff12", "\u0661\u0662", "\u06f1\u06f2", "\u0967\u0968"])
def test_digits_of_any_script(text):
    assert whole_number(text) == Reader().number(ROW, text, "it") == 12


def test_a_square_or_a_half_is_no_digit():
    assert whole_number("2\u00b2") is whole_number("\u00bd") is None


@pytest.mark.parametrize(
    ("names", "weekdays"),
    [
        ("PAZARTES\u0130 SALI \u00c7AR\u015eAMBA", (0, 1, 2)),
        ("Pazartesi Sali Carsamba", (0, 1, 2)),
        ("Poniedzialek Wtorek Sroda", (0, 1, 2)),
        ("po ut st \u0161t pi", (0, 1, 2, 3, 4)),
        ("\u0627\u0644\u0627\u062d\u062f \u0627\u0644\u0627\u062b\u0646\u064a\u0646", (6, 0)),
        ("fredag lordag sondag", (4, 5, 6)),
    ],
)
def test_day_names_typed_on_any_keyboard(names, weekdays):
    assert weekdays_of(names.split()) == weekdays


def test_an_accent_tells_two_days_apart():
    week = Week(5, 2, ("po", "ut", "st", "\u0161t", "pi"))
    for text, day in (("St", 2), ("\u0160T", 3), ("streda", 2), ("stvrtok", 3), ("Thursday", 3)):
        assert read("days", text, week=week) == ([day], "", "")
