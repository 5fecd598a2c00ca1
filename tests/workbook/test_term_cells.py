"""Weeks, Pattern, Minutes and Travel, and the times that a class may take."""

import datetime

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from fairtt.core.errors import InputError, noting
from fairtt.tables.cells import Reader, Row
from fairtt.tables.spreadsheets import read_workbook
from fairtt.tables.tables import Table
from fairtt.tables.weeks import read_weeks, week_numbers, weeks_text
from fairtt.workbook.class_times import ClassTimes
from fairtt.workbook.patterns import PatternReader
from fairtt.workbook.term_weeks import read_term_weeks
from fairtt.workbook.travel import read_travel
from fairtt.workbook.week import read_week

pytestmark = pytest.mark.filterwarnings("ignore::fairtt.core.errors.FairttWarning")

ROW = Row("sheet Courses, row", 2, ())
ODD = [1, 3, 5, 7, 9]
EVEN = [2, 4, 6, 8, 10]
MIXED = """MWF|9:00|9:50|
    MWF|10:00|10:50|
    MWF|11:00|12:00|Lunch
    MWF|12:00|12:50|
    TTh|9:00|10:15|
    TTh|10:30|11:45|"""


def table_of(lines):
    rows = [line.strip().split("|") for line in lines.split("\n")]
    return Table({}, [Row("row", at, fields) for at, fields in enumerate(rows, 2)])


def weeks(cell, length=10):
    reader = Reader()
    found = read_weeks(reader, ROW, cell, length)
    reader.finish()
    return [week_numbers(bits) for bits in found]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("|all|Every week|weekly|-|1-10|odd and even|whole term", [list(range(1, 11))]),
        ("odd|Odd weeks|fortnightly (odd)|1 3 5 7 9|odd weeks only|except even", [ODD]),
        ("even|EVEN|weeks 2,4,6,8,10|even from 2", [EVEN]),
        ("fortnightly|every other week|bi-weekly|every 2 weeks|odd or even", [ODD, EVEN]),
        ("1-4|weeks 1\u20134|1 to 4|W1-W4|wk 1 - 4|first 4 weeks|'1-4|Weeks: 1-4", [[1, 2, 3, 4]]),
        (
            "1-3, 5, 8-10|1-3; 5; 8+|all except 4, 6-7|1-3, 5 and from 8",
            [[1, 2, 3, 5, 8, 9, 10]],
        ),
        ("odd 1-6|1-6 odd|odd weeks 1-5|1-5 (odd)", [[1, 3, 5]]),
        ("fortnightly 3-6", [[3, 5], [4, 6]]),
        ("3|week 3|3.0", [[3]]),
    ],
)
def test_weeks(cells, expected):
    for cell in cells.split("|"):
        assert weeks(cell) == expected, cell


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("07-Jan|7-Jan|Jan-07|1/7/2026|1/7|2026-01-07|46029|07.01.2026|7. Jan.|1-7-26", "a date"),
        ("8-11|week 12|odd 1-13", "beyond the term of 10 weeks"),
        ("7-1", "ends before it starts"),
        ("0-6", "week 0"),
        ("1.3|1,1", "decimal number"),
        ("7 weeks|every 3 weeks|all 10 weeks|first half|week A", "does not say which weeks"),
        ("fortnightly from week 2", "can mean"),
        ("fortnightly, 1-8", "which of its weeks"),
        ("even 3", "leaves no week"),
        ("spring|01:07|0000011|none|-6|odd even", "not a list of weeks"),
    ],
)
def test_weeks_that_are_refused(cells, cause):
    for cell in cells.split("|"):
        with pytest.raises(InputError, match=f"Courses, row 2: under Weeks, .*{cause}"):
            weeks(cell)


def test_written_weeks_read_back_and_begin_with_a_word():
    for bits in range(1, 1 << 8):
        cell = weeks_text(bits, 8)
        assert not cell or cell[0].isalpha()
        assert weeks(cell, 8) == [week_numbers(bits)]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_date_cell_is_no_range_of_weeks_however_it_is_shown(tmp_path, suffix):
    path = tmp_path / f"book{suffix}"
    date = datetime.date(2026, 1, 7)
    if suffix == ".xlsx":
        book = openpyxl.Workbook()
        book.active.cell(1, 1, date).number_format = "m-d"
    elif suffix == ".xls":
        book = xlwt.Workbook()
        book.add_sheet("S").write(0, 0, date, xlwt.easyxf(num_format_str="m-d"))
    else:
        book = opendocument.OpenDocumentSpreadsheet()
        book.spreadsheet.addElement(sheet := table.Table(name="S"))
        sheet.addElement(line := table.TableRow())
        line.addElement(cell := table.TableCell(valuetype="date", datevalue=date.isoformat()))
        cell.addElement(text.P(text="1-7"))
    book.save(str(path))
    with pytest.raises(InputError, match=r'is a date.*Type "weeks 1-7"'):
        weeks(read_workbook(path.read_bytes(), "book")[0].rows[0].fields[0])


@pytest.mark.parametrize(
    ("setting", "cells", "length", "has_length", "note"),
    [
        ("", [""], 1, False, ""),
        ("", ["", "odd"], 2, False, ""),
        ("", ["odd", "1-7"], 7, True, "taken to have 7 weeks"),
        ("12 weeks", ["odd"], 12, True, ""),
        ("8", ["odd, 1-4"], 8, True, "adds up to weeks 1-5, 7"),
        ("8", ["7"], 8, True, "week 7 alone"),
        ("8", ["1,3"], 8, True, "decimal"),
    ],
)
def test_the_length_of_the_term(setting, cells, length, has_length, note):
    reader = Reader()
    with noting() as notes:
        term = read_term_weeks(reader, (ROW, setting), [(ROW, cell) for cell in cells])
    assert (term.length, term.has_length, reader.problems) == (length, has_length, [])
    assert [note in remark for remark in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("setting", "cell", "cause"),
    [("14-Jan", "", "a date"), ("0", "", "at least 1"), ("", "from 8", "length of the term")],
)
def test_a_term_without_a_length(setting, cell, cause):
    reader = Reader()
    read_term_weeks(reader, (ROW, setting), [(ROW, cell)])
    assert [cause in problem for problem in reader.problems] == [True]


def test_a_cell_that_many_rows_share_is_one_problem():
    reader = Reader()
    read_term_weeks(reader, None, [(ROW._replace(line=line), "spring") for line in range(2, 90)])
    assert [problem.endswith("row 8 and 81 more.") for problem in reader.problems] == [True]


def meetings(pattern="", minutes="", lectures="", duration="", closed=(), week=MIXED):
    reader = Reader()
    times = ClassTimes(*read_week(table_of(week), reader, "book", is_term=True))
    timing = PatternReader(reader, times).read(ROW, "Logic", pattern, minutes, lectures, duration)
    reader.finish()
    places = times.of(timing, int(duration or 1), (1,), closed)
    return {
        "".join(letter for day, letter in enumerate("MTWRF") if time.days >> day & 1)
        + " {}:{:02}+{}".format(*divmod(time.start, 60), time.length)
        for time in (list(times.all)[at] for at in places)
    }


def test_patterns_with_their_own_minutes():
    expected = {"MWF 9:00+50", "MWF 10:00+50", "MWF 12:00+50", "TR 9:00+75", "TR 10:30+75"}
    for cell in (
        "MWF 50; TTh 75",
        "M/W/F 50 min or TR 1:15",
        "MWF 50, TTh 75",
        "Mon, Wed, Fri (50)\nTue Thu: 1.25 h",
    ):
        assert meetings(cell) == expected, cell
    assert meetings("MWF; TTh 75", minutes="50") == expected


def test_patterns_in_slots():
    expected = {"MW 9:00+110", "MW 10:00+120", "MW 11:00+110", "TR 9:00+165"}
    for cell in ("MW; TTh", "Mon Wed or Tue Thu", "MW/TR", "either Monday and Wednesday or TuTh"):
        assert meetings(cell, lectures="2", duration="2") == expected, cell


def test_minutes_take_the_fewest_slots_that_are_open():
    long_slots = {"T 9:00+75", "T 10:30+75", "R 9:00+75", "R 10:30+75"}
    for cell in ("75", "75 min", "01:15", "1,25 h", "1h15", "75.0"):
        assert meetings(minutes=cell) == long_slots, cell
    across_two = {"M 9:00+75", "W 9:00+75", "F 9:00+75"}
    assert meetings(minutes="75", closed=[4, 5, 12, 13]) == long_slots | across_two


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (dict(pattern="MWF", lectures="2"), "Lectures is 2 for Logic.*Write 3"),
        (dict(pattern="MWF; TTh", lectures="3"), "leave Lectures empty"),
        (dict(pattern="M; W; F", lectures="3"), "write commas"),
        (dict(pattern="MWSa"), "has Saturday, which the sheet Week lacks"),
        (dict(pattern="MW; Sat"), "has Saturday, which the sheet Week lacks"),
        (dict(pattern="MTu"), "fits no slot"),
        (dict(pattern="Tue-Thu"), "two days or three"),
        (dict(pattern="Mon, Wed or Fri"), "one of these days, or several"),
        (dict(pattern="MW, ThF"), "all of these days, or a choice"),
        (dict(pattern="MWF 10"), "time of day"),
        (dict(pattern="MWF 50; MWF 40"), "two lengths"),
        (dict(pattern="MWF 120"), "120 minutes of Logic fit no slot on Monday.* 110 minutes"),
        (dict(pattern="MWF 50", minutes="45"), "Leave Minutes empty"),
        (dict(pattern="MW", duration="2+1"), "all alike"),
        (dict(pattern="TTh", duration="3"), "Tuesday has 2 slots"),
        (dict(minutes="50", duration="1"), "Keep one of them"),
        (dict(minutes="170"), "fit no slot: .* 165 minutes"),
        (dict(minutes="2"), "too few minutes"),
        (dict(minutes="1.5"), "not a length"),
        (dict(minutes="1.30 h"), "90 or 78 minutes"),
        (dict(minutes="90+45"), "several lengths"),
        (dict(minutes="50", week="Mon|||1\nTue|||2"), "needs the times of the slots"),
        (dict(minutes="90", week="Mon|9:00|10:00|\nTue|11:00|12:00|"), "fit no slot"),
    ],
)
def test_patterns_and_minutes_that_are_refused(cells, cause):
    with pytest.raises(InputError, match=f"Courses, row 2: .*{cause}"):
        meetings(**cells)


def travel(lines, buildings=("North", "South", "", "East"), has_clock=True):
    reader = Reader()
    found = read_travel(table_of(lines), buildings, has_clock, reader)
    reader.finish()
    return list(found)


def test_travel():
    assert travel("south|North; East|15 min\n|South|0\nNorth|South|15\nEast|East|5") == [
        ("East", "East", 5),
        ("East", "South", 15),
        ("North", "South", 15),
    ]
    assert travel("all|all|20\nNorth|East|0") == [
        ("East", "North", 0),
        ("East", "South", 20),
        ("North", "South", 20),
    ]


def test_the_longer_direction_counts():
    with noting() as notes:
        assert travel("North|South|10\nSouth|North|15") == [("North", "South", 15)]
    assert "so 15 counts" in notes[0]


def test_travel_that_is_refused():
    with pytest.raises(InputError) as error:
        travel("Nort|South|5\nEast||5\nEast|North|\nEast|South|-5\nNorth|South|5\nNorth|South|6")
    causes = ('Did you mean "North"', "under To", "is empty", "not a length", "Keep one")
    lines = str(error.value).split("\n")
    assert all(cause in line for cause, line in zip(causes, lines, strict=True))
    with pytest.raises(InputError, match=r"(?s)Building in Rooms.*times of the slots"):
        travel("North|South|5", buildings=[""], has_clock=False)
