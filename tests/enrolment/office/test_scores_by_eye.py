"""Scores, charges and violations of one small term, worked out from the rules' definitions."""

from dataclasses import replace

import pytest

from fairtt.enrolment.model.changes import aligned, count_changes, moved_classes, moved_students
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.problem import Pin, SeatPin
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.charges import charges
from fairtt.enrolment.office.scorer import score
from fairtt.enrolment.office.violations import in_words
from fairtt.enrolment.office.words import Names
from tests.enrolment.office.random_terms import problem_of
from tests.workbooks import changed

TERM = {
    "Courses": """Course|Teacher|Groups|Lectures|Weeks|Sections|Max size|Pattern|Rooms
        Algebra|Ames|1A|2|||||
        Botany|Ames||1|odd||||
        Chemistry|Birk||1||2|2||Hall; Annex
        Drama|Cole|||1-3|||Mon/Tue|""",
    "Rooms": """Room|Capacity|Building
        Hall|30|North
        Annex|2|South
        Studio|30|North""",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Tuesday|10:00|11:00
        |11:00|12:00
        |12:15|13:15""",
    "Groups": "Group|Students\n1A|5",
    "Enrolments": """Student|Course|Group
        Ida|Botany; Chemistry|1A
        Jonas|Botany; Chemistry; Drama|
        Kemal|Botany; Chemistry; Drama|""",
    "Settings": "Setting|Value\nWeeks|4",
}
# Of Algebra's two lectures, Botany, Chemistry's two sections, and Drama. It costs nothing.
PLACES = {
    "algebra": ("Monday 09:00", "Hall"),
    "algebra_2": ("Tuesday 09:00", "Hall"),
    "botany": ("Monday 10:00, odd weeks", "Hall"),
    "chemistry": ("Tuesday 10:00", "Hall"),
    "chemistry_2": ("Tuesday 12:15", "Hall"),
    "drama": ("Monday and Tuesday 11:00, weeks 1\u20133", "Studio"),
}
SEATS = {"Ida": [0, 1, 2, 3], "Jonas": [2, 4, 5], "Kemal": [2, 4, 5], "1A": [0, 1]}


@pytest.fixture
def term(tmp_path):
    return lambda sheets=TERM, **more: problem_of(
        sheets | more, tmp_path / "t", stakeholders="both"
    )


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    return problem_of(TERM, tmp_path_factory.mktemp("term") / "t", stakeholders="both")


def option(instance, index, time):
    names = Names(instance)
    return [names.time_name(instance.times[at]) for at in instance.classes[index].times].index(time)


def timetable_of(problem, seats=None, **moved):
    instance = problem.instance
    places = list((PLACES | moved).values())
    rooms = {room.id: at for at, room in enumerate(instance.rooms)} | {None: NONE}
    attendees = [student.id for student in instance.students]
    taken = SEATS | (seats or {})
    return Timetable(
        instance,
        [option(instance, at, time) if time else NONE for at, (time, _) in enumerate(places)],
        [rooms[room] for _, room in places],
        [(attendees.index(name), index) for name in taken for index in taken[name]],
    )


def paid(problem, timetable):
    found = score(problem, timetable)
    names = [party.name for party in problem.office.parties]
    by_name = zip(names, found.allocation, strict=True)
    return {name: penalty for name, penalty in by_name if penalty}, found.total_penalty


def reasons(problem, timetable, name):
    party = [party.name for party in problem.office.parties].index(name)
    return [(charge.penalty, charge.reason) for charge in charges(problem, timetable, [party])]


def test_a_teachers_windows_are_not_in_the_total(problem):
    timetable = timetable_of(problem)
    assert score(problem, timetable).feasible
    assert paid(problem, timetable) == ({"Birk": 2}, 0)
    assert reasons(problem, timetable, "Birk") == [
        (2, "1 free slot between classes (Tuesday 11:00)")
    ]


def test_a_penalty_of_some_weeks_is_their_mean_rounded_up(problem):
    timetable = timetable_of(problem, botany=("Monday 12:15, odd weeks", "Hall"))
    # Two slots at 2 each in two weeks of four.
    assert paid(problem, timetable) == ({"Ida": 2, "Ames": 2, "Birk": 2}, 2)
    timetable = timetable_of(problem, drama=("Monday and Tuesday 09:00, weeks 1\u20133", "Studio"))
    # Two slots at 2 each in three weeks of four.
    assert reasons(problem, timetable, "Jonas") == [
        (
            3,
            "2 free slots between classes (Tuesday 10:00, weeks 1\u20133; Tuesday "
            "11:00, weeks 1\u20133)",
        )
    ]


def test_a_students_clash_is_a_penalty_in_the_weeks_that_both_classes_have(problem):
    timetable = timetable_of(problem, botany=("Monday 11:00, odd weeks", "Hall"))
    assert score(problem, timetable).feasible
    assert reasons(problem, timetable, "Kemal") == [
        (50, "1 clash (Botany and Drama on Monday 11:00, odd weeks)")
    ]


def test_two_patterns_clash_once(term):
    problem = term(changed("Courses", "Ames||1|odd||||", "Dunn||||||Mon/Tue|", TERM))
    timetable = timetable_of(problem, botany=("Monday and Tuesday 11:00", "Hall"))
    assert score(problem, timetable).penalties["clashes"] == 2 * 75


def test_a_small_room_and_a_hurried_walk(problem):
    timetable = timetable_of(problem, botany=("Monday 10:00, odd weeks", "Annex"))
    assert reasons(problem, timetable, "Ida") == [
        (1, "1 student without a seat in Botany (Annex on Monday 10:00, odd weeks)"),
        (
            2,
            "1 walk between buildings with no time for it (North to South on "
            "Monday 10:00, odd weeks)",
        ),
    ]
    everyone = dict.fromkeys(["Ida", "Jonas", "Kemal", "Ames"], 3)
    assert paid(problem, timetable) == (everyone | {"Birk": 2}, 1 + 4 * 2)


def test_a_pause_is_time_enough_for_a_walk(problem):
    assert paid(problem, timetable_of(problem, chemistry_2=("Tuesday 12:15", "Annex")))[1] == 0


def test_travel_turns_a_walk_into_a_clash(term):
    problem = term(Travel="From|To|Minutes\nSouth|North|20")
    timetable = timetable_of(problem, botany=("Monday 10:00, odd weeks", "Annex"))
    assert score(problem, timetable).penalties["hurried_walks"] == 0
    assert list(in_words(problem, timetable)) == [
        "Ames teaches both Algebra and Botany on Monday 10:00, odd weeks, with 0 minutes for the "
        "way from North to South, which takes 20"
    ]


def test_twice_a_day(problem):
    timetable = timetable_of(problem, algebra_2=("Monday 10:00", "Studio"))
    assert reasons(problem, timetable, "1A") == [(6, "1 repeat of Algebra on one day (Monday)")]


def test_wishes_limits_and_relations(term):
    problem = term(
        Unavailability="Teacher|Course|Day|Slot|Weight\nCole||Tuesday||3\n|Botany|Monday|10:00|5",
        Limits="Teacher|Limit|Value|Weight\nAmes|max slots a day|1|7",
        Relations="""Course|Relation|Other|Weight
            Drama|before if same day|Botany|9
            Botany|same room|Drama|4""",
    )
    timetable = timetable_of(problem)
    assert reasons(problem, timetable, "Ames") == [
        (
            3,
            "a breach of the wish to keep Botany free on Monday 10:00 (Botany on "
            "Monday 10:00, odd weeks)",
        ),
        (4, 'a breach of "max slots a day 1" for teacher Ames, odd weeks'),
        (5, 'a breach of "before if same day" for Drama and Botany, odd weeks'),
        (8, 'a breach of "same room" for Botany and Drama'),
    ]
    students = dict.fromkeys(["Ida", "Jonas", "Kemal"], 3 + 5 + 8)
    assert paid(problem, timetable) == (students | {"Ames": 20, "Birk": 2, "Cole": 3 + 5 + 8}, 23)


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        ({"algebra": (None, None)}, ["one of the 2 lectures of Algebra has no time"]),
        (
            {"algebra": ("Monday 09:00", None)},
            ["Algebra on Monday 09:00 has no room, and needs one"],
        ),
        (
            {"chemistry": ("Tuesday 10:00", "Studio")},
            [
                "Chemistry (section 1) on Tuesday 10:00 is in room Studio, and may use "
                "only Hall, Annex"
            ],
        ),
        (
            {"botany": ("Monday 09:00, odd weeks", "Hall")},
            [
                "Ames teaches both Algebra and Botany on Monday 09:00, odd weeks",
                "room Hall holds both Algebra and Botany on Monday 09:00, odd weeks",
            ],
        ),
        (
            {"algebra_2": ("Monday 09:00", "Studio")},
            ["Ames teaches and group 1A attends Algebra twice on Monday 09:00"],
        ),
        ({"seats": {"Ida": [0, 1, 2, 4]}}, ["section 2 of Chemistry has 3 students, and holds 2"]),
        ({"seats": {"Ida": [0, 1, 2]}}, ["student Ida takes Chemistry, and has no place in it"]),
        ({"seats": {"Ida": [0, 2, 3]}}, ["student Ida attends only a part of Algebra"]),
        (
            {"seats": {"Jonas": [2, 3, 4, 5]}},
            ["student Jonas is in sections 1 and 2 of Chemistry, and must take one of them, whole"],
        ),
        (
            {"seats": {"Ida": [0, 1, 2, 3, 5]}},
            ["student Ida has a place in Drama, and does not take it"],
        ),
    ],
)
def test_violations_in_words(problem, change, lines):
    timetable = timetable_of(problem, **change)
    assert list(in_words(problem, timetable)) == lines
    assert sum(score(problem, timetable).violations.values()) == len(lines)


def test_hard_rules_in_words(term):
    problem = term(
        Unavailability="""Teacher|Room|Course|Curriculum|Day|Slot
            ||||Tuesday|12:15
            Ames||||Monday|10:00
            |Studio|||Tuesday|
            ||Chemistry||Tuesday|10:00
            |||1A|Monday|09:00""",
        Limits="Teacher|Limit|Value\nAmes|max slots a day|1",
        Relations="Course|Relation|Other\nBotany|before|Algebra",
        Rules="Term|Weight\nroom capacity|hard",
    )
    timetable = timetable_of(problem, algebra_2=("Tuesday 09:00", "Annex"))
    assert list(in_words(problem, timetable)) == [
        "Algebra on Tuesday 09:00 has 5 students, and room Annex seats 2",
        "Chemistry (section 2) is on Tuesday 12:15, at a time that is closed to everyone",
        "Chemistry (section 1) is on Tuesday 10:00, when it is unavailable",
        "Drama is on Monday and Tuesday 11:00, weeks 1\u20133, when its room Studio is closed",
        "Algebra is on Monday 09:00, when group 1A and student Ida are unavailable",
        "Botany is on Monday 10:00, odd weeks, when Ames is unavailable",
        '"max slots a day 1" for teacher Ames is broken, by 1, on Monday, odd weeks',
        '"before" for Botany and Algebra is broken, by 1 (Botany on Monday 10:00, odd weeks, in '
        "Hall; Algebra on Monday 09:00, in Hall; Algebra on Tuesday 09:00, in Annex)",
    ]


def test_a_section_keeps_to_its_weeks(term):
    problem = term(changed("Courses", "1A|2|", "1A|2|fortnightly", TERM))
    timetable = timetable_of(
        problem,
        algebra=("Monday 09:00, odd weeks", "Hall"),
        algebra_2=("Tuesday 09:00, even weeks", "Hall"),
    )
    assert list(in_words(problem, timetable)) == [
        "Algebra must keep to the same weeks, but is on Monday 09:00, odd weeks; Tuesday 09:00, "
        "even weeks"
    ]


def test_pins(problem):
    tuesday = (option(problem.instance, 0, "Tuesday 09:00"),)
    kept = replace(problem, pins=(Pin(0, tuesday, 2), Pin(0, (), 0)), seat_pins=(SeatPin(0, 2),))
    assert score(
        kept,
        timetable_of(problem, algebra=("Tuesday 09:00", "Studio"), algebra_2=PLACES["algebra"]),
    ).feasible
    seats = {"Ida": [0, 1, 2, 4], "Jonas": [2, 3, 5]}
    timetable = timetable_of(problem, seats, algebra=("Monday 09:00", "Studio"))
    assert list(in_words(kept, timetable)) == [
        "Algebra is pinned to Tuesday 09:00 in room Studio, but is on Monday 09:00, in Studio; "
        "Tuesday 09:00, in Hall",
        "Algebra is pinned to room Hall, but is on Monday 09:00, in Studio",
        "student Ida is pinned to section 1 of Chemistry, but is in section 2",
    ]
    assert score(kept, timetable).violations["pins"] == 3


def test_the_lectures_of_a_series_stand_in_for_each_other(problem):
    start = timetable_of(problem)
    swapped = timetable_of(problem, algebra=PLACES["algebra_2"], algebra_2=PLACES["algebra"])
    assert swapped == start
    assert count_changes(swapped, start) == 0

    moved = timetable_of(problem, algebra=("Tuesday 09:00", "Studio"), algebra_2=PLACES["algebra"])
    assert moved != start
    assert moved_classes(moved, start) == [1]
    assert aligned(moved, start).time.tolist() == start.time.tolist()
    assert aligned(moved, start) == moved


def test_what_the_start_lacks_is_no_change(problem):
    start = timetable_of(problem, {"Ida": [1]}, algebra=(None, None), algebra_2=PLACES["algebra"])
    assert count_changes(timetable_of(problem), start) == 0


def test_a_timetable_with_nothing_in_it(term):
    problem = term(Limits="Teacher|Limit|Value|Weight\nall|min days|2|1")
    empty = Timetable(problem.instance, [NONE] * len(PLACES), [NONE] * len(PLACES))
    found = score(problem, empty)
    assert {key: count for key, count in found.violations.items() if count} == {
        "times": 6,
        "enrolments": 10,
    }
    assert found.total_penalty == 0
    assert charges(problem, empty) == charges(problem, timetable_of(problem), parties=[]) == []


def test_too_many_changes(problem):
    start = timetable_of(problem)
    timetable = timetable_of(problem, {"Jonas": [2, 3, 5]}, algebra=("Monday 09:00", "Studio"))
    assert moved_students(timetable, start) == [(1, 2)]
    assert score(replace(problem, start=start, max_changes=2), timetable).feasible
    assert list(in_words(replace(problem, start=start, max_changes=1), timetable)) == [
        "it has 2 changes from the start, and --max-changes is 1"
    ]
