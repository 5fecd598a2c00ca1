"""The editor's seam for weeks: its previews against the scorer, its words, and its pins."""

import random
from dataclasses import replace
from itertools import cycle

import pytest

import fairtt
from fairtt.core.editing import Lecture, Time
from fairtt.core.errors import InputError
from fairtt.core.family import Asked
from fairtt.curriculum.family import Curriculum
from fairtt.curriculum.formats.timetables import read_pins
from fairtt.curriculum.model.problem import STAKEHOLDERS, Pin, Problem
from fairtt.curriculum.model.rules import NAMED
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import Limit
from tests import fets, workbooks
from tests.faculties import NOT_DRAWN, with_shapes
from tests.support import random_instance

FAMILY = Curriculum()
MOVES = 3
MONDAY, TUESDAY, WEDNESDAY = range(3)


def random_problem(seed, rules, stakeholders):
    dice = random.Random(seed)
    instance = with_shapes(random_instance(seed, 8, 4, 3, 4, closed=0.05), seed, 4, hard=0.25)
    further = tuple(
        Limit(kind, 2, dice.randrange(len(instance.groups)), dice.choice([None, 1, 2, 3]))
        for kind in NOT_DRAWN
    )
    shapes = instance.shapes._replace(limits=instance.shapes.limits + further)
    pins = (Pin(dice.randrange(8), None, dice.randrange(4)),)
    return Problem(replace(instance, shapes=shapes), NAMED[rules], stakeholders, pins)


def broken(problem, timetable):
    """The violations, apart from lectures that have no place yet."""
    unplaced = problem.instance.lectures - len(timetable)
    return sum(score(problem, timetable).violations.values()) - unplaced


def placed_at_random(problem, dice):
    """As many lectures as fit, taken once each."""
    editing = FAMILY.editing(problem)
    timetable = editing.empty()
    for lecture in editing.unplaced(timetable):
        options = editing.times(timetable, score(problem, timetable), lecture)
        if free := [option for option in options if not option.effect.obstacles]:
            timetable = editing.moved(timetable, lecture, dice.choice(free).lecture)
    return timetable


def rank(scored):
    return sorted(scored.allocation, reverse=True), scored.total_penalty


def check_random_moves(problem, timetable, dice):
    editing = FAMILY.editing(problem)
    for _ in range(MOVES):
        before = score(problem, timetable)
        is_sound = not broken(problem, timetable)
        lecture = dice.choice(editing.lectures(timetable, None) + editing.unplaced(timetable))
        times = editing.times(timetable, before, lecture)
        free = [option for option in times if not option.effect.obstacles]
        chosen = dice.choice(free or times).lecture
        rooms = editing.rooms(timetable, before, lecture, chosen.time)
        blocked = dice.choice(times)
        if blocked.effect.obstacles:
            elsewhere = editing.rooms(timetable, before, lecture, blocked.lecture.time)
            assert all(option.effect.obstacles for option in elsewhere)
        ranks = {}
        for to, effect, _ in times + rooms:
            moved = editing.moved(timetable, lecture, to)
            if is_sound or effect.obstacles:
                assert bool(effect.obstacles) == bool(broken(problem, moved)), (lecture, to)
            if not effect.obstacles:
                after = score(problem, moved)
                pairs = enumerate(zip(before.allocation, after.allocation, strict=True))
                assert effect.total_penalty == after.total_penalty
                assert effect.penalties == tuple(
                    (at, new) for at, (old, new) in pairs if old != new
                )
                ranks[to] = rank(after)
        if free:
            usable = [to for to, *_ in rooms if to in ranks]
            assert [ranks[to] for to in usable] == sorted(ranks[to] for to in usable)
            kept = [to for to in usable if lecture.time and to.room == lecture.room]
            assert ranks[chosen] == ranks[(kept or usable)[0]]
            timetable = editing.moved(timetable, lecture, dice.choice(usable))


@pytest.mark.parametrize(("rules", "stakeholders"), list(zip(NAMED, cycle(STAKEHOLDERS))))
def test_a_preview_equals_a_rescoring(rules, stakeholders):
    dice = random.Random(f"{rules} {stakeholders}")
    problem = random_problem(dice.randrange(10**6), rules, stakeholders)
    check_random_moves(problem, placed_at_random(problem, dice), dice)


@pytest.mark.parametrize("seed", range(2))
def test_a_preview_equals_a_rescoring_where_much_is_broken(seed):
    dice = random.Random(seed)
    problem = random_problem(seed, "office", "both")
    rows = [
        (course, dice.randrange(problem.instance.periods), dice.randrange(-1, 4))
        for course, count in enumerate(problem.instance.column("lectures"))
        for _ in range(count)
    ]
    check_random_moves(problem, Timetable(problem.instance, *zip(*rows, strict=True)), dice)


@pytest.fixture
def college(tmp_path):
    """Activity 3 is fixed by the file."""
    time = fets.rule("TeachersMaxGapsPerDay", Max_Gaps=1) + fets.rule(
        "ActivityPreferredStartingTime", Activity_Id=3, Preferred_Day="d1", Preferred_Hour="h2"
    )
    space = fets.rule("ActivityPreferredRoom", Activity_Id=1, Room="r")
    with pytest.warns(match="inactive"):
        instance = fairtt.read_instance(fets.fet(tmp_path / "college.fet", time, space))
    return FAMILY.problem(instance, Asked(stakeholders="both"))


def test_a_fet_file_is_previewed_and_keeps_its_fixed_activities(college):
    dice = random.Random(0)
    editing = FAMILY.editing(college)
    timetable = placed_at_random(college, dice)
    check_random_moves(college, timetable, dice)
    fixed = editing.lectures(timetable, None)[2]
    options = editing.times(timetable, score(college, timetable), fixed)
    assert [to for to, effect, _ in options if not effect.is_closed] == [fixed]
    assert editing.suffixes()[0] == ".fet"


def at(course, day, start, room=None, slots=1):
    return Lecture(course, Time((day,), start, start + slots), room)


ALGEBRA = at("Algebra", MONDAY, 2, "Hall")
BOTANY = at("Botany", TUESDAY, 4, "Hall", slots=2)
WEEK = [
    ("Algebra", "Hall", MONDAY, 2),
    ("Algebra", "Hall", WEDNESDAY, 0),
    ("Botany", "Annex", MONDAY, 0),
    ("Chemistry lab", "Lab 1", TUESDAY, 0),
    ("Field trip", None, MONDAY, 4),
]


@pytest.fixture
def faculty(tmp_path):
    instance = fairtt.read_instance(workbooks.save(workbooks.FACULTY, tmp_path / "faculty"))
    return FAMILY.problem(instance, Asked())


def effects(problem, rows, lecture):
    timetable = Timetable.of(problem.instance, rows)
    options = FAMILY.editing(problem).times(timetable, score(problem, timetable), lecture)
    return {(*to.time.days, to.time.start): effect for to, effect, _ in options}


def test_obstacles_are_in_the_offices_names(faculty):
    algebra = effects(faculty, WEEK, ALGEBRA)
    assert algebra[MONDAY, 0].obstacles == ("Ames is unavailable",)
    assert algebra[MONDAY, 3].obstacles == ("the time is closed to everyone",)
    assert algebra[WEDNESDAY, 0].obstacles == ("Algebra already meets then",)
    assert algebra[WEDNESDAY, 1].obstacles == ('it breaks "days apart 1" for Algebra\'s lectures',)
    assert algebra[MONDAY, 0].is_closed
    assert not algebra[WEDNESDAY, 1].is_closed
    botany = effects(faculty, WEEK, at("Botany", MONDAY, 0, "Annex", slots=2))
    assert botany[MONDAY, 1].obstacles == ("Birk teaches Algebra", "Maths 1 has Algebra")
    assert botany[MONDAY, 5].obstacles == ("it would run past the end of the day",)
    lab = effects(faculty, WEEK, at("Chemistry lab", TUESDAY, 0, "Lab 1", slots=3))
    assert lab[MONDAY, 0].obstacles == ("no allowed room is open",)


def test_a_pin_of_the_room_is_an_obstacle_and_a_pin_of_the_time_is_not(faculty):
    pinned = replace(faculty, pins=(Pin(0, 2, 0), Pin(0, None, 2)))
    algebra = effects(pinned, WEEK, ALGEBRA)
    assert algebra[MONDAY, 4].obstacles == ("it is pinned to Lab 1, which is not open",)
    assert not algebra[TUESDAY, 4].obstacles


def test_what_others_break_is_no_obstacle(faculty):
    both_on_monday = [("Algebra", "Hall", MONDAY, 2), ("Algebra", "Hall", MONDAY, 4)]
    assert not effects(faculty, both_on_monday, Lecture("Botany"))[TUESDAY, 0].obstacles
    algebra = effects(faculty, both_on_monday, ALGEBRA)
    assert algebra[MONDAY, 2].obstacles
    assert not algebra[TUESDAY, 2].obstacles


def test_the_schedule_and_its_charges_are_the_familys(faculty):
    editing = FAMILY.editing(faculty)
    timetable = Timetable.of(faculty.instance, WEEK)
    whole = FAMILY.schedule(faculty, timetable)
    drawn = editing.schedule(timetable)
    assert drawn.meetings == whole.meetings
    assert drawn.parties == tuple(party._replace(penalty=None) for party in whole.parties)
    for party in range(len(drawn.parties)):
        charges = editing.charges(timetable, drawn, [party])
        shown = [charge for charge in whole.charges if party in charge.who]
        assert [charge for charge in charges if party in charge.who] == shown


@pytest.mark.parametrize(
    ("lecture", "to", "message"),
    [
        (BOTANY, BOTANY, "no such class of Botany"),
        (Lecture("Algebra"), ALGEBRA, "has its place already"),
        (Lecture("Latin"), Lecture("Latin"), 'no course "Latin"'),
        (ALGEBRA, BOTANY, "cannot become"),
        (ALGEBRA, at("Algebra", MONDAY, 4, "Attic"), 'no room "Attic"'),
        (ALGEBRA, at("Algebra", MONDAY, 6, "Hall"), "no such time"),
        (ALGEBRA, at("Algebra", 3, 0, "Hall"), "no such time"),
    ],
)
def test_a_move_that_does_not_fit_is_refused(faculty, lecture, to, message):
    with pytest.raises(InputError, match=message):
        FAMILY.editing(faculty).moved(Timetable.of(faculty.instance, WEEK), lecture, to)


def test_pins_of_a_time_are_locks_even_before_there_is_a_timetable(faculty):
    pins = (Pin(0, 2, None), Pin(1, None, 1))
    editing = FAMILY.editing(replace(faculty, pins=pins))
    assert editing.asking(editing.locks(editing.empty())).pins == pins
    assert editing.locks(Timetable.of(faculty.instance, WEEK)) == [ALGEBRA]
    assert editing.asking([]).pins == pins[1:]


def test_room_is_made_for_a_lecture_within_the_changes_of_others(faculty):
    editing = FAMILY.editing(faculty)
    botany = at("Botany", MONDAY, 0, "Annex", slots=2)
    wanted = at("Botany", MONDAY, 1, slots=2)
    start = editing.moved(Timetable.of(faculty.instance, WEEK), botany, wanted)
    problem = editing.asking([], start, 1, wanted)
    found = FAMILY.first_solution(problem, 10).solution
    assert score(problem, found).feasible
    assert wanted.time in [lecture.time for lecture in editing.lectures(found, None)]
    with pytest.raises(fairtt.NoTimetableError):
        FAMILY.first_solution(editing.asking([ALGEBRA], start, 1, wanted), 10)


AWKWARD = {
    "Courses": """Course|Type|Groups|Teacher|Lectures|Students
        Law||A|Ames|2|5
        Law|Lab|B|Birk|2|5
        Law|Lab|A|Birk|2|5
        =1+1, "so" #2||A|Cole|2|5
        # Ökonomie <b>||B|Cole|2|5
        101||B||2|5
        Day||B||2|5""",
    "Rooms": """Room|Capacity
        Hall, "big"|60
        @7|60
        12|60""",
    "Week": workbooks.FACULTY["Week"],
}


@pytest.fixture
def awkward(tmp_path):
    instance = fairtt.read_instance(workbooks.save(AWKWARD, tmp_path / "awkward"))
    return FAMILY.problem(instance, Asked())


@pytest.fixture
def benchmark_file(tiny):
    return Problem(tiny)


@pytest.mark.filterwarnings("ignore:.*has no pins")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".sol"])
@pytest.mark.parametrize("kind", ["awkward", "college", "benchmark_file"])
def test_pins_are_read_back(request, tmp_path, kind, suffix):
    problem = request.getfixturevalue(kind)
    instance = problem.instance
    rooms = len(instance.rooms)
    courses = range(len(instance.courses))
    path = tmp_path / f"pins{suffix}"
    with_rooms = tuple(Pin(course, 0, course % rooms) for course in courses)
    without_rooms = tuple(Pin(course, course % 2, None) for course in courses)
    rooms_alone = tuple(Pin(course, None, course % rooms) for course in courses)
    for pins in (with_rooms, without_rooms, rooms_alone, ()):
        editing = FAMILY.editing(replace(problem, pins=pins))
        editing.write_pins(editing.locks(editing.empty()), path)
        assert read_pins(instance, path) == pins
