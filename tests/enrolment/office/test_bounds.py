"""What is proven of a workbook's term, against brute force and against cases worked out by eye."""

import random
from dataclasses import replace

import pytest

from fairtt.core.clock import Clock
from fairtt.core.errors import NoTimetableError
from fairtt.core.family import Words
from fairtt.core.objectives import LEXIMAX
from fairtt.core.proofs import Known
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.problem import STAKEHOLDERS, Pin, SeatPin
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import shortages
from fairtt.enrolment.office.clashes import prove_clashes
from fairtt.enrolment.office.findings import OfficeFindings
from fairtt.enrolment.office.plain import relaxed_of
from fairtt.enrolment.office.proofs import OfficeProver, forced_floors
from fairtt.enrolment.office.scorer import score
from fairtt.enrolment.office.understood import understood
from fairtt.solving.verdict import verdict
from tests.enrolment.office.random_terms import (
    brute_force,
    problem_of,
    random_problem,
    random_timetable,
)
from tests.support import invoke
from tests.workbooks import changed, save

# Three courses in two slots: whoever takes all three has a clash.
CROWDED = {
    "Courses": """Course|Teacher|Lectures|Weeks|Sections|Rooms
        Algebra|Ames|1|||
        Botany|Birk|1|||
        Chemistry|Cole|1|||""",
    "Rooms": """Room|Capacity
        Hall|30
        Annex|30
        Studio|1""",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        Monday|10:00|11:00""",
    "Enrolments": """Student|Course
        Ida|Algebra; Botany; Chemistry
        Jonas|Algebra; Botany""",
    "Settings": "Setting|Value\nWeeks|10",
}


def proven(problem):
    """All the news, in this process."""
    findings = OfficeFindings(relaxed_of(problem))
    told = [findings.news()]
    prove_clashes(findings, Clock(60), told.append)
    return told


def best_of(problem):
    return [news for news in proven(problem) if news.floors][-1]


def pinned_like(problem, timetable, rng):
    office = problem.office
    pins = []
    for at, series in enumerate(office.series):
        rooms = {int(timetable.room[index]) for index in series.classes}
        if len(rooms) == 1 and rooms != {NONE} and rng.random() < 0.3:
            pins.append(Pin(at, (), min(rooms)))
        for index in rng.sample(series.classes, len(series.classes)):
            room = int(timetable.room[index])
            if rng.random() < 0.6:
                room = room if room != NONE and rng.random() < 0.5 else None
                pins.append(Pin(at, (int(timetable.time[index]),), room))
    seats = {SeatPin(who, office.section_of(index)) for who, index in timetable.seats.tolist()}
    seat_pins = [pin for pin in sorted(seats) if rng.random() < 0.4]
    return replace(problem, pins=tuple(pins), seat_pins=tuple(seat_pins))


def assert_sound(problem, timetables):
    """`timetables` are all that are feasible but for the pins."""
    scores = [found for found in (score(problem, one) for one in timetables) if found.feasible]
    try:
        shortages.require_possible(problem)
        shortages.require_not_refuted(problem, range(len(problem.instance.classes)), Clock(60))
    except NoTimetableError as error:
        assert error.proven
        assert not scores, error
        return
    for news in proven(problem):
        assert not (news.impossible and scores)
        for found in scores if news.floors else ():
            assert all(map(int.__le__, news.floors, found.allocation))
            assert len(news.floors) == len(news.bound) == len(found.allocation)
            assert list(news.bound) <= sorted(found.allocation, reverse=True)
            assert news.total_bound <= found.total_penalty


@pytest.mark.parametrize(
    "seed", [4, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(4))]
)
def test_no_timetable_beats_a_bound_or_a_refutation(tmp_path, seed):
    rng = random.Random(seed)
    problem = random_problem(tmp_path, seed, "tiny")
    timetables = [timetable for timetable, _ in brute_force(problem)]
    assert_sound(replace(problem, stakeholders=rng.choice(list(STAKEHOLDERS))), timetables)
    assert_sound(pinned_like(problem, random_timetable(problem.instance, rng), rng), timetables)
    if timetables:
        costly = max(timetables, key=lambda one: score(problem, one).total_penalty)
        assert_sound(pinned_like(problem, costly, rng), timetables)


@pytest.mark.parametrize(
    ("weeks", "floor"), [("", 100), ("1-3", 30), ("odd", 50), ("fortnightly", 50), ("7", 10)]
)
def test_a_clash_in_few_weeks_costs_less(tmp_path, weeks, floor):
    problem = problem_of(changed("Courses", "Cole|1|", f"Cole|1|{weeks}", CROWDED), tmp_path)
    news = best_of(problem)
    assert news.floors == (floor, 0)
    assert news.total_bound == floor


def test_check_names_the_student_and_all_three_courses(tmp_path):
    said = understood(problem_of(CROWDED, tmp_path))
    assert "student Ida has at least 1 clash, among Algebra, Botany and Chemistry." in said
    assert "student Jonas" not in said


def test_check_names_a_clash_that_no_section_escapes(tmp_path):
    sheets = changed("Courses", "Cole|1||", "Cole|1||2", CROWDED)
    sheets["Unavailability"] = "Teacher|Day|Slot\nAmes|Monday|09:00\nBirk|Monday|10:00"
    assert "student Ida has at least 1 clash, among" in understood(problem_of(sheets, tmp_path))


def test_students_who_cannot_all_be_spared(tmp_path):
    pairs = "Student|Course\nIda|Algebra; Botany\nJonas|Botany; Chemistry\nKim|Algebra; Chemistry"
    news = best_of(problem_of(CROWDED | {"Enrolments": pairs}, tmp_path))
    assert (news.floors, news.bound, news.total_bound) == ((0, 0, 0), (100, 0, 0), 100)
    assert "one of students Ida, Jonas, Kim has at least 1 clash" in news.grounds[0]


def test_a_pinned_section_forces_a_clash(tmp_path):
    sheets = changed("Courses", "Birk|1||", "Birk|1||2", CROWDED)
    problem = problem_of(
        sheets
        | {
            "Enrolments": "Student|Course\nIda|Algebra; Botany"
            "\nJonas|Algebra; Botany\nKim|Chemistry"
        },
        tmp_path,
    )
    first = problem.office.offerings[1].sections[0]
    pins = Pin(0, (0,), None), Pin(problem.office.sections[first].series[0], (0,), None)
    assert forced_floors(replace(problem, pins=pins)).tolist() == [0, 0, 0]
    seated = replace(problem, pins=pins, seat_pins=(SeatPin(1, first),))
    assert forced_floors(seated).tolist() == [0, 100, 0]


def test_floors_follow_the_rules_and_the_stakeholders(tmp_path):
    sheets = changed("Courses", "Ames|1|||", "Ames|1|odd||Studio", CROWDED)
    problem = problem_of(sheets, tmp_path)
    assert best_of(problem).floors == (51, 1)
    assert "Algebra costs at least 1 for 1 student without a seat" in best_of(problem).grounds[-1]
    of_teachers = best_of(replace(problem, stakeholders="teachers"))
    assert (of_teachers.floors, of_teachers.total_bound) == ((1, 0, 0), 51)
    unweighted = best_of(replace(problem, rules=problem.rules._replace(clashes=0)))
    assert (unweighted.floors, unweighted.total_bound) == ((1, 1), 1)


def test_no_process_starts_beside_a_timetable_without_a_clash(tmp_path, monkeypatch):
    problem = problem_of(changed("Enrolments", "Botany; Chemistry", "Chemistry", CROWDED), tmp_path)
    best = Timetable(problem.instance, [0, 1, 1], [0, 0, 1], [(0, 0), (0, 2), (1, 0), (1, 1)])
    scored = score(problem, best)
    known = Known(scored.allocation, scored.total_penalty, best.pack())
    monkeypatch.setattr("fairtt.sat.process.ProverProcess", None)
    assert list(OfficeProver(problem).news(LEXIMAX, Clock(60), lambda: known)) == []


@pytest.mark.thorough
def test_bound_gives_its_grounds(tmp_path):
    done = invoke("bound", save(CROWDED, tmp_path / "crowded"))
    assert "No timetable of crowded is fairer than 100 0." in done.output
    assert "student Ida has at least 1 clash" in done.output
    assert "not solved to the end" not in done.output


def test_a_verdict_speaks_of_students_and_groups():
    words = Words("student or group", "students and groups", "timetable")
    assert "every timetable gives some student or group 100" in verdict([100, 4], [100, 0], words)
