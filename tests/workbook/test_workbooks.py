"""A workbook is read as it was meant, or draws a message."""

import random
import warnings

import openpyxl
import pytest

import fairtt
from tests.support import invoke
from tests.workbooks import FACULTY, changed, rows_of, save


def read(path):
    """The instance or None, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return fairtt.read_instance(path), "\n".join(str(note.message) for note in caught)
        except fairtt.InputError as error:
            return None, str(error)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    instance, said = read(save(FACULTY, tmp_path_factory.mktemp("clean") / "faculty"))
    assert said == ""
    return instance


@pytest.mark.parametrize("name", ["f.xlsx", "f.xls", "f.ods"])
def test_every_kind_of_file_gives_the_same_instance(clean, tmp_path, name):
    instance, said = read(save(FACULTY, tmp_path / name))
    assert (instance.hash, said) == (clean.hash, "")


@pytest.mark.parametrize("name", ["again.xlsx", "again"])
def test_what_is_written_reads_back(clean, tmp_path, name):
    for instance in (clean, fairtt.read_instance("example-faculty")):
        fairtt.write_instance(instance, path := tmp_path / instance.name / name)
        again, said = read(path)
        assert (again.hash, again.labels, said) == (instance.hash, instance.labels, "")


SPELLINGS = [
    (
        "Courses",
        "Ames; Birk",
        ["Ames;Birk", "Ames / Birk", "Ames and Birk", "Ames, Birk", "Ames & Birk"],
    ),
    ("Courses", "Botany|Birk", ["Botany|birk", "Botany|BIRK.", "Botany|Birk;"]),
    ("Courses", "TBA", ["", "t.b.a.", "N.N.", "n/a", "-", "To be announced"]),
    ("Courses", "Hall; Annex", ["Annex, Hall", "hall/annex", "Hall or Annex", "projector; Annex"]),
    ("Courses", "|lab", ["|Lab 1", "|LAB", "|sink", "|lab-1"]),
    (
        "Courses",
        "Course|Teacher",
        ["Module|Lecturer", "COURSE NAME|Teacher(s)", "Subject|Teacher 1"],
    ),
    ("Courses", "|2|none", ["|2.0|None", "|2|no room\nTotal||5|106||"]),
    ("Rooms", "lab; sink", ["lab, sink", "lab; sink\nSum|103|"]),
    ("Curricula", "Curriculum|Course", ["Group|Module", "Student group|Course 1"]),
    (
        "Curricula",
        "Maths 1|Algebra\n        Maths 1|Botany",
        [
            "Maths 1|Algebra; Botany",
            "Maths 1|algebra and botany",
            "Maths 1|Algebra|Botany",
            "Maths 1|Algebra\n|Botany",
            "Maths 1|Algebra\nmaths-1|Botany",
        ],
    ),
    ("Week", "|13:00|14:00|", ["|1pm|2 PM|", "|1:00|2:00|", "|13.00|14h|", "|13:00-14:00||"]),
    ("Week", "Lunch", ["Break", "lunch break", "Mittagspause"]),
    (
        "Unavailability",
        "Mon-Tue",
        ["Mon, Tue", "Monday to Tuesday", "mondays and tuesdays", "Montag; Dienstag"],
    ),
    (
        "Unavailability",
        "09:00-11:00",
        ["9am - 11am", "9-11", "09:00, 10.00", "until 11:00", "from 9 to 11am", "0900\u20131100"],
    ),
    ("Unavailability", "|Monday||", ["|Mo|all day|", "|Monday|9:00-15:00|", "|lundi|All|"]),
    ("Unavailability", "13:00-15:00", ["1-3pm", "from 13:00", "13:00 and 14:00", "after 1 pm"]),
    (
        "Limits",
        "all||max slots a day",
        ["Ames; Birk; Cole||Maximum periods per day", "All teachers||max_slots_a_day"],
    ),
    ("Relations", "days apart||1|", ["Days Apart|Algebra|1|hard"]),
]


@pytest.mark.parametrize(
    ("sheet", "usual", "other"), [(*row[:2], x) for row in SPELLINGS for x in row[2]]
)
def test_each_spelling_with_one_meaning_is_read(clean, tmp_path, sheet, usual, other):
    instance, said = read(save(changed(sheet, usual, other), tmp_path / "f"))
    assert instance and instance.hash == clean.hash, said


def test_a_mix_of_spellings_and_layouts_is_the_same_instance_or_a_message(clean, tmp_path):
    same = 0
    for seed in range(60):
        dice, sheets = random.Random(seed), FACULTY
        for sheet, usual, others in dice.sample(SPELLINGS, 8):
            sheets = changed(sheet, usual, dice.choice(others), sheets)
        tables = rows_of(sheets)
        if seed % 2:
            days, slots = tables["Week"][1:4], tables["Week"][1:]
            tables["Week"][1:] = [[day[0], *slot[1:]] for day in days for slot in slots]
        for rows in tables.values():
            order = dice.sample(range(len(rows[0])), len(rows[0]))
            rows[:] = [[row[at] for at in order] + row[len(order) :] for row in rows]
            rows[:0] = [["Winter term"], []] * dice.randint(0, 1)
        instance, said = read(
            save(tables, tmp_path / f"{seed}{dice.choice(['', '.xlsx', '.ods'])}")
        )
        assert instance is None or instance.hash == clean.hash, (seed, said)
        same += instance is not None
    assert same > 50


def test_changing_any_filled_cell_changes_the_instance_or_draws_a_message(clean, tmp_path):
    def content(instance):
        return instance.hash, instance.labels, instance.day_names, instance.slot_times

    dice = random.Random(0)
    for name, rows in rows_of(FACULTY).items():
        for at, column in (
            (a, c) for a, row in enumerate(rows) for c, text in enumerate(row) if text
        ):
            text = rows[at][column]
            for other in (
                "Zork",
                str(dice.randint(61, 99)),
                str(int(text) + 1) if text.isdigit() else "x" + text,
            ):
                tables = rows_of(FACULTY)
                tables[name][at][column] = other
                instance, said = read(save(tables, tmp_path / "f"))
                assert said or content(instance) != content(clean), (name, at, column, other)


@pytest.mark.parametrize(
    ("sheet", "old", "new", "message"),
    [
        (
            "Courses",
            "|3|lab",
            "|4|lab",
            "Courses, row 4: the duration of Chemistry lab is 4 slots, and the longest",
        ),
        (
            "Courses",
            "|3|lab",
            "|3|labb",
            'row 4: room or feature "labb" is not among the rooms or their features. Did you',
        ),
        ("Courses", "|3|lab", "|3|lab and projector", "all of these, or with any"),
        ("Courses", "Duration", "Dates", "parts of the term go under Weeks in Courses"),
        ("Courses", "Duration", "Duration (min)", "a duration is counted in slots"),
        ("Limits", "max gaps a day", "max gap", 'Limits, row 3: "max gap" is not a limit'),
        (
            "Limits",
            "|Bio 1|max gaps a day|0|3",
            "Cole||min slots a day|5|",
            "row 3: the minimum is above the maximum",
        ),
        ("Relations", "before", "beside", 'Relations, row 3: "beside" is not a relation'),
        ("Relations", "before|Chemistry lab", "before|", "needs another course"),
        ("Unavailability", "14:00|", "teatime|", "slots start at 09:00, 10:00"),
        ("Unavailability", "|Weight", "|Except", 'the column "Except" looks as if it limits'),
        ("Rooms", "Annex|25|", "Annex|25|\nTotal|99|", "is not the sum above it"),
    ],
)
def test_bad_input_names_its_place_and_writes_nothing(tmp_path, sheet, old, new, message):
    path = save(changed(sheet, old, new), tmp_path / "f.xlsx")
    result = invoke("solve", path, "--output", tmp_path / "t.csv")
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "t.csv").exists()


def test_a_sheet_that_looks_like_rules_is_refused_and_any_other_is_named(tmp_path):
    wishes = "Who|When\nAmes|Friday"
    assert (
        "looks as if it limits"
        in read(save(FACULTY | {"Preferences": wishes}, tmp_path / "a.xlsx"))[1]
    )
    instance, said = read(save(FACULTY | {"#Preferences": wishes}, tmp_path / "b.xlsx"))
    assert instance and "is not used" in said


def test_what_calamine_passes_over_in_silence(tmp_path):
    for value, message in (("=1+1", "a formula has no stored value"), ("#REF!", "error #REF!")):
        book = openpyxl.load_workbook(path := save(FACULTY, tmp_path / "f.xlsx"))
        book["Courses"]["E2"] = value
        book.save(path)
        assert message in read(path)[1]
    book["Courses"]["XFD1000000"] = 1
    book.save(path)
    assert "over the limit" in read(path)[1]


def test_a_name_with_a_comma_stays_one_name(tmp_path):
    instance, _ = read(save(changed("Courses", "TBA", "Dorn, Jo"), tmp_path / "f"))
    assert instance.teachers_of[3] == ("Dorn, Jo",)


# The exit status of `score` with the folder's timetable, or else of `check`; and what is said.
OFFICE = {
    **dict.fromkeys(
        [
            "co-taught",
            "co-taught-away",
            "curriculum-list",
            "unavail-start-end",
            "week-lunch",
            "week-period-labels",
        ],
        (1, "INFEASIBLE"),
    ),
    **dict.fromkeys(
        ["curricula-group", "curricula-matrix", "week-from-one", "week-long", "hash-column"],
        (0, "a timetable exists"),
    ),
    **dict.fromkeys(["teacher-tba", "teacher-blank", "ics-portuguese"], (0, ": feasible")),
    "co-taught-comma": (1, "is read as 2 names"),
    "teacher-case": (1, 'row 3: teacher "ames" is read as "Ames" of row 2'),
    "teacher-dot": (1, '"Dr Ames" is read as "Dr. Ames"'),
    "curriculum-case": (1, '"year 1" is read as "Year 1"'),
    "unavail-merged-day": (0, "teacher Ames: Monday 09:00 to 11:00\n"),
    "slot-hour": (2, '"9" is ambiguous'),
    "total-room": (0, "is a sum row"),
    "total-row": (0, "is a sum row"),
    "edit-teacher": (0, "The workbook's teacher counts"),
    "courses-start-end": (2, "parts of the term go under Weeks in Courses"),
    "numeric-codes": (0, "a timetable exists"),
    "hash-room": (0, "2 rooms"),
    "hidden-row": (0, "row 3 is hidden"),
    "pin-empty": (0, "has no pins"),
    "lunch-gap": (0, "count as neighbours"),
    "unsuitable-ignored": (0, "unsuitable rooms, under these rules"),
    "duration": (0, "2 slots long: Algebra"),
    "short-friday": (0, "everyone: Wednesday 11:00"),
    "room-unavailable": (0, "room Hall: Monday"),
    "curriculum-away": (0, "curriculum Bio-1: Monday"),
    "unavail-words": (2, "is a date, and every week is the same"),
    "week-times": (0, "09:30-10:15, 11:00-12:00, 13:00-14:00"),
    "merged-teacher": (0, "1 teacher: Ames"),
}


def test_every_office_case(data):
    assert set(OFFICE) == {folder.name for folder in (data / "office").iterdir()}
    for name, (status, said) in OFFICE.items():
        book, timetable, pins = (
            data / "office" / name / file for file in ("f.xlsx", "t.csv", "p.csv")
        )
        command = ["score", book, timetable] if timetable.exists() else ["check", book]
        result = invoke(*command, *["--pin", pins] * pins.exists())
        assert (result.exit_code, said in result.output) == (status, True), (name, result.output)
    codes = fairtt.read_instance(data / "office" / "numeric-codes" / "f.xlsx")
    assert (codes.courses[0].name, codes.rooms[0].name) == ("0101", "1.10")
    said = invoke(
        "solve", data / "office" / "unsuitable-ignored" / "f.xlsx", "--moves", 2000
    ).stdout
    assert "1 lecture is in a room that is listed as unsuitable" in said
