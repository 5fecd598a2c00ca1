"""The office rules and hard capacity, against counts by hand and brute force."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

import fairtt
from fairtt.core.errors import InputError
from fairtt.core.fairness import worst_first
from fairtt.core.objectives import TOTAL
from fairtt.curriculum import storage
from fairtt.curriculum.family import Curriculum
from fairtt.curriculum.formats.rules import read_rules
from fairtt.curriculum.model import reasons
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import OFFICE, UD2, Rules
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import Closure, Limit, Relation, RoomWish, Shapes
from fairtt.shapes.rule_table import ClosureKind, LimitKind, RelationKind
from fairtt.solving.bound import bounded_objective, raise_bound
from fairtt.sweeps.spec import read_spec
from tests.curriculum.engines.test_incremental import check_walk
from tests.support import invoke, random_instance
from tests.workbooks import save

FAMILY = Curriculum()
SEATED = Rules.of(OFFICE.spelled | {"room_capacity": "hard"})
NORTH, SOUTH, HUT = range(3)
# Ten minutes lie between the second slot and the third, and nine before the fourth.
TIMES = (("09:00", "10:00"), ("10:00", "11:00"), ("11:10", "12:00"), ("12:09", "13:00"))


def week(*courses, curricula=None, days=2, **shapes):
    every = (Group("Y1", tuple(range(len(courses)))),)
    return Instance(
        name="week",
        title="",
        days=days,
        slots=4,
        courses=courses,
        rooms=(Room("N", 40, "North"), Room("S", 30, "South"), Room("Hut", 30)),
        curricula=every if curricula is None else curricula,
        unavailable=np.zeros((len(courses), 4 * days), bool),
        slot_times=TIMES,
        shapes=Shapes(**shapes),
    )


def course(name="Art", lectures=1, students=10, **fields):
    return Course(name, "Ida", lectures, 0, students)._replace(**fields)


def held(instance, *lectures):
    """Each is (course, period, room)."""
    return Timetable(instance, *map(list, zip(*lectures, strict=True)))


def repeats(instance, *periods):
    timetable = held(instance, *((0, period, NORTH) for period in periods))
    return score(Problem(instance, OFFICE), timetable).penalties["twice_a_day"] // 6


def test_a_course_twice_on_one_day_counts():
    assert repeats(week(course(lectures=2)), 0, 1) == 1
    assert repeats(week(course(lectures=2)), 0, 4) == 0
    assert repeats(week(course(lectures=3), days=3), 0, 1, 2) == 2


def test_only_the_repeats_that_another_day_could_take_count():
    assert repeats(week(course(lectures=3)), 0, 1, 4) == 0
    assert repeats(week(course(lectures=3)), 0, 1, 2) == 1


def test_double_lectures_want_a_day_for_each_double_or_their_minimum():
    doubled = course(lectures=4, double_lectures=True)
    assert repeats(week(doubled, days=4), 0, 1, 4, 5) == 0
    assert repeats(week(doubled, days=4), 0, 1, 2, 3) == 1
    assert repeats(week(doubled._replace(min_days=3), days=4), 0, 1, 4, 5) == 1


SECOND_DAY = (4, 5, 6, 7)
ONE_DAY = {
    "same day": dict(relations=(Relation(RelationKind.SAME_DAY, 0, 0),)),
    "one block": dict(relations=(Relation(RelationKind.DIRECTLY_BEFORE, 0, 0, 0, 3),)),
    "no days apart": dict(relations=(Relation(RelationKind.AT_MOST_DAYS_APART, 0, 0, 0),)),
    "teacher away": dict(closures=(Closure(ClosureKind.GROUP, 1, SECOND_DAY),)),
    "room closed": dict(rooms=((NORTH,),), closures=(Closure(ClosureKind.ROOM, 0, SECOND_DAY),)),
    "max days": dict(limits=(Limit(LimitKind.MAX_DAYS, 1, 1),)),
}


@pytest.mark.parametrize("why", ONE_DAY)
def test_a_course_that_is_asked_to_keep_to_one_day_pays_nothing(why):
    assert repeats(week(course(lectures=2), **ONE_DAY[why]), 0, 1) == 0


@pytest.mark.parametrize(
    ("first", "second", "room", "walks"),
    [
        (0, 1, SOUTH, 1),
        (0, 1, NORTH, 0),
        (0, 1, HUT, 0),
        (1, 2, SOUTH, 0),
        (2, 3, SOUTH, 1),
        (0, 2, SOUTH, 0),
        (3, 4, SOUTH, 0),
    ],
)
def test_a_walk_counts_for_group_and_teacher_unless_there_is_time(first, second, room, walks):
    instance = week(course(), course("Botany"))
    timetable = held(instance, (0, first, NORTH), (1, second, room))
    scored = score(Problem(instance, Rules.of({"hurried_walks": 1}), "both"), timetable)
    assert scored.allocation == [walks, walks]
    assert scored.total_penalty == 2 * walks


def walking_teacher():
    instance = week(course(), course("Botany"), curricula=(Group("Y1", (0,)), Group("Y2", (1,))))
    return held(instance, (0, 0, NORTH), (1, 1, SOUTH))


def described(rules, timetable):
    problem = Problem(timetable.instance, rules)
    return FAMILY.describe(problem, timetable, score(problem, timetable))


def test_a_teachers_walk_is_in_the_total_and_in_the_verdict():
    said = described(OFFICE, walking_teacher())
    assert "Total penalty: 4 " in said
    assert "Teachers have 1 walk between buildings with no time for it (Ida), which" in said
    said = described(Rules.of({"travel_distance": 9}), walking_teacher())
    assert "Total penalty: 0 " in said
    assert "(Ida). Teachers' walks were not judged" in said


def test_office_needs_no_buildings_and_no_times():
    instance = replace(week(course(), course("Botany")), rooms=(Room("a", 10), Room("b", 10)))
    instance = replace(instance, slot_times=None)
    timetable = held(instance, (0, 0, 0), (1, 1, 1))
    assert score(Problem(instance, OFFICE), timetable).total_penalty == 0
    assert OFFICE.data_use(instance)[1] == []
    assert "buildings" not in described(OFFICE, timetable)


def test_a_day_too_long_for_the_office_rules_is_refused():
    with pytest.raises(InputError, match="70 slots is over the limit of 62 for the term twice"):
        Problem(random_instance(0, 2, 1, 1, 70), OFFICE)


def test_a_verdict_counts_the_idle_slots_that_it_did_not_judge():
    instance = week(course(), course("Botany"), curricula=(Group("Y0", (0,)), Group("Y1", (0, 1))))
    timetable = held(instance, (0, 0, NORTH), (1, 3, NORTH))
    problem = Problem(instance, UD2)
    for lines in (
        [described(UD2, timetable)],
        FAMILY.account(problem, timetable, None).verdict,
        FAMILY.caveats(problem, timetable),
    ):
        assert "Y1, has 2 idle slots a week. To count them, use --rules office" in " ".join(lines)
    assert "Judged by the rules UD2: students without a seat; " in described(UD2, timetable)
    assert "not judged" not in described(OFFICE, timetable)


def test_students_without_a_seat_are_counted_once():
    instance = week(course(lectures=2, students=44))
    assert "8 for 4 students without a seat, in 2 lectures (Art)" in described(
        UD2, held(instance, (0, 0, NORTH), (0, 1, NORTH))
    )
    assert "18 for up to 14 students without a seat, in 2 lectures (Art)" in described(
        UD2, held(instance, (0, 0, NORTH), (0, 1, SOUTH))
    )


def test_a_preferred_room_reads_as_one():
    instance = week(course(lectures=2), room_wishes=(RoomWish(0, (NORTH,), 1),))
    said = described(OFFICE, held(instance, (0, 0, SOUTH), (0, 4, SOUTH)))
    assert "2 for 2 lectures outside their preferred rooms (the wish of Art for N)" in said


def test_hard_capacity_is_a_violation_and_spares_unknown_students():
    instance = week(course(students=31), course("Botany", students=0), course("Cell", students=30))
    timetable = held(instance, (0, 0, SOUTH), (1, 1, SOUTH), (2, 2, SOUTH))
    problem = Problem(instance, SEATED)
    assert score(problem, timetable).violations["room_capacity"] == 1
    assert list(reasons.violations(problem, timetable)) == [
        "day 0 09:00: Art has 31 students, and room S seats 30"
    ]
    assert score(Problem(instance, OFFICE), timetable).feasible


def test_counting_names_the_seats_that_are_lacking():
    def reason(instance, *pins):
        assert not shortages(Problem(instance, OFFICE, pins=pins))
        return shortages(Problem(instance, SEATED, pins=pins))[0]

    assert "Art has 60 students, and its largest room seats 40" in reason(week(course(students=60)))
    confined = week(course(students=35), rooms=((SOUTH, HUT),))
    assert "its largest room seats 30" in reason(confined)
    for period in (0, None):
        said = reason(week(course(students=35)), Pin(0, period, SOUTH))
        assert "is pinned to room S, which seats 30" in said
    large = week(course("Art", 5, 35), course("Botany", 5, 35, teacher="Jo"), curricula=())
    assert "Other rooms have too few seats" in reason(large)


def test_the_rules_by_name_by_file_and_from_a_store(tmp_path):
    assert read_rules("Office") == OFFICE
    (tmp_path / "own.toml").write_text('base = "office"\nroom_capacity = "hard"')
    assert read_rules(tmp_path / "own.toml") == SEATED
    for rules in (OFFICE, SEATED):
        columns = storage.problem_columns(Problem(week(course()), rules))
        assert storage.stored_problem(week(course()), columns, lambda _: None).rules == rules
    with pytest.raises(InputError, match="Only room_capacity and room_constraints can"):
        Rules.of({"windows": "hard"})


def test_a_study_tells_the_rules_from_a_folder_called_office(tmp_path):
    (tmp_path / "study.toml").write_text('instances = ["office"]\nrules = ["office"]')
    spec = read_spec(tmp_path / "study.toml")
    assert (spec["instances"], spec["rules"]) == ([str(tmp_path / "office")], ["office"])


def timed(instance, seed):
    """With a pause before some slots, and a room of no building."""
    dice = random.Random(seed)
    times = [(f"{9 + s:02}:{dice.choice(['00', '00', '15'])}", f"{10 + s}:00") for s in range(9)]
    rooms = [room._replace(building=dice.choice(["A", "B", "B", None])) for room in instance.rooms]
    rooms[0] = rooms[0]._replace(building="C")
    courses = [one._replace(teacher=f"t{dice.randrange(4)}") for one in instance.courses]
    return replace(
        instance,
        slot_times=tuple(times[: instance.slots]),
        rooms=tuple(rooms),
        courses=tuple(courses),
    )


@pytest.mark.parametrize("who", ["curricula", "teachers", "both"])
@pytest.mark.parametrize("method", ["total", "leximax"])
def test_the_search_counts_as_the_scorer_does(method, who):
    seen = []
    for seed, rules in enumerate([OFFICE, SEATED] * 2):
        instance = timed(random_instance(seed, 8, 4, 4, 5, 3), seed)
        instance = replace(
            instance,
            rooms=(instance.rooms[0]._replace(capacity=14), *instance.rooms[1:]),
            shapes=Shapes(durations=(2, *[1] * 7) if seed > 1 else ()),
        )
        seen.append(check_walk(Problem(instance, rules, who), method, seed))
    assert sum(count > 3 for count in seen) >= 3


def every_score(problem):
    """Of the feasible timetables."""
    instance = problem.instance
    ways = []
    for index, one in enumerate(instance.courses):
        periods = itertools.combinations(np.flatnonzero(instance.starts[index]), one.lectures)
        rooms = list(itertools.product(range(len(instance.rooms)), repeat=one.lectures))
        ways.append([list(zip(itertools.repeat(index), p, r)) for p in periods for r in rooms])
    for chosen in itertools.product(*ways):
        scored = score(problem, held(instance, *itertools.chain(*chosen)))
        if scored.feasible:
            yield scored


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(6))
def test_bounds_meet_brute_force(seed):
    """Without walks, which they leave out, they are exact. With walks they stay below."""
    instance = week(course("Art", 2, 30 + seed), course("Botany", 1, 33, teacher="Jo"))
    closed = np.random.default_rng(seed).random((2, 8)) < 0.5
    closed[:, 0] = False
    closed[1, 1:] = True
    closed[0, 4:] = [True, True, True, seed % 2]
    closed[0, 1:4] = [seed % 3 == 0, False, False]
    instance = replace(instance, unavailable=closed, rooms=instance.rooms[:2])
    if seed < 3:
        instance = replace(instance, shapes=Shapes(rooms=((SOUTH,), None)))
    problem = Problem(instance, OFFICE if seed < 3 else SEATED, "both")
    scores = list(every_score(problem))
    fairest = min(worst_first(scored.allocation) for scored in scores)
    assert tuple(raise_bound(FAMILY, problem, bounded_objective("leximax"), 60).bound) <= fairest
    total = raise_bound(FAMILY, problem, TOTAL, 60).total_bound
    assert total <= min(scored.total_penalty for scored in scores)
    assert total == min(s.total_penalty - s.penalties["hurried_walks"] for s in scores)


WORKBOOK = {
    "Courses": """Course|Teacher|Lectures|Students|Duration
        Art|Ida|1|20|2
        Botany|Jo|1|20|2""",
    "Rooms": """Room|Capacity
        Hall|30""",
    "Curricula": """Curriculum|Course
        Y1|Art; Botany""",
    "Week": """Day|Start|End
        Monday|09:00|10:00
        |10:00|11:00
        |11:00|12:00
        |12:00|13:00
        |13:00|14:00""",
}


def test_solve_and_bound_say_what_they_judged(tmp_path):
    path = save(WORKBOOK, tmp_path / "week")
    for command in (("solve", "--moves", 100), ("bound",)):
        said = invoke(command[0], path, *command[1:]).stdout
        assert "Judged by the rules UD2" in said
        assert said.count("Idle slots were not judged") == 1
        said = invoke(command[0], path, *command[1:], "--rules", "office").stdout
        assert "Judged by the rules office: students without a seat; idle slots" in said


def test_the_search_spares_a_teacher_who_is_no_stakeholder_a_walk():
    instance = replace(walking_teacher().instance, shapes=Shapes(rooms=((NORTH,), (SOUTH,))))
    hurried = held(instance, (0, 0, NORTH), (1, 1, SOUTH))
    result = fairtt.solve(instance, rules="office", start=hurried, moves=2000)
    assert result.score.total_penalty == 0
    assert "Judged by the rules office" in result.verdict
