"""What may be asked of a workbook's term: rules, stakeholders, pins and a start."""

import random

import pytest

import fairtt
from fairtt.enrolment.model.problem import Pin, Rules, SeatPin
from fairtt.enrolment.office.lists.pins import read_pins, write_pins
from fairtt.families import FAMILIES
from tests.enrolment.office.listed_term import (
    LIST,
    TERM,
    edited,
    list_in,
    problem_of,
    rows_in,
    table,
    term_in,
    with_notes,
)
from tests.enrolment.office.random_terms import random_problem, random_timetable
from tests.workbooks import changed

FAMILY = FAMILIES["enrolment"]
PINS = "Course|Type|Section|Room|Day|Slot|Weeks|Attendees\n"


@pytest.fixture(scope="module")
def term(tmp_path_factory):
    return term_in(tmp_path_factory.mktemp("asked"))


@pytest.fixture
def timetable(term, tmp_path):
    return fairtt.read_timetable(term, list_in(tmp_path))


@pytest.mark.parametrize(
    ("content", "rules"),
    [
        ("windows = 3", Rules(100, 0, 3, 0, 0)),
        ('base = "office"\nclashes = 7\nroom_capacity = "hard"', Rules(7, 0, 2, 6, 4, True)),
        ('base = "UD1"\nmin_working_days = 0\nisolated_lectures = 0', Rules(100, 1, 0, 0, 0)),
    ],
)
def test_rules_from_a_file(term, tmp_path, content, rules):
    (tmp_path / "rules.toml").write_text(content)
    assert problem_of(term, rules=tmp_path / "rules.toml").rules == rules


def test_idle_slots_that_the_rules_do_not_count_are_told(term, tmp_path):
    (tmp_path / "rules.toml").write_text("twice_a_day = 1")
    problem = problem_of(term, rules=tmp_path / "rules.toml")
    # 1A is idle from 10:00 to 12:00 on three Mondays of six.
    path = list_in(tmp_path, edited("Monday|10:00|11:00", "Monday|13:00|14:00"))
    (note,) = FAMILY.caveats(problem, fairtt.read_timetable(term, path))
    assert "worst off for them, 1A, has 1 idle slot a week" in note
    assert FAMILY.judgement(problem)[1].startswith("Idle slots were not judged. To count them")


def test_the_workbook_s_own_rules_hold_unless_others_are_asked(tmp_path):
    term = term_in(tmp_path, TERM | {"Rules": "Term|Weight\nbase|office\nwindows|9"})
    assert problem_of(term).rules == Rules(windows=9)
    assert problem_of(term, rules="Office").rules == Rules()


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"rules": "UD2"}, "min_working_days, isolated_lectures, room_stability do not hold"),
        ({"rules": "UD4"}, "student_load, room_constraints, double_lectures do not hold"),
        ({"rules": "UD9"}, "neither office"),
        ({"stakeholders": "rooms"}, "choose students, curricula, teachers, both"),
        ({"max_changes": 2}, "give it with --start"),
    ],
)
def test_what_cannot_be_asked_is_refused(term, asked, said):
    with pytest.raises(fairtt.InputError, match=said):
        problem_of(term, **asked)


@pytest.mark.parametrize(
    ("stakeholders", "count", "words"),
    [
        (None, 6, "students and groups"),
        ("curricula", 2, "groups"),
        ("teachers", 4, "teachers"),
        ("both", 10, "students, groups and teachers"),
    ],
)
def test_stakeholders(term, timetable, stakeholders, count, words):
    assert len(fairtt.score(term, timetable, stakeholders=stakeholders).allocation) == count
    assert FAMILY.words(problem_of(term, stakeholders=stakeholders)).stakeholders == words


@pytest.mark.parametrize(
    ("row", "kept"),
    [
        ("Logic||||Wed|09:00||", True),
        ("Logic||||Tue|09:00||", False),
        ("Logic|||Attic|MW|09:00||", False),
        ("Poetry|||Hall||||", True),
        ("Optics|||Attic||||", False),
        ("Optics|Lecture||Attic||||", True),
        ("Optics|Lecture|||Mon|09:00-11:00||", True),
        ("Optics|Lecture|||Mon|09:00-10:00||", False),
        ("Optics|Lab|2||Thu|10:00||", True),
        ("Optics|Lab|2||Thu|10:00|odd|", False),
        ("Optics|Lab|2|||||Noor", True),
        ("Optics|Lab|2|||||Ida", False),
    ],
)
def test_a_pin_holds_what_its_cells_say(term, timetable, tmp_path, row, kept):
    problem = problem_of(term, pin=list_in(tmp_path, PINS + row, "pins.csv"))
    assert problem.pins or problem.seat_pins
    assert FAMILY.score(problem, timetable).feasible == kept


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("Logic||||Mon|||", "2: a time needs both"),
        ("Optics|Lab|||Thu|10:00||", "2: .* has 2 sections. Say which"),
        ("Optics|Lab||Hall||||", "2: .* cannot be pinned to Hall"),
        ("Logic|||Hall||||\nLogic|||Attic||||", "3: Logic is pinned to another room by line 2"),
        ("Optics|Lab|1||Mon|9:00||\nOptics|Lab|1||Tue|9:00||", "3: .* more pins than its 1"),
        ("Optics|Lab|1|||||Ida\nOptics|Lab|2|||||Ida", "3: student Ida is pinned to section 1"),
        ("Optics|Lab|1|||||1A", '2: "1A" does not take'),
    ],
)
def test_a_faulty_pin_is_told_with_its_row(term, tmp_path, rows, said):
    with pytest.raises(fairtt.InputError, match=f"pins.csv, line {said}"):
        problem_of(term, pin=list_in(tmp_path, PINS + rows, "pins.csv"))


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.thorough) for n in range(4, 20))]
)
def test_a_timetable_pins_itself_and_written_pins_read_back(seed, tmp_path):
    rng = random.Random(seed)
    instance = random_problem(tmp_path, seed).instance
    while True:  # until no series has two classes at one time, which one pin would hold
        timetable = random_timetable(instance, rng)
        if len({*zip(instance.office.series_of, timetable.time, strict=True)}) == len(
            instance.classes
        ):
            break
    fairtt.write_timetable(timetable, tmp_path / "whole.csv")
    problem = problem_of(instance, pin=tmp_path / "whole.csv")
    assert len(problem.pins) == len(instance.classes)
    assert not FAMILY.score(problem, timetable).violations["pins"]

    pins = {pin._replace(room=rng.choice([None, pin.room])) for pin in problem.pins}
    rooms = {pin.series: pin.room for pin in problem.pins if pin.room is not None}
    pins |= {Pin(series, (), room) for series, room in rooms.items() if rng.random() < 0.5}
    seat_pins = {SeatPin(*pin) for pin in problem.seat_pins if rng.random() < 0.5}
    path = tmp_path / ("pins.csv" if seed % 4 else "pins.xlsx")
    write_pins(instance, list(pins), list(seat_pins), path)
    read, notes = with_notes(read_pins, instance, path)
    assert ([*map(set, read)], notes) == ([pins, seat_pins], [])


@pytest.mark.parametrize(
    ("change", "said", "expected"),
    [
        pytest.param(
            ("Enrolments", "\nNoor|Optics", ""),
            '"Noor" does not take',
            LIST.replace("; Noor", ""),
            id="a student has left",
        ),
        pytest.param(
            ("Courses", "fortnightly|2", "fortnightly|1"),
            "2 attendees lose their section",
            edited("Lab|1", "Lab|", LIST.split("\n")[6] + "\n", ""),
            id="fewer sections",
        ),
        pytest.param(
            ("Courses", "        Poetry||Dunn|1A|1||1-3||||\n", ""),
            '"1A" does not take',
            edited(LIST.split("\n")[7] + "\n", ""),
            id="one of two like rows is gone",
        ),
        pytest.param(
            ("Rooms", "Hall|40", "Aula|40"),
            'room "Hall" is not among',
            LIST.replace("Hall", ""),
            id="a room is gone",
        ),
        pytest.param(
            ("Courses", "1-3", "4-6"),
            'Weeks is "weeks 1-3"',
            LIST.replace("1-3", "4-6"),
            id="other weeks",
        ),
    ],
)
def test_a_start_keeps_all_that_still_fits(timetable, tmp_path, change, said, expected):
    later = term_in(tmp_path, changed(*change, TERM))
    fairtt.write_timetable(timetable, tmp_path / "start.xlsx")
    for given in (tmp_path / "start.xlsx", timetable):
        problem, (note,) = with_notes(problem_of, later, start=given)
        assert said in note
        fairtt.write_timetable(problem.start, tmp_path / "kept.csv")
        assert rows_in(tmp_path / "kept.csv") == table(expected)


def test_a_late_enrolment_is_no_change(tmp_path):
    later = term_in(tmp_path, changed("Enrolments", "Noor|", "Zoe|Optics\nNoor|", TERM))
    (tmp_path / "starts").mkdir()
    list_in(tmp_path / "starts", name="term.csv")
    problem, notes = with_notes(problem_of, later, start=tmp_path / "starts", max_changes=0)
    assert not notes
    seated = LIST.replace("Birk|", "Birk|Zoe; ").replace("Cole|007", "Cole|Zoe; 007")
    timetable = fairtt.read_timetable(later, list_in(tmp_path, seated))
    assert FAMILY.score(problem, timetable).feasible
    assert FAMILY.describe_changes(problem, timetable, 9).splitlines() == [
        "Changed from the start: 0 classes and 0 enrolments",
        "Newly placed, which is no change: 0 classes and 2 enrolments",
    ]


def test_changes_are_told_in_the_office_s_names(term, timetable, tmp_path):
    problem = problem_of(term, start=timetable)
    text = LIST.replace("09:00|09:50", "13:00|13:50")
    text = edited("Cole|Ida; ", "Cole|", "Cole|007", "Cole|Ida; 007", text=text)
    later = fairtt.read_timetable(term, list_in(tmp_path, text))
    assert FAMILY.describe_changes(problem, later, 9).splitlines() == [
        "Changed from the start: 1 class and 1 enrolment",
        "  Logic: Monday and Wednesday 09:00, in Hall -> Monday and Wednesday 13:00, in Hall "
        "(another time)",
        "  student Ida in Optics (Lab): section 1 -> 2",
    ]
    moved, reseated = FAMILY.changes(problem, later)
    place = {"room": "Hall", "days": ["Monday", "Wednesday"], "weeks": [1, 2, 3, 4, 5, 6]}
    assert moved["from"] == place | {"start": "09:00", "end": "09:50"}
    assert moved["to"] == place | {"start": "13:00", "end": "13:50"}
    assert (moved["course"], moved["section"], moved["kind"]) == ("Logic", None, "time")
    assert reseated == {"student": "Ida", "course": "Optics", "type": "Lab", "from": 1, "to": 2}
