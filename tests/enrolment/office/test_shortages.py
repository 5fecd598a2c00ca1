"""Why a workbook's term has no timetable, in the office's names."""

from dataclasses import replace

import pytest

from fairtt.core.clock import Clock
from fairtt.core.errors import NoTimetableError
from fairtt.enrolment.model.problem import Pin, SeatPin
from fairtt.enrolment.office.shortages import require_not_refuted, require_possible
from fairtt.enrolment.office.understood import understood
from tests.enrolment.office.random_terms import problem_of

HEADINGS = "Course|Teacher|Lectures|Groups|Weeks|Sections|Max size|Rooms|Duration"
TERM = {
    "Rooms": "Room|Capacity|Building\nHall|60|North\nAnnex|20|South",
    "Week": """Day|Start|End
        Mon-Tue|09:00|10:00
        Mon-Tue|10:00|11:00
        Mon-Tue|11:00|12:00""",
    "Groups": "Group|Students\n1A|25",
    "Settings": "Setting|Value\nWeeks|4",
}
HARD_CAPACITY = {"Rules": "Term|Weight\nbase|office\nroom capacity|hard"}
FIFTY = {"Enrolments": "Student|Course" + "".join(f"\ns{at}|Chemistry lab" for at in range(50))}
TWO = ["Algebra|Ames|1|1A", "Botany|Ames|1|1A"]


def term(folder, courses, sheets=None):
    return problem_of(TERM | {"Courses": "\n".join([HEADINGS, *courses])} | (sheets or {}), folder)


def reasons(problem):
    with pytest.raises(NoTimetableError) as raised:
        require_possible(problem)
    assert raised.value.proven
    return str(raised.value)


SHORTAGES = {
    "places": (
        ["Chemistry lab|Cole|1|||3|14", TWO[0]],
        FIFTY,
        "Chemistry lab has 3 sections of 14, and 50 students.",
    ),
    "seats of a section": (
        ["Chemistry lab|Cole|1|||2|40|Annex", TWO[0]],
        FIFTY | HARD_CAPACITY,
        "Chemistry lab has 50 students, and the largest rooms of its 2 sections seat 40.",
    ),
    "seats": (
        ["Algebra|Ames|1|1A||||Annex"],
        HARD_CAPACITY,
        "Algebra has 25 students, and its largest room seats 20 (Annex).",
    ),
    "no time": (
        TWO,
        {"Unavailability": "Teacher|Curriculum|Day\nAmes||Monday\n|1A|Tuesday"},
        "Algebra has no open time. In the way: what is closed to group 1A, teacher Ames.",
    ),
    "one week": (
        ["Algebra|Ames|4|1A", "Botany|Birk|3|1A|3"],
        {},
        "group 1A needs 7 slots in week 3 and has 6 open, for Algebra, Botany.",
    ),
    "fortnight": (
        ["Algebra|Ames|4|1A", "Botany|Ames|5|1A|fortnightly"],
        {},
        "teacher Ames needs 13 slots in weeks 1 and 2 and has 12 open",
    ),
    "stretches": (
        ["Algebra|Ames|2|1A|||||2", "Botany|Birk|1|1A|||||2"],
        {},
        "group 1A needs 3 stretches of 2 slots and has 2 open",
    ),
    "room": (
        ["Algebra|Ames|4|1A||||Hall", "Botany|Birk|3|||||Hall"],
        {},
        "room Hall needs 7 slots and has 6 open. It must hold Algebra, Botany.",
    ),
    "maximum": (
        ["Algebra|Ames|4|1A"],
        {"Limits": "Teacher|Limit|Value\nAmes|max days|1"},
        'teacher Ames needs 4 slots and has 3, under "max days 1" for teacher Ames.',
    ),
    "minimum": (
        ["Algebra|Ames|1|1A", "Botany|Ames|1|1A|odd"],
        {"Limits": "Teacher|Limit|Value\nAmes|min days|2"},
        "cannot hold: the lectures can fill 1 day in week 2.",
    ),
    "same time": (
        TWO,
        {"Relations": "Course|Relation|Other\nAlgebra|same time|Botany"},
        "cannot hold: the lectures would overlap, and they share group 1A.",
    ),
    "days apart": (
        ["Algebra|Ames|3|1A"],
        {"Relations": "Course|Relation|Other|Value\nAlgebra|days apart||1"},
        "it leaves days for 2 of the 3 lectures.",
    ),
}


@pytest.mark.parametrize("case", SHORTAGES)
def test_counting_says_why(tmp_path, case):
    courses, sheets, words = SHORTAGES[case]
    problem = term(tmp_path, courses, sheets)
    assert words in reasons(problem)
    assert "Clashes" not in understood(problem)


def test_odd_and_even_weeks_share_their_slots(tmp_path):
    courses = ["Algebra|Ames|6|1A|odd", "Botany|Ames|6|1A|even"]
    same_time = {"Relations": "Course|Relation|Other\nAlgebra|same time|Botany"}
    require_possible(term(tmp_path, courses, same_time))


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        ([Pin(0, (0,), None), Pin(1, (0,), None)], "so that they overlap, and share group 1A."),
        ([Pin(0, (0,), 0), Pin(1, (1,), 1)], "so that they leave no time to travel, and share"),
        ([Pin(0, (5,), None)], "Algebra is pinned to Tuesday 11:00, which is closed to teacher"),
    ],
)
def test_pins_that_cannot_hold(tmp_path, pins, words):
    sheets = {
        "Travel": "From|To|Minutes\nNorth|South|20",
        "Unavailability": "Teacher|Day|Slot\nAmes|Tuesday|11:00",
    }
    said = reasons(replace(term(tmp_path, TWO, sheets), pins=tuple(pins)))
    assert "impossible to timetable, given the pins:" in said
    assert words in said


def test_too_many_are_pinned_to_a_section(tmp_path):
    problem = term(tmp_path, ["Chemistry lab|Cole|1|||2|25", TWO[0]], FIFTY)
    pinned = replace(problem, seat_pins=tuple(SeatPin(student, 0) for student in range(26)))
    assert "26 students are pinned to section 1 of Chemistry lab, which holds 25" in reasons(pinned)


def refutation(problem):
    require_possible(problem)
    with pytest.raises(NoTimetableError) as raised:
        require_not_refuted(problem, range(len(problem.instance.classes)), Clock(60))
    assert raised.value.proven
    return str(raised.value)


def test_the_solver_refutes_a_circle_of_relations(tmp_path):
    circle = "Course|Relation|Other\nAlgebra|before|Botany\nBotany|directly before|Algebra"
    said = refutation(term(tmp_path, TWO, {"Relations": circle}))
    assert "the lectures of Algebra, Botany cannot all have an open time and a room" in said
    assert '"before" for Algebra and Botany' in said


def test_a_group_has_a_clash_in_each_section(tmp_path):
    sheets = {
        "Groups": "Group|Students\n1A|10\n1B|10",
        "Availability": "Teacher|Day|Slot\nAmes|Monday|09:00\nBirk|Monday|10:00\n"
        "Cole|Monday|09:00-11:00",
    }
    courses = ["Algebra|Ames|1|1A", "Botany|Birk|1|1A", "Drama|Cole|1|all||2", "Ecology|Dunn|1|1A"]
    said = refutation(term(tmp_path, courses, sheets))
    assert "group 1A cannot attend Algebra, Botany and Drama without a clash" in said


def test_check_says_what_was_read(tmp_path):
    courses = ["Chemistry lab|Cole|1||fortnightly||14|Annex|2", "Algebra|Ames|1|1A|1-2"]
    said = understood(term(tmp_path, courses, FIFTY | {"Travel": "From|To|Minutes\nNorth|South|5"}))
    for words in (
        "The term has 4 weeks.",
        "Slots: 09:00-10:00, 10:00-11:00, 11:00-12:00.",
        "50 students, with 1 course each: s0, s1",
        "1A (25 students)",
        "Chemistry lab: 4 sections of at most 14, for 50 students",
        "odd weeks or even weeks: Chemistry lab",
        "120 minutes long: Chemistry lab",
        "5 minutes between North and South",
        "Weights: clashes 100, room_capacity 2",
    ):
        assert words in said
