"""Pins in a term of ITC2019."""

import json

import pytest

import fairtt
from fairtt.core.errors import InputError, NoTimetableError
from fairtt.core.family import Asked
from fairtt.enrolment.family import Enrolment
from fairtt.enrolment.model.instance import bit_string
from fairtt.enrolment.model.problem import Pin, Problem
from tests.enrolment.terms import hidden_timetable

FAMILY = Enrolment()
HIDDEN = hidden_timetable(3)
INSTANCE = HIDDEN.instance


def pinned(path, text):
    path.write_text(text)
    return FAMILY.problem(INSTANCE, Asked(pin=path))


def a_move():
    """A lecture of the hidden timetable, and a feasible place for it at another time."""
    problem = Problem(INSTANCE)
    editing = FAMILY.editing(problem)
    scored = FAMILY.score(problem, HIDDEN)
    lectures = (editing.lecture_of(HIDDEN, index) for index in range(len(HIDDEN.time)))
    return next(
        (lecture, option.lecture)
        for lecture in lectures
        for option in editing.times(HIDDEN, scored, lecture)
        if option.lecture.time != lecture.time and not option.effect.obstacles
    )


def test_a_list_and_a_part_of_a_solution_give_the_same_pin(tmp_path):
    time = HIDDEN.time_of(0)
    name = INSTANCE.classes[0].id
    days = bit_string(time.days, INSTANCE.days)
    weeks = bit_string(time.weeks, INSTANCE.weeks)
    listed = f"Class,Days,Start,Weeks\n{name},{days},{time.start},{weeks}\n"
    element = f'<class id="{name}" days="{days}" start="{time.start}" weeks="{weeks}"/>'
    solution = f'<solution name="{INSTANCE.title}">{element}</solution>'
    expected = (Pin(0, (int(HIDDEN.time[0]),), None),)
    assert pinned(tmp_path / "pins.csv", listed).pins == expected
    assert pinned(tmp_path / "pins.xml", solution).pins == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Course,Room\nk0,r0\n", "no table has the column Class"),
        ("Class,Room\nnone,r0\n", 'has no class "none"'),
        ("Class,Room\n{0},attic\n", 'room "attic" is not among'),
        ("Class,Days\n{0},Monday\n", "needs both Days and Start"),
        ("Class,Days,Start\n{0},Monday,03:00\n", "has no such time"),
        ("Class,Days\n{0},Monday\n{0},Monday\n", "is pinned already"),
    ],
)
def test_a_bad_list_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        pinned(tmp_path / "pins.csv", text.format(INSTANCE.classes[0].id))


def test_pins_are_stored_and_leave_other_jobs_as_they_were():
    assert FAMILY.columns(Problem(INSTANCE)).keys() == {"stakeholders", "start", "max_changes"}
    problem = Problem(INSTANCE, pins=(Pin(0, (0,), None),))
    (values,) = json.loads(json.dumps(FAMILY.inputs(problem)))
    columns = FAMILY.columns(problem)
    stored = FAMILY.stored_problem(INSTANCE, columns, {"pins": values}.get)
    assert stored.pins == problem.pins
    assert FAMILY.columns(stored) == columns


def test_a_broken_pin_is_a_violation():
    problem = FAMILY.editing(Problem(INSTANCE)).asking([a_move()[1]])
    assert FAMILY.score(problem, HIDDEN).violations["pins"] == 1
    (line,) = FAMILY.violations(problem, HIDDEN)
    assert "is pinned to" in line


def test_pins_that_take_too_many_changes_are_refused():
    problem = FAMILY.editing(Problem(INSTANCE)).asking([a_move()[1]], HIDDEN, max_changes=0)
    with pytest.raises(NoTimetableError, match="pins alone take 1 change"):
        FAMILY.first_solution(problem, 1)


@pytest.mark.filterwarnings("ignore:The start is no complete")
@pytest.mark.parametrize("asked", [{}, {"start": HIDDEN, "max_changes": 3}])
def test_a_search_keeps_the_pins(tmp_path, asked):
    editing = FAMILY.editing(Problem(INSTANCE))
    _, to = a_move()
    path = tmp_path / "pins.csv"
    editing.write_pins([to], path)
    found = fairtt.solve(INSTANCE, pin=path, moves=5_000, workers=1, **asked).timetable
    assert to in editing.lectures(found, editing.schedule(found))
    assert FAMILY.score(FAMILY.problem(INSTANCE, Asked(pin=path, **asked)), found).feasible
