"""What an office gets from its one table: lists, pins, grids, calendars and other forms."""

import csv
from dataclasses import replace

import icalendar
import openpyxl
import pytest

import fairtt
from fairtt.curriculum.formats.timetables import read_pins
from tests.support import invoke
from tests.workbooks import changed, save

WEEK = {
    "Courses": "Course|Type|Groups|Teacher|Lectures|Duration|Rooms|Preferred rooms|Basket|Shift"
    """|Students
        Optics|Lecture|First|Orr|2|2+1||Aula||
        Optics|Lab|Red|Pym|1|2|bench|||
        Optics|Lab|Blue|Quill|1|2|bench|||
        Greek||Second|Roth|1|2|||Languages|09:00-12:00|10
        Latin||Second|Sand|1|1|||Languages||10
        Ethics||all|Tull|1|1||||""",
    "Groups": "Group|Part of|Students\nFirst||\nRed|First|12\nBlue|First|14\nSecond||20",
    "Rooms": "Room|Capacity|Features\nAula|60|\nEast|20|bench\nWest|20|bench",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Tuesday|10:00|11:00
        Wednesday|11:00|12:00
        |12:00|13:00""",
    "Availability": "Curriculum|Day\nSecond|Mon-Tue",
    "Limits": "Curriculum|Limit|Value|Weight\nall|max slots a day|2|3",
    "Relations": "Course|Relation|Other|Weight\nEthics|before|Optics|2",
}
LIST = """Course,Type,Groups,Room,Day,Slot,Teacher,Duration
Optics,Lecture,First,Aula,Monday,10:00,Orr,2
Optics,Lecture,First,Aula,Wednesday,09:00,Orr,1
Optics,Lab,Red,East,Tuesday,09:00,Pym,2
Optics,Lab,Blue,West,Tuesday,10:00,Quill,2
Greek,,Second,East,Monday,10:00,Roth,2
Latin,,Second,West,Monday,11:00,Sand,1
Ethics,,all,Aula,Monday,09:00,Tull,1
"""
TERM = ("--term-start", "2027-03-01", "--term-end", "2027-06-30", "--timezone", "Europe/Berlin")


@pytest.fixture
def files(tmp_path):
    (tmp_path / "t.csv").write_text(LIST)
    return save(WEEK, tmp_path / "week"), tmp_path / "t.csv"


@pytest.fixture
def instance(files):
    return fairtt.read_instance(files[0])


def written(tmp_path, text):
    (tmp_path / "other.csv").write_text(text)
    return tmp_path / "other.csv"


def test_the_list_names_each_class_as_it_was_typed(files, tmp_path):
    said = invoke("export", *files, "-o", tmp_path / "out.csv")
    assert said.stderr.startswith("Wrote")
    assert sorted((tmp_path / "out.csv").read_text().split("\n")) == sorted(LIST.split("\n"))


@pytest.mark.parametrize("suffix", ["sol", "csv", "xlsx"])
def test_each_form_reads_back(files, instance, tmp_path, suffix):
    timetable = fairtt.read_timetable(instance, files[1])
    assert fairtt.score(instance, timetable).feasible
    fairtt.write_timetable(timetable, tmp_path / f"out.{suffix}")
    assert fairtt.read_timetable(instance, tmp_path / f"out.{suffix}") == timetable


def test_a_stretch_tells_the_parts_of_a_course_apart(files, instance, tmp_path):
    bare = "\n".join(line.rsplit(",", 2)[0] for line in LIST.splitlines())
    with pytest.raises(fairtt.InputError, match=r"line 2.*2 slots.*1 slot.*column Duration"):
        fairtt.read_timetable(instance, written(tmp_path, bare))
    bare = bare.replace("Aula,Monday,10:00", "Aula,Monday,10:00-12:00")
    bare = bare.replace("Wednesday,09:00", "Wednesday,09:00-10:00")
    read = fairtt.read_timetable(instance, written(tmp_path, bare))
    assert read == fairtt.read_timetable(instance, files[1])


def test_a_row_that_the_workbook_lacks_is_refused(instance, tmp_path):
    with pytest.raises(fairtt.InputError, match=r'Optics has no row "Lab, Second".*Lab for Red'):
        fairtt.read_timetable(instance, written(tmp_path, LIST.replace("Lab,Red", "Lab,Second")))


@pytest.mark.parametrize("row", ["Total,,,,,,,11", ",,,,,,Sum:,11", ",,,,,,,11", "Total,7 classes"])
def test_a_sum_row_is_passed_over(files, instance, tmp_path, row):
    with pytest.warns(fairtt.FairttWarning, match="line 9.*sum row"):
        read = fairtt.read_timetable(instance, written(tmp_path, LIST + row))
    assert read == fairtt.read_timetable(instance, files[1])


def test_a_start_outlives_a_change_of_groups(files, tmp_path):
    later = save(changed("Courses", "Ethics||all", "Ethics||First", WEEK), tmp_path / "later")
    assert len(fairtt.read_timetable(fairtt.read_instance(later), files[1])) == 7


@pytest.mark.parametrize(
    ("row", "count"),
    [("Optics,,,East,,", 4), ("Optics,Lab,,East,,", 2), ("Optics,Lab,,,Tuesday,09:00", 2),
     ("Optics,lab,red,East,Tuesday,09:00", 1)],
)  # fmt: skip
def test_a_pin_holds_for_each_row_that_it_names(instance, tmp_path, row, count):
    pins = read_pins(instance, written(tmp_path, f"Course,Type,Groups,Room,Day,Slot\n{row}"))
    assert len({pin.course for pin in pins}) == count


def test_rows_that_cannot_share_a_time_are_not_pinned_to_one(instance, tmp_path):
    with pytest.raises(fairtt.InputError, match="can mean .* column Type or Groups"):
        read_pins(instance, written(tmp_path, "Course,Room,Day,Slot\nOptics,,Monday,09:00"))


@pytest.mark.parametrize(
    ("name", "teachers"),
    [("First", "Orr Orr Pym Quill Tull"), ("Red", "Orr Orr Pym Tull"),
     ("Second", "Roth Sand Tull"), ("Second with Latin", "Sand Tull")],
)  # fmt: skip
def test_a_part_is_of_a_year_a_subgroup_or_a_choice(files, tmp_path, name, teachers):
    assert invoke("export", *files, "-o", tmp_path / "part.csv", "--only", name).exit_code == 0
    rows = csv.DictReader((tmp_path / "part.csv").read_text().splitlines())
    assert sorted(row["Teacher"] for row in rows) == teachers.split()


def test_options_stand_side_by_side_in_a_grid(files, tmp_path):
    assert invoke("export", *files, "-o", tmp_path / "a.xlsx", "--only", "Second").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["Lectures", "Groups"]
    header, _, ten, eleven, _ = book["Groups"].values
    assert header == ("Second", "Monday", "Monday", "Tuesday", "Wednesday")
    assert ten[1] == "Greek\nSecond, option in Languages\nEast"
    assert eleven[2].startswith("Latin")


def test_a_calendar_shows_the_type_and_the_groups(files, tmp_path):
    assert invoke("export", *files, "-o", tmp_path / "a.ics", "--only", "Red", *TERM).exit_code == 0
    events = icalendar.Calendar.from_ical((tmp_path / "a.ics").read_bytes()).walk("VEVENT")
    described = {str(event["summary"]): str(event["description"]) for event in events}
    assert described.keys() == {"Optics (Lecture)", "Optics (Lab)", "Ethics"}
    assert described["Optics (Lab)"] == "Teacher: Pym\nFor: Red"


@pytest.mark.parametrize("name", ["copy.xlsx", "copy"])
def test_a_converted_workbook_is_the_same_week(files, instance, tmp_path, name):
    said = invoke("convert", files[0], tmp_path / name)
    assert said.stderr.startswith("Wrote")
    copy = fairtt.read_instance(tmp_path / name)
    assert copy.hash == instance.hash
    scores = [fairtt.score(one, fairtt.read_timetable(one, files[1])) for one in (instance, copy)]
    assert scores[0] == scores[1]
    assert scores[0].total_penalty


def test_an_instance_that_python_has_changed_is_written_as_it_is(instance, tmp_path):
    first, *others = instance.curricula
    edited = replace(instance, curricula=(first._replace(courses=first.courses[1:]), *others))
    fairtt.write_instance(edited, tmp_path / "copy")
    assert fairtt.read_instance(tmp_path / "copy").hash == edited.hash


def test_a_benchmark_file_says_what_it_cannot_hold(files, tmp_path):
    said = invoke("convert", files[0], tmp_path / "flat.ctt").stderr
    assert all(lost in said for lost in ("types", "tree of groups", "baskets", "wishes"))
