"""Each preview of a term, of either kind, against a rescoring."""

import random
from dataclasses import replace

import pytest

from fairtt.core.editing import Lecture
from fairtt.core.errors import InputError
from fairtt.core.family import Asked
from fairtt.enrolment.family import Enrolment
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.office.counts import faults
from fairtt.enrolment.office.counts.tally import Tally
from tests.enrolment.office.random_terms import problem_of, random_problem, random_timetable
from tests.enrolment.terms import hidden_timetable

FAMILY = Enrolment()
STAKEHOLDERS = ("students", "both", "teachers", "curricula")
TABLES = {
    "Week": """Day|Start|End
        Monday|09:00|09:50
        Monday|10:00|10:50
        Monday|11:00|11:50
        Monday|12:00|12:50""",
    "Rooms": """Room|Capacity|Building
        Hall|30|Main
        Shed|30|Annex""",
    "Travel": """From|To|Minutes
        Main|Annex|20""",
    "Courses": """Course|Teacher|Groups|Lectures|Rooms|Weeks|Sections|Max size
        Algebra|Ames|1A|1|Hall|||
        Botany|Ames|1B|1|Shed|odd||
        Drama|Birk|1B|2|none|fortnightly||
        French|TBA||1|none||2|1""",
    "Enrolments": """Student|Course
        Ida|French
        Jonas|French""",
    "Unavailability": """Teacher|Day|Slot
        Ames|Monday|12:00""",
    "Settings": """Setting|Value
        Weeks|4""",
}
SHEETS = {
    name: [line.strip().split("|") for line in table.splitlines()] for name, table in TABLES.items()
}


def assert_previewed(problem, scored, effect, after):
    """From a feasible timetable, the obstacles are exact too."""
    rescored = FAMILY.score(problem, after)
    if scored.feasible:
        assert bool(effect.obstacles) != rescored.feasible, effect.obstacles
    if effect.obstacles:
        return
    pairs = enumerate(zip(scored.allocation, rescored.allocation, strict=True))
    assert effect.penalties == tuple((at, new) for at, (old, new) in pairs if old != new)
    assert effect.total_penalty == rescored.total_penalty
    assert all(count <= scored.violations[key] for key, count in rescored.violations.items())


def check_moves(problem, timetable, rng, classes=2, tried=5):
    editing = FAMILY.editing(problem)
    scored = FAMILY.score(problem, timetable)
    for index in rng.choices(range(len(timetable.time)), k=classes):
        lecture = editing.lecture_of(timetable, index)
        times = editing.times(timetable, scored, lecture)
        assert len(times) == len(problem.instance.classes[index].times)
        for chosen in rng.sample(times, min(len(times), 1 + tried // 10)):
            rooms = editing.rooms(timetable, scored, lecture, chosen.lecture.time)
            assert bool(chosen.effect.obstacles) == bool(rooms[0].effect.obstacles)
            if not chosen.effect.obstacles and chosen.lecture.room != lecture.room:
                assert chosen.effect.total_penalty == rooms[0].effect.total_penalty
            times += rooms
        for option in rng.sample(times, min(len(times), tried)):
            after = editing.moved(timetable, lecture, option.lecture)
            assert_previewed(problem, scored, option.effect, after)


def check_seats(problem, timetable, rng, parties=2):
    editing = FAMILY.editing(problem)
    scored = FAMILY.score(problem, timetable)
    for party in rng.choices(range(len(problem.instance.students)), k=parties):
        for seat in editing.seats(timetable, scored, party):
            after = editing.reseated(timetable, party, seat.course, seat.section)
            assert seat.is_held == (after == timetable)
            assert_previewed(problem, scored, seat.effect, after)


def placed_by_previews(problem, rng):
    """Class after class where nothing is in the way. It may stay incomplete."""
    editing = FAMILY.editing(problem)
    seatings = (random_timetable(problem.instance, rng) for _ in range(10))
    seated = min(seatings, key=lambda one: len(list(faults.of_seats(Tally(problem, one)))))
    seated.time[:] = seated.room[:] = -1
    timetable = seated
    for lecture in editing.unplaced(timetable):
        options = editing.times(timetable, FAMILY.score(problem, timetable), lecture)
        if clear := [one.lecture for one in options if not one.effect.obstacles]:
            timetable = editing.moved(timetable, lecture, rng.choice(clear))
    return timetable


def check_workbook(folder, seed, **effort):
    rng = random.Random(seed)
    problem = random_problem(folder, seed, stakeholders=STAKEHOLDERS[seed % 4])
    timetable = placed_by_previews(problem, rng)
    check_moves(problem, timetable, rng, **effort)
    check_seats(problem, timetable, rng)
    faulty = random_timetable(problem.instance, rng, faulty=True)
    check_moves(problem, faulty, rng, **effort)
    check_seats(problem, faulty, rng, parties=1)
    return FAMILY.score(problem, timetable).feasible


@pytest.mark.parametrize("seed", range(2))
def test_previews_of_a_workbooks_term_equal_a_rescoring(tmp_path, seed):
    check_workbook(tmp_path, seed)


def check_competition(seed, **effort):
    rng = random.Random(seed)
    timetable = hidden_timetable(seed)
    problem = Problem(timetable.instance)
    check_moves(problem, timetable, rng, **effort)
    check_seats(problem, timetable, rng)
    timetable.time[rng.sample(range(len(timetable.time)), 8)] = -1
    check_moves(problem, timetable, rng, **effort)


@pytest.mark.parametrize("seed", range(2))
def test_previews_of_a_competitions_term_equal_a_rescoring(seed):
    check_competition(seed, classes=3)


class Office:
    """The term of `SHEETS`. Botany is at 09:00, and Drama at 10:00 and 11:00 in odd weeks."""

    def __init__(self, folder):
        self.problem = problem_of(SHEETS, folder)
        self.editing = FAMILY.editing(self.problem)
        self.timetable = self.editing.empty()
        self.botany = self.place("Botany", 0, (0, 2))
        self.drama = [self.place("Drama", start, (0, 2)) for start in (1, 2)]

    @property
    def scored(self):
        return FAMILY.score(self.problem, self.timetable)

    def options(self, lecture):
        options = self.editing.times(self.timetable, self.scored, lecture)
        return {(one.lecture.time.start, one.lecture.time.weeks): one for one in options}

    def place(self, course, start, weeks=None):
        to = self.options(Lecture(course))[start, weeks].lecture
        self.timetable = self.editing.moved(self.timetable, Lecture(course), to)
        return to


@pytest.fixture
def office(tmp_path):
    return Office(tmp_path / "term")


def test_obstacles_name_who_is_in_the_way(office):
    effects = [one.effect for one in office.options(Lecture("Algebra")).values()]
    assert [effect.obstacles for effect in effects] == [
        ("Ames teaches Botany, odd weeks",),
        ("no time to come from Annex, where Ames teaches Botany, odd weeks",),
        (),
        ("Ames is unavailable",),
    ]
    assert [effect.is_closed for effect in effects] == [False, False, False, True]
    assert office.options(office.botany)[1, (0, 2)].effect.obstacles == ("1B has Drama, odd weeks",)


def test_a_fortnightly_section_changes_its_weeks_as_one(office):
    to = office.options(office.drama[0])[0, (1, 3)].lecture
    after = office.editing.moved(office.timetable, office.drama[0], to)
    lectures = office.editing.lectures(after, office.editing.schedule(after))
    times = {(one.time.start, one.time.weeks) for one in lectures if one.course == "Drama"}
    assert times == {(0, (1, 3)), (2, (1, 3))}


def test_a_full_section_is_entered_by_a_swap(office):
    editing = office.editing
    before = editing.reseated(office.timetable, 0, "French", "1")
    office.timetable = editing.reseated(before, 1, "French", "2")
    held, other = editing.seats(office.timetable, office.scored, 0)
    assert held.is_held
    assert other.places == "1 of 1 place taken: a swap with student Jonas"
    assert not other.effect.obstacles
    after = editing.reseated(office.timetable, 0, "French", "2")
    assert editing.reseatings(office.timetable, after) == [
        (0, "Ida in French: from section 1 to section 2"),
        (1, "Jonas in French: from section 2 to section 1"),
    ]


def test_what_does_not_fit_the_timetable_is_refused(office):
    botany = office.botany
    for lecture, to in [
        (Lecture("Zoology"), botany),
        (Lecture("Botany"), botany),
        (botany, botany._replace(room="Attic")),
        (botany, botany._replace(time=botany.time._replace(weeks=None))),
    ]:
        with pytest.raises(InputError):
            office.editing.moved(office.timetable, lecture, to)


def test_locks_of_a_workbooks_term_are_read_back_beside_its_other_pins(office, tmp_path):
    given = tmp_path / "given.csv"
    given.write_text("Course,Room,Day,Start\nAlgebra,Hall,,\nDrama,,Monday,10:00\n")
    instance = office.problem.instance
    pinned = FAMILY.problem(instance, Asked(pin=given))
    editing = FAMILY.editing(pinned)
    assert editing.asking(editing.locks(editing.empty())).pins == pinned.pins
    assert editing.locks(office.timetable) == office.drama[:1]
    assert editing.asking([]).pins == pinned.pins[:1]

    locks = [office.botany, *office.drama]
    editing.write_pins(locks, tmp_path / "locks.csv")
    read = FAMILY.problem(instance, Asked(pin=tmp_path / "locks.csv"))
    assert read.pins == editing.asking(locks).pins
    assert FAMILY.editing(read).locks(office.timetable) == locks


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_locks_of_a_competitions_term_are_read_back(tmp_path, suffix):
    timetable = hidden_timetable(1)
    editing = FAMILY.editing(Problem(timetable.instance))
    locks = [editing.lecture_of(timetable, index) for index in range(len(timetable.time))]
    editing.write_pins(locks, tmp_path / f"pins{suffix}")
    read = FAMILY.problem(timetable.instance, Asked(pin=tmp_path / f"pins{suffix}"))
    assert FAMILY.editing(read).locks(timetable) == locks
    assert FAMILY.score(read, timetable).feasible


def test_a_room_pin_is_in_the_way_of_other_rooms():
    timetable = hidden_timetable(2)
    classes = timetable.instance.classes
    pins = tuple(
        Pin(at, (), int(timetable.room[at])) for at, one in enumerate(classes) if one.rooms
    )
    check_moves(replace(Problem(timetable.instance), pins=pins), timetable, random.Random(0))


@pytest.mark.parametrize("kind", ["workbook", "competition"])
def test_a_partys_charges_are_those_of_the_whole_schedule(tmp_path, kind):
    timetable = hidden_timetable(0)
    problem = Problem(timetable.instance)
    if kind == "workbook":
        problem = random_problem(tmp_path, 1)
        timetable = random_timetable(problem.instance, random.Random(0))
    editing = FAMILY.editing(problem)
    whole = FAMILY.schedule(problem, timetable)
    drawn = editing.schedule(timetable)
    for party in range(0, len(whole.parties), 3):
        own = editing.charges(timetable, drawn, [party])
        shown, expected = (
            sorted(one[1:4] for one in charges if party in one.who)
            for charges in (own, whole.charges)
        )
        assert shown == expected
