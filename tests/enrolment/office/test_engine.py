"""The engine for a workbook's term, against the scorer and against brute force."""

import random
from dataclasses import replace

import pytest

from fairtt.core.engine import Energy, Request
from fairtt.core.errors import NoTimetableError, noting
from fairtt.enrolment.engine.office import mixes
from fairtt.enrolment.engine.office.engine import new_engine
from fairtt.enrolment.model.changes import count_changes, moved_classes, moved_students
from fairtt.enrolment.model.problem import STAKEHOLDERS, Pin, SeatPin
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.first import first_timetable, least_felt
from fairtt.enrolment.office.scorer import score
from fairtt.workbook.examples.generator import generate_term
from tests.enrolment.office.random_terms import (
    brute_force,
    fairest,
    problem_of,
    random_problem,
    random_timetable,
)
from tests.subjects import chain_of


def seeds(usual, thorough):
    later = [pytest.param(seed, marks=pytest.mark.thorough) for seed in range(usual, thorough)]
    return [*range(usual), *later]


def engine_of(problem):
    try:
        return new_engine(problem, Request(0, fair=True))
    except NoTimetableError:
        pytest.skip("a class of this term has no open time")


def assert_agrees(engine, problem):
    timetable = engine.solution_of(engine.placement())
    scored = score(problem, timetable)
    assert engine.claim() == (scored.total_penalty, scored.allocation, scored.feasible)
    if problem.start is not None:
        assert engine.current.changes == count_changes(timetable, problem.start)


@pytest.mark.parametrize("seed", seeds(20, 60))
def test_running_figures_are_the_scorers(tmp_path, seed):
    rng = random.Random(seed)
    problem = random_problem(tmp_path, seed)
    problem = replace(problem, stakeholders=rng.choice(list(STAKEHOLDERS)))
    if rng.random() < 0.5:
        problem = replace(problem, start=random_timetable(problem.instance, rng))
    engine = engine_of(problem)
    engine.load(engine.encoding.placements.placement_of(None, seed))
    assert_agrees(engine, problem)
    for hard_price in (1.0, 30.0, 1_000.0):
        heat = mixes.USUAL._replace(
            temperature=5.0, total_weight=1.0, hard_price=hard_price, clash_price=10.0
        )
        engine.machine.run(heat, 1_500)
        assert_agrees(engine, problem)
        running = (engine.machine.broken, engine.histogram.tolist()[:3_000])
        engine.load(engine.placement())
        assert running == (engine.machine.broken, engine.histogram.tolist()[:3_000])


def assert_finds_the_optima(problem):
    scores = [scored for _, scored in brute_force(problem)]
    if not scores:
        with pytest.raises(NoTimetableError):
            first_timetable(problem, 0.3)
        return
    _, cheapest = chain_of(problem, method="total", moves=10_000).run()
    assert cheapest.total_penalty == min(one.total_penalty for one in scores)
    _, found = chain_of(problem, method="leximax", moves=10_000).run()
    assert fairest([found]) == fairest(scores)


@pytest.mark.parametrize("seed", seeds(4, 16))
def test_tiny_terms_reach_the_optimum(tmp_path, seed):
    stakeholders = random.Random(seed).choice(["students", "teachers", "both"])
    assert_finds_the_optima(random_problem(tmp_path, seed, "tiny", stakeholders=stakeholders))


def with_a_timetable(tmp_path, seed):
    problem = random_problem(tmp_path, seed, "tiny")
    feasible = brute_force(problem)
    if not feasible:
        pytest.skip("this term has no timetable")
    return problem, random.Random(seed).choice(feasible)[0]


@pytest.mark.parametrize("seed", seeds(2, 4))
def test_the_optimum_within_two_changes(tmp_path, seed):
    problem, start = with_a_timetable(tmp_path, seed)
    assert_finds_the_optima(replace(problem, start=start, max_changes=2))


@pytest.mark.parametrize("seed", seeds(2, 4))
def test_the_optimum_under_pins(tmp_path, seed):
    problem, model = with_a_timetable(tmp_path, seed)
    office = problem.office
    last = len(model.time) - 1
    room = int(model.room[last]) if model.room[last] >= 0 else None
    pin = Pin(office.series_of[last], (int(model.time[last]),), room)
    attendee, index = model.seats[-1].tolist()
    seat_pin = SeatPin(attendee, office.section_of(index))
    assert_finds_the_optima(replace(problem, pins=(pin,), seat_pins=(seat_pin,)))


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    tables = generate_term(20, 200).tables
    sheets = {name: [list(map(str, row)) for row in rows] for name, rows in tables.items()}
    problem = problem_of(sheets, tmp_path_factory.mktemp("term") / "term")
    return problem, first_timetable(problem, 60).solution


def test_the_first_timetable_of_a_generated_term_has_no_clash(generated):
    scored = score(*generated)
    assert scored.feasible
    assert scored.penalties["clashes"] == 0


def test_newcomers_are_seated_and_nobody_else_moves(generated):
    problem, whole = generated
    start = Timetable(whole.instance, whole.time, whole.room, whole.seats[whole.seats[:, 0] >= 5])
    problem = replace(problem, start=start, max_changes=0)
    with noting():
        mended = first_timetable(problem, 60).solution
    assert score(problem, mended).feasible
    assert (moved_classes(mended, start), moved_students(mended, start)) == ([], [])


def test_changes_that_gain_nothing_are_taken_back(generated):
    problem, start = generated
    engine = engine_of(problem)
    engine.load(engine.placement_of(start))
    engine.keep()
    engine.anneal(Energy(0.1), 20_000)
    found = engine.solution_of(engine.placement())
    problem = replace(problem, start=start)

    def cost(scored):
        return (*sorted(scored.allocation, reverse=True), scored.total_penalty)

    softened = least_felt(problem, found, start, cost, None)
    assert cost(score(problem, softened)) <= cost(score(problem, found))
    assert count_changes(softened, start) < count_changes(found, start)
