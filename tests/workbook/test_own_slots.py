"""Days with slots of their own, and the times that are named on them."""

import pytest

from fairtt.core.errors import InputError, noting
from fairtt.tables.cells import Reader, Row
from fairtt.tables.times import Times
from fairtt.tables.weekdays import WEEKDAYS
from fairtt.workbook.week import office_slots, read_week
from tests.workbook.test_term_cells import table_of

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.core.errors.FairttWarning")

UNLIKE = """Mon|9:00|9:50|1
    |10:00|10:50|2
    |11:00|11:50|3
    |14:00|14:50|4
    Tue|9:00|10:15|1
    |10:30|11:45|2"""
UNNAMED = "\n".join(line[:-1] for line in UNLIKE.split("\n"))


def week_of(lines, is_term=False):
    return read_week(table_of(lines), Reader(), "book", is_term)


def periods(text, lines=UNLIKE, is_open=False):
    reader = Reader()
    found = Times(reader, week_of(lines)[0], True, is_open).periods(Row("row", 2, ()), text)
    reader.finish()
    return " ".join(f"{'MT'[period // 4]}{period % 4 + 1}" for period in found)


@pytest.mark.parametrize(
    "lines",
    [
        "MWF|9:00|9:50|\nMWF|10:00|10:50|\nTTh|9:00|10:15|",
        "TR|9:00|10:15|\nM/W/F|9:00|9:50|\n|10:00|10:50|",
        "Mon, Wed, Fri|9:00|9:50|\n|10:00|10:50|\nTuesday, Thursday|9:00|10:15|",
        "MW|10:00|10:50|\nMWF|9:00|9:50|\nFri|10:00|10:50|\nT|9:00|10:15|\nTh|9:00|10:15|",
    ],
)
def test_sets_of_days_take_turns(lines):
    week, closed = week_of(lines, is_term=lines.startswith("MW|"))
    short = [(540, 590), (600, 650)]
    spans = [[slot[:2] for slot in own] for own in office_slots(week)]
    assert all(map(str.startswith, WEEKDAYS, week.day_names))
    assert spans == [short, [(540, 615)], short, [(540, 615)], short]
    assert closed == [3, 7]


def test_only_in_a_term_is_mwf_three_days():
    lines = "MWF|9:00|10:00|\nTTh|10:00|11:00|\n|11:00|12:00|"
    assert week_of(lines)[0].day_names == ("MWF", "TTh")
    assert week_of(lines, is_term=True)[0][:3] == (5, 3, WEEKDAYS[:5])


def test_a_set_of_days_beside_what_is_no_weekday():
    with pytest.raises(InputError, match='"MWF" names weekdays, and "Spare" does not'):
        week_of("MWF|9:00|9:50|\nMWF|10:00|10:50|\nSpare|9:00|10:15|")


def test_a_week_that_one_grid_holds_keeps_it():
    week, closed = week_of("Mon|9:00|10:00|\nMon|10:00|11:00|\nTue|10:00|11:00|", is_term=True)
    assert (week.slots, week.own_slots, closed) == (2, (), [2])


@pytest.mark.parametrize(
    "lines",
    [
        "Mon|9:00|10:00|\nTue|9:30|11:00|\nWed|11:00|12:00|",
        "Mon|9:00|10:00|\nMon|9:30|11:00|\nTue|9:00|10:00|",
        "MWF|9:00|10:00|\nMWF|10:00|11:00|\nMon|9:30|11:00|",
    ],
)
def test_slots_of_one_day_may_not_overlap(lines):
    with pytest.raises(InputError, match="overlap"):
        week_of(lines, is_term=True)


@pytest.mark.parametrize(
    ("text", "closed", "opened"),
    [
        ("9:00", "M1 T1", "M1 T1"),
        ("10:00", "M2 T1", "M2"),
        ("9:00-11:00", "M1 M2 T1 T2", "M1 M2 T1"),
        ("until 10:00", "M1 T1", "M1"),
        ("until 3pm", "M1 M2 M3 M4 T1 T2", "M1 M2 M3 M4 T1 T2"),
        ("afternoon", "M4", "M4"),
        ("Tue; Mon afternoon", "M4 T1 T2", "M4 T1 T2"),
        ("last slot", "M4 T2", "M4 T2"),
        ("morning except first slot", "M2 M3 T2", "M2 M3 T2"),
        ("slot 3", "M3", "M3"),
        ("2-4", "M2 M3 M4 T2", "M2 M3 M4 T2"),
        ("before slot 4", "M1 M2 M3 T1 T2", "M1 M2 M3 T1 T2"),
        ("after slot 1", "M2 M3 M4 T2", "M2 M3 M4 T2"),
        ("Tue all day", "T1 T2", "T1 T2"),
    ],
)
def test_times_on_each_day_s_own_slots(text, closed, opened):
    assert periods(text) == closed
    assert periods(text, is_open=True) == opened


def test_slots_without_labels_count_from_0_on_each_day():
    with noting() as notes:
        assert periods("slots 1-2", UNNAMED) == "M2 M3 T2"
    assert any("counted from 0" in note for note in notes)
    assert periods("until 2:30", UNNAMED) == "M1 M2 M3 M4 T1 T2"
    with pytest.raises(InputError, match="ambiguous"):
        periods("2", UNNAMED)


@pytest.mark.parametrize("text", ["Tue 10:00", "Tue afternoon", "Tue slot 3", "Tue 9:00, 11:00"])
def test_a_time_that_its_day_lacks(text):
    with pytest.raises(InputError, match="on Tue the slots start at 09:00, 10:30"):
        periods(text)
