import csv
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from fairtt.enrolment.formats.instances import read_instance
from fairtt.enrolment.formats.timetables import read_timetable
from fairtt.enrolment.model.arrays import pairs_within
from fairtt.enrolment.model.changes import moved_classes, moved_students
from fairtt.enrolment.model.distributions import RULES
from fairtt.enrolment.model.instance import (
    NONE,
    Class,
    Config,
    Course,
    Distribution,
    Instance,
    Kind,
    Room,
    Student,
    Subpart,
    Time,
    Weights,
)
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.reasons import broken_wishes, time_in_words, violations
from fairtt.enrolment.model.scoring import clashes_of, score
from fairtt.enrolment.model.seating import most_students
from fairtt.enrolment.model.timetable import Timetable
from tests.enrolment import terms

PUBLISHED = [
    "bet-fal17.prototype",
    "lums-spr18.lemos",
    "mary-spr17.prototype",
    "muni-fi-spr16.prototype",
    "muni-fi-spr17.lemos",
    "nbi-spr18.prototype",
    "tg-fal17.lemos",
    "yach-fal17.lemos",
]
NEAR, FAR = 0, 1  # two rooms, three slots apart


def scored(timetable, **asked):
    return score(Problem(timetable.instance, **asked), timetable)


def in_words(timetable, **asked):
    return list(violations(Problem(timetable.instance, **asked), timetable))


@pytest.mark.parametrize("name", PUBLISHED)
def test_solutions_score_as_published(data, name):
    folder = data / "itc2019"
    with (folder / "solutions" / "expected.csv").open() as file:
        rows = {row["file"].removesuffix(".xml.gz"): row for row in csv.DictReader(file)}
    assert sorted(rows) == PUBLISHED
    row = rows[name]
    instance = read_instance(folder / f"{row['instance']}.xml.gz")
    timetable = read_timetable(instance, folder / "solutions" / row["file"])
    found = scored(timetable)

    assert found.feasible
    assert found.total_penalty == int(row["total"])
    weights = zip(("time", "room", "distribution", "clashes"), instance.weights, strict=True)
    assert found.penalties == {part: weight * int(row[part]) for part, weight in weights}
    runs = [run.partition("^") for run in row["allocation"].split()]
    expected = [int(level) for level, _, count in runs for _ in range(int(count or 1))]
    assert sorted(found.allocation, reverse=True) == expected
    assert sum(wish.penalty for wish in broken_wishes(timetable)) == found.penalties["distribution"]
    assert instance.doubts == ()


def at(days, start, end, weeks="1111", room=NONE):
    """Days are letters of MTWRF."""
    bits = sum(1 << "MTWRF".index(day) for day in days)
    return Time(bits, start, end - start, int(weeks[::-1], 2)), room


def fixed(*places, distributions=(), closed=(), attended=False):
    """A timetable of one course for each class, in four weeks. One student may attend all."""
    count = len(places)
    instance = Instance(
        name="fixed",
        title="fixed",
        days=5,
        weeks=4,
        slots=288,
        weights=Weights(time=1, room=1, distribution=2, student=5),
        times=tuple(time for time, _ in places),
        rooms=(Room("near", 9, closed), Room("far", 9, (), ((NEAR, 3),))),
        classes=tuple(
            Class("ABCDE"[i], 1, NONE, (i,), (0,), *([] if room == NONE else [(room,), (0,)]))
            for i, (_, room) in enumerate(places)
        ),
        courses=tuple(Course(f"k{i}", (Config("1", (Subpart("1", (i,)),)),)) for i in range(count)),
        distributions=tuple(distributions),
        students=(Student("Ada", tuple(range(count))),) if attended else (),
    )
    seats = [(0, index) for index in range(count)] if attended else []
    return Timetable(instance, [0] * count, [room for _, room in places], seats)


# The type, its parameters, places that keep it, places that break it, and their cost at penalty 3.
BY_EYE = [
    ("SameStart", (), [at("M", 10, 20), at("T", 10, 15)], [at("M", 10, 20), at("M", 11, 20)], 3),
    # Three starts make three pairs.
    ("SameStart", (), [at("M", 1, 2)], [at("M", 1, 9), at("M", 2, 9), at("M", 3, 9)], 9),
    ("SameTime", (), [at("M", 12, 20), at("T", 10, 20)], [at("M", 10, 20), at("M", 12, 21)], 3),
    ("DifferentTime", (), [at("M", 10, 20), at("M", 20, 30)], [at("M", 5, 9), at("T", 8, 12)], 3),
    ("SameDays", (), [at("MWF", 1, 2), at("MF", 5, 6)], [at("MW", 1, 2), at("MF", 1, 2)], 3),
    ("DifferentDays", (), [at("MW", 1, 2), at("TR", 1, 2)], [at("MW", 1, 2), at("WF", 5, 6)], 3),
    (
        "SameWeeks",
        (),
        [at("M", 1, 2, "0100"), at("T", 1, 2, "1110")],
        [at("M", 1, 2, "1100"), at("M", 1, 2, "0110")],
        3,
    ),
    (
        "DifferentWeeks",
        (),
        [at("M", 1, 2, "1010"), at("M", 1, 2, "0101")],
        [at("M", 1, 2, "1100"), at("T", 5, 6, "0110")],
        3,
    ),
    (
        "SameRoom",
        (),
        [at("M", 1, 2, room=FAR), at("T", 1, 2, room=FAR)],
        [at("M", 1, 2, room=FAR), at("T", 1, 2, room=NEAR)],
        3,
    ),
    (
        "DifferentRoom",
        (),
        [at("M", 1, 2, room=FAR), at("T", 1, 2, room=NEAR)],
        [at("M", 1, 2, room=FAR), at("T", 1, 2, room=FAR)],
        3,
    ),
    ("Overlap", (), [at("MW", 10, 20), at("W", 19, 30)], [at("M", 10, 20), at("M", 20, 30)], 3),
    (
        "NotOverlap",
        (),
        [at("M", 10, 20, "1100"), at("M", 10, 20, "0011"), at("M", 20, 30)],
        [at("M", 10, 20, "1100"), at("M", 19, 30, "0110")],
        3,
    ),
    (
        "SameAttendees",
        (),
        [at("M", 10, 20, room=NEAR), at("M", 23, 30, room=FAR), at("M", 30, 35)],
        [at("M", 22, 30, room=NEAR), at("M", 10, 20, room=FAR)],
        3,
    ),
    (
        "Precedence",  # by the hours, by the first day, and by the first week
        (),
        [at("M", 10, 20), at("MF", 20, 30), at("T", 1, 2), at("M", 1, 2, "0100")],
        [at("T", 1, 2), at("MF", 10, 20)],
        3,
    ),
    (
        "WorkDay",
        (20,),
        [at("M", 10, 15), at("M", 25, 30), at("T", 90, 95)],
        [at("M", 10, 15), at("M", 25, 31)],
        3,
    ),
    (
        "MinGap",
        (5,),
        [at("M", 20, 25), at("M", 10, 15), at("T", 10, 15)],
        [at("M", 10, 15), at("M", 19, 25)],
        3,
    ),
    (
        "MaxDays",  # two days too many, whatever the weeks
        (2,),
        [at("MW", 1, 2), at("W", 5, 6)],
        [at("MW", 1, 2, "1000"), at("TR", 5, 6, "0001")],
        3 * 2,
    ),
    (
        "MaxDayLoad",  # 5 slots too many on three Mondays
        (15,),
        [at("M", 10, 20), at("MT", 30, 35)],
        [at("M", 10, 20, "1110"), at("MT", 30, 40)],
        3 * 15 // 4,
    ),
    (
        "MaxBreaks",  # a second break on three Mondays
        (1, 2),
        [at("M", 10, 20), at("M", 22, 30), at("M", 50, 60)],
        [at("M", 10, 20), at("M", 23, 30), at("M", 50, 60, "0111")],
        3 * 3 // 4,
    ),
    (
        "MaxBlock",  # a long class is no block, even if it is there twice
        (20, 2),
        [at("M", 10, 20), at("M", 22, 30), at("M", 33, 90), at("M", 33, 90)],
        [at("MT", 10, 20), at("MT", 22, 31, "1110")],
        3 * 6 // 4,
    ),
]


def test_no_type_is_missing():
    assert set(RULES) == set(Kind) == {case[0] for case in BY_EYE}
    assert len(RULES) == 19
    for rule in RULES.values():
        assert (rule.keeps is None) != (rule.excess is None)
        assert rule.words.count("{") == len(rule.parameters)


@pytest.mark.parametrize(("kind", "parameters", "kept", "broken", "cost"), BY_EYE)
def test_each_type_is_kept_and_broken(kind, parameters, kept, broken, cost):
    def under(penalty, places):
        rule = Distribution(Kind(kind), parameters, penalty, tuple(range(len(places))))
        return fixed(*places, distributions=[rule])

    assert scored(under(None, kept)).feasible
    assert scored(under(3, kept)).total_penalty == 0
    assert scored(under(None, broken)).violations["distributions"] > 0
    assert in_words(under(None, broken))[0].startswith(kind)
    assert scored(under(3, broken)).feasible
    assert scored(under(3, broken)).total_penalty == 2 * cost
    assert sum(wish.penalty for wish in broken_wishes(under(3, broken))) == 2 * cost


def test_a_cost_over_dates_is_rounded_down_for_each_distribution_before_the_weight():
    wish = Distribution(Kind.MAX_DAY_LOAD, (9,), 3, (0,))
    timetable = fixed(at("M", 10, 20, "1000"), distributions=[wish, wish])
    assert scored(timetable).total_penalty == 0


def test_a_pair_clashes_once_however_often_it_meets():
    places = [at("MW", 10, 20, room=NEAR), at("MW", 22, 30, room=FAR), at("MW", 20, 22)]
    timetable = fixed(*places, at("W", 21, 25, "0001"), attended=True)
    assert clashes_of(timetable, 0) == [(0, 1), (1, 3), (2, 3)]
    assert scored(timetable).allocation == [3]
    assert scored(timetable).penalties["clashes"] == 15


def test_broken_rules_of_rooms_and_distributions_are_put_in_words():
    timetable = fixed(
        at("MW", 108, 126, "1101", room=NEAR),
        at("W", 120, 132, room=NEAR),
        distributions=[
            Distribution(Kind.MIN_GAP, (6,), None, (0, 1)),
            Distribution(Kind.MAX_DAYS, (1,), None, (0, 1)),
        ],
        closed=(at("M", 0, 109)[0],),
    )
    first = "class A of course k0 (Mon Wed 09:00-10:30, weeks 1-2, 4)"
    second = "class B of course k1 (Wed 10:00-11:00)"
    assert in_words(timetable) == [
        f"{first} is in room near, which is closed then",
        f"{first} and {second} overlap in room near",
        f"MinGap(6): {first} and {second} must be at least 6 slots apart",
        "MaxDays(1): classes A, B must use at most 1 of the weekdays (1 day too many)",
    ]


def test_a_short_day_is_told_in_slots():
    instance = replace(fixed(at("M", 1, 2)).instance, slots=8)
    assert time_in_words(instance, at("F", 2, 4, "0010")[0]) == "Fri slots 2-3, week 3"


def test_a_class_without_a_time_is_one_violation_and_nothing_else():
    rules = [Distribution(kind, (), None, (0, 1)) for kind in (Kind.OVERLAP, Kind.SAME_START)]
    whole = fixed(at("M", 1, 9, room=NEAR), at("M", 2, 9, room=NEAR), distributions=rules)
    timetable = Timetable(whole.instance, [0, NONE], whole.room)
    assert in_words(timetable) == ["class B of course k1 has no time"]
    assert scored(timetable).total_penalty == 0


def test_a_class_needs_one_of_its_own_rooms():
    instance = fixed(at("M", 1, 2, room=NEAR), at("T", 1, 2, room=NEAR), at("W", 1, 2)).instance
    assert in_words(Timetable(instance, [0, 0, 0], [NONE, FAR, NEAR])) == [
        "class A of course k0 has no room, and needs one",
        "class B of course k1 may not use room far",
        "class C of course k2 may not use room near",
    ]


def sectioned(*taken, asks=(0,), limit=1):
    """Ada in some classes of a course: lecture A or B with its lab C or D, or else E alone."""
    instance = fixed(*(at(day, 1, 2) for day in "MTWRF")).instance
    parents = [NONE, NONE, 0, 1, NONE]
    configs = (
        Config("taught", (Subpart("lecture", (0, 1)), Subpart("lab", (2, 3)))),
        Config("online", (Subpart("video", (4,)),)),
    )
    classes = zip(instance.classes, parents, strict=True)
    instance = replace(
        instance,
        classes=tuple(one._replace(parent=parent, limit=limit) for one, parent in classes),
        courses=(Course("Art", configs),),
        students=(Student("Ada", asks),),
    )
    return Timetable(instance, [0] * 5, [NONE] * 5, [(0, "ABCDE".index(one)) for one in taken])


@pytest.mark.parametrize(
    ("timetable", "words"),
    [
        (sectioned(), "student Ada has no class of course Art"),
        (sectioned("A"), "student Ada has 0 classes of subpart lab in course Art"),
        (sectioned("A", "B"), "has 2 classes of subpart lecture, 0 classes of subpart lab"),
        (sectioned("A", "B", "C"), "has 2 classes of subpart lecture in course Art"),
        (sectioned("A", "E"), "has classes of several configs of course Art: taught, online"),
        (sectioned("A", "D"), "is in class D of course Art, and not in its parent B"),
        (sectioned("E", asks=()), "is in class E of course Art, and does not ask for that course"),
        (sectioned("E", limit=0), "class E of course Art has 1 student, and a limit of 0"),
    ],
)
def test_each_wrong_seating_is_one_violation(timetable, words):
    [line] = in_words(timetable)
    assert words in line
    assert sum(scored(timetable).violations.values()) == 1


def test_changes_are_classes_and_courses_of_students_that_the_start_has():
    start = sectioned("A", "C")
    instance = start.instance
    resectioned = Timetable(instance, start.time, start.room, [(0, 1), (0, 3)])
    assert moved_students(resectioned, start) == [(0, 0)]
    assert moved_students(start, start) == []
    assert moved_students(start, Timetable(instance, start.time, start.room)) == []
    assert scored(resectioned, start=start, max_changes=1).feasible
    assert scored(resectioned, start=start, max_changes=0).violations["max_changes"] == 1
    assert in_words(resectioned, start=start, max_changes=0) == [
        "1 change from the start, not 0 at most"
    ]
    partial = Timetable(instance, [0, NONE, 0, 0, 0], [NEAR, NEAR, NONE, NONE, NONE])
    assert moved_classes(start, partial) == [0]


def disturbed(timetable, dice, changes):
    instance = timetable.instance
    time = timetable.time.copy()
    room = timetable.room.copy()
    seats = timetable.seats.tolist()
    for _ in range(changes):
        index = dice.randrange(len(time))
        one = instance.classes[index]
        match dice.choice(["time", "time", "room", "room", "any room", "seat", "section"]):
            case "time":
                time[index] = dice.randrange(NONE, len(one.times))
            case "room":
                room[index] = dice.choice(one.rooms or [NONE])
            case "any room":
                room[index] = dice.randrange(NONE, len(instance.rooms))
            case "seat":
                seats.append([dice.randrange(len(instance.students)), index])
            case "section":
                seat = dice.choice(seats)
                seat[1] = min(seat[1] + 1, len(time) - 1)
    return Timetable(instance, time, room, seats)


@pytest.mark.parametrize("seed", range(8))
def test_the_scorer_agrees_with_the_plain_definitions(seed):
    hidden = terms.hidden_timetable(seed)
    assert scored(hidden).feasible
    dice = random.Random(seed)
    for changes in (0, 1, 1, 1, 1, 1, 1, 2, 5, 30, 200):
        timetable = disturbed(hidden, dice, changes)
        found = scored(timetable)
        expected = terms.plain_score(timetable)
        assert (found.penalties, found.allocation) == (expected.penalties, expected.allocation)
        assert found.feasible == expected.feasible
        assert len(in_words(timetable)) == sum(found.violations.values())
        wishes = sum(wish.penalty for wish in broken_wishes(timetable))
        assert wishes == found.penalties["distribution"]
        assert len(clashes_of(timetable, 3)) == found.allocation[3]


@pytest.mark.parametrize("seed", range(8))
def test_random_terms_have_every_type_required_and_soft(seed):
    instance = terms.random_term(seed)
    assert len({(one.kind, one.penalty is None) for one in instance.distributions}) == 2 * 19


@pytest.mark.parametrize("seed", range(3))
def test_brute_force_gives_the_scorers_figures(seed):
    instance, scores = terms.brute_force(seed)
    both = list(zip(terms.all_timetables(instance), scores, strict=True))
    assert both
    for timetable, expected in both[:: len(both) // 30 + 1]:
        found = scored(timetable)
        assert found.feasible
        assert (found.penalties, found.allocation) == (expected.penalties, expected.allocation)


def test_pairs_within_groups_come_once_each_over_several_batches():
    groups = np.array([0] * 300 + [1] + [4] * 3)
    batches = list(pairs_within(groups))
    found = sorted(pair for batch in batches for pair in map(tuple, np.transpose(batch).tolist()))
    assert len(batches) > 1
    assert found == [*combinations(range(300), 2), *combinations(range(301, 304), 2)]


def most_by_search(ways, left):
    if not ways:
        return 0
    best = 0
    for count in range(min(left[index] for index in ways[0]) + 1):
        rest = [seats - count * (index in ways[0]) for index, seats in enumerate(left)]
        best = max(best, count + most_by_search(ways[1:], rest))
    return best


@pytest.mark.parametrize("is_tree", [True, False])
def test_the_bound_on_seats_is_sound_and_exact_for_trees(is_tree):
    for seed in range(150):
        dice = random.Random(seed)
        parents = [NONE, NONE]
        for earlier in (2, 4):
            above = dice.choice([[NONE], [0, 1], [earlier - 2, earlier - 1]])
            parents += dice.choices(above if is_tree else range(NONE, earlier), k=2)
        classes = [Class("", dice.randint(0, 3), parent, (), ()) for parent in parents]
        subparts = [Subpart("", (first, first + 1)) for first in (0, 2, 4)]
        config = Config("", tuple(dice.sample(subparts, 3)))
        ways = terms.ways_to_take(Course("", (config,)), classes)
        most = most_by_search(ways, [one.limit for one in classes])
        bound = most_students(config, classes)
        assert bound == most if is_tree else bound >= most
