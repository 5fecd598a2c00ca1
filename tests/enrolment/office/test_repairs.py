"""Going on from a start that the workbook has outgrown."""

import random
from dataclasses import replace

import pytest

from fairtt.core.errors import NoTimetableError, noting
from fairtt.enrolment.model.changes import count_changes
from fairtt.enrolment.office import differences, files
from fairtt.enrolment.office.first import first_timetable, least_felt
from fairtt.enrolment.office.scorer import score
from tests.enrolment.office.listed_term import list_in, problem_of, term_in, with_notes
from tests.enrolment.office.random_terms import random_problem, random_timetable
from tests.subjects import chain_of

HEADINGS = "Course|Section|Room|Day|Start|Attendees\n"
START = HEADINGS + "Lab|1|Nook|Mon|09:00|Ida\nLab|2|Nook|Mon|10:00|Jon"
TERM = {
    "Week": "Day|Start|End\nMon-Tue|09:00|10:00\nMon-Tue|10:00|11:00\nMon-Tue|11:00|12:00",
    "Rooms": "Room|Capacity\nNook|1\nHall|2",
    "Courses": "Course|Teacher|Lectures|Sections|Max size\nLab|Ames|1|2|2",
    "Enrolments": "Student|Course|Group\nIda|Lab|Early\nJon|Lab|",
}
OUTGROWN = TERM | {
    "Enrolments": "Student|Course\nIda|Lab\nJon|Lab\nKim|Lab\nLou|Lab",
    "Rules": "Term|Weight\nroom capacity|hard",
}


def going_on(tmp_path, sheets, start=START, **asked):
    """The problem, and what was said of its start."""
    term, _ = with_notes(term_in, tmp_path, sheets)
    return with_notes(problem_of, term, start=list_in(tmp_path, start), **asked)


def total(scored):
    return (scored.total_penalty,)


def test_a_closed_time_is_not_traded_for_a_change_less(tmp_path):
    closed = TERM | {"Unavailability": "Curriculum|Day|Slot\nEarly|Mon|09:00"}
    problem, _ = going_on(tmp_path, closed, max_changes=0)
    with pytest.raises(NoTimetableError, match="takes 1 change"):
        first_timetable(problem, 10)
    problem = replace(problem, max_changes=1)
    with noting():
        assert score(problem, first_timetable(problem, 10).solution).feasible


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(6, 30))]
)
def test_any_start_ends_feasible_or_is_refused(tmp_path, seed):
    assert_mended_or_refused(tmp_path, seed)


def assert_mended_or_refused(tmp_path, seed):
    rng = random.Random(seed)
    problem = random_problem(tmp_path, seed, rng.choice(["tiny", "tiny", "small"]))
    path = tmp_path / "start.csv"
    files.write_timetable(random_timetable(problem.instance, rng, faulty=rng.random() < 0.5), path)
    most = rng.choice([0, 1, 2, 3, 5, 10, 20])
    with noting():
        problem = problem_of(problem.instance, start=path, max_changes=most)
        try:
            first = first_timetable(problem, 0.2).solution
        except NoTimetableError:
            return
        found, _ = chain_of(problem, method="total", moves=1_000).run()
    for timetable in (first, found, least_felt(problem, found, first, total, None)):
        assert score(problem, timetable).feasible
        assert count_changes(timetable, problem.start) <= most


@pytest.mark.parametrize(
    ("closed", "one", "other", "kinds"),
    [
        ("Tue|11:00", "Tue|09:00", "Mon|09:00", ["room", "room"]),
        ("Tue|11:00", "Mon|10:00", "Mon|09:00", ["room", "room"]),
        ("Mon|09:00", "Tue|09:00", "Tue|10:00", ["time", "room"]),
    ],
)
def test_a_move_becomes_a_lesser_one(tmp_path, closed, one, other, kinds):
    problem, _ = going_on(tmp_path, OUTGROWN | {"Unavailability": f"Room|Day|Slot\nHall|{closed}"})
    rows = f"{HEADINGS}Lab|1|Hall|{one}|Ida; Kim\nLab|2|Hall|{other}|Jon; Lou"
    found = files.read_timetable(problem.instance, list_in(tmp_path, rows))
    softened = least_felt(problem, found, found, total, None)
    assert score(problem, softened).feasible
    changes = differences.as_json(softened, problem.start)
    assert [change["kind"] for change in changes if "class" in change] == kinds


def test_the_fullest_sections_are_kept(tmp_path):
    fewer = OUTGROWN | {"Courses": "Course|Teacher|Lectures|Max size\nLab|Ames|1|2"}
    rows = "Lab|1|Hall|Mon|09:00|Ida; Gone\nLab|2|Hall|Mon|10:00|Jon; Kim\nLab|3|Hall|Tue|09:00|Lou"
    problem, (note,) = going_on(tmp_path, fewer, HEADINGS + rows.replace("Ida; ", "") + "; Ida")
    assert "section 1 is left out, 3 is now 1" in note
    assert "0 attendees lose their section" in note
    rows_kept = "Lab|1|Hall|Tue|09:00|Lou; Ida\nLab|2|Hall|Mon|10:00|Jon; Kim"
    kept = files.read_timetable(problem.instance, list_in(tmp_path, HEADINGS + rows_kept))
    assert problem.start == kept
    _, (note,) = with_notes(problem_of, problem.instance, start=list_in(tmp_path, HEADINGS + rows))
    assert "1 attendee loses their section" in note


def test_a_wholly_new_class_of_students_is_counted(tmp_path):
    single = TERM | {"Courses": "Course|Teacher|Lectures\nLab|Ames|1"}
    problem, _ = going_on(tmp_path, single, HEADINGS + "Lab||Hall|Mon|09:00|Gone")
    with noting():
        seated = first_timetable(problem, 10).solution
    assert "0 classes and 2 enrolments" in differences.in_words(seated, problem.start, 9)
