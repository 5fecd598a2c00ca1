"""Floors and bounds: by eye, against the scorer, and against brute force."""

import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from fairtt.core.clock import Clock
from fairtt.core.fairness import worst_first
from fairtt.core.family import Words
from fairtt.core.objectives import LEXIMAX, TOTAL
from fairtt.core.proofs import Known
from fairtt.enrolment.exact import alone
from fairtt.enrolment.exact.crowding import crowding_floor
from fairtt.enrolment.exact.domains import Domains
from fairtt.enrolment.exact.findings import Findings
from fairtt.enrolment.exact.floors import forced_floors, total_floor
from fairtt.enrolment.exact.pairs import ON_ALL_AT_ONCE, ON_ROOMS, Times, keep
from fairtt.enrolment.exact.prover import prove
from fairtt.enrolment.formats.instances import read_instance
from fairtt.enrolment.formats.timetables import read_timetable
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
from fairtt.enrolment.model.scoring import score
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.proofs import EnrolmentProver
from fairtt.solving.verdict import verdict
from tests.enrolment.terms import brute_force, hidden_timetable

EIGHT, NINE, TEN = (Time(days=1, start=12 * hour, length=12, weeks=3) for hour in (8, 9, 10))
TWO_BUILDINGS = (Room("east", 9, travel=((1, 2),)), Room("west", 9))


def section(*times, limit=9, parent=NONE, rooms=()):
    return Class("", limit, parent, times, (0,) * len(times), rooms, (0,) * len(rooms))


def plain(*times, **details):
    """A course of one class."""
    return [[[section(*times, **details)]]]


def term(courses, students=None, rules=(), rooms=()):
    """`courses` is {id: [config][subpart][section]}. Classes are numbered as they are written.

    A student is the letters of their courses. By default one student takes them all.
    """
    times = []
    classes = []

    def numbered(one):
        times.extend(time for time in one.times if time not in times)
        classes.append(one._replace(id=str(len(classes)), times=tuple(map(times.index, one.times))))
        return len(classes) - 1

    def config(subparts):
        return Config("", tuple(Subpart("", tuple(map(numbered, part))) for part in subparts))

    built = tuple(Course(name, tuple(map(config, configs))) for name, configs in courses.items())
    asking = tuple(
        Student(f"s{at}", tuple(map(list(courses).index, asked)))
        for at, asked in enumerate(["".join(courses)] if students is None else students)
    )
    weights = Weights(time=2, room=3, distribution=5, student=7)
    parts = (tuple(times), tuple(rooms), tuple(classes), built, tuple(rules), asking)
    return Instance("term", "term", 7, 2, 288, weights, *parts)


def required(kind, *classes):
    return Distribution(kind, (), None, classes)


def proven(instance, known=None):
    """All that the prover tells, after the floors that take no search."""
    findings = Findings(instance)
    told = [findings.news()]
    prove(findings, Clock(60), told.append, lambda: known)
    return told


def last_bound(instance, known=None):
    return [news for news in proven(instance, known) if news.bound][-1]


# Each has one student: the term, the floor pair by pair, and the floor of the student alone.
BY_EYE = {
    "three at one time": (term({name: plain(EIGHT) for name in "ABC"}), 3, 3),
    "touching": (term({"A": plain(EIGHT), "B": plain(NINE)}), 0, 0),
    "other weeks": (
        term({"A": plain(EIGHT._replace(weeks=1)), "B": plain(EIGHT._replace(weeks=2))}),
        0,
        0,
    ),
    "too far to walk": (
        term({"A": plain(EIGHT, rooms=(0,)), "B": plain(NINE, rooms=(1,))}, rooms=TWO_BUILDINGS),
        1,
        1,
    ),
    "a nearer room": (
        term({"A": plain(EIGHT, rooms=(0,)), "B": plain(NINE, rooms=(1, 0))}, rooms=TWO_BUILDINGS),
        0,
        0,
    ),
    "the other section has no seat": (
        term({"A": plain(EIGHT), "B": [[[section(EIGHT), section(NINE, limit=0)]]]}),
        1,
        1,
    ),
    "the better config": (
        term({"A": plain(EIGHT), "B": [[[section(EIGHT)], [section(EIGHT)]], [[section(EIGHT)]]]}),
        1,
        1,
    ),
    "a config for each rival": (
        term({"A": plain(EIGHT), "B": plain(NINE), "C": plain(EIGHT) + plain(NINE)}),
        0,
        1,
    ),
    "four in two hours": (term({name: plain(EIGHT, NINE) for name in "ABCD"}), 0, 2),
    "the free lab has the wrong lecture": (
        term(
            {
                "A": [
                    [
                        [section(EIGHT), section(NINE)],
                        [section(TEN, parent=0), section(EIGHT, parent=1)],
                    ]
                ],
                "B": plain(EIGHT),
            }
        ),
        0,
        1,
    ),
    "the room is closed": (
        term(
            {"A": plain(EIGHT), "B": plain(EIGHT, NINE, rooms=(0,))},
            rooms=[Room("hall", 9, closed=(NINE,))],
        ),
        0,
        1,
    ),
    "the room is held": (
        term(
            {
                "A": plain(EIGHT),
                "B": plain(EIGHT, NINE, rooms=(0,)),
                "C": plain(NINE, rooms=(0,)),
            },
            ["AB"],
            rooms=[Room("hall", 9)],
        ),
        0,
        1,
    ),
    "a chain of rules from another course": (
        term(
            {"A": plain(EIGHT), "B": plain(EIGHT, NINE), "C": plain(NINE, TEN), "D": plain(TEN)},
            ["AB"],
            [required(Kind.NOT_OVERLAP, 1, 2), required(Kind.SAME_ATTENDEES, 2, 3)],
        ),
        0,
        1,
    ),
    "a rule between their own classes": (
        term(
            {"A": plain(EIGHT, NINE), "B": plain(EIGHT, NINE)},
            rules=[required(Kind.SAME_START, 0, 1)],
        ),
        0,
        1,
    ),
}


@pytest.mark.parametrize("name", BY_EYE)
def test_a_floor_by_eye(name):
    instance, forced, floor = BY_EYE[name]
    assert forced_floors(instance).tolist() == [forced]
    assert last_bound(instance).floors == (floor,)


def test_the_grounds_name_only_the_courses_that_force_the_floor():
    courses = {name: plain(EIGHT, NINE) for name in "ABC"} | {"D": plain(TEN), "E": plain(TEN)}
    news = last_bound(term(courses, ["AD", "ABCD", "DCBA", "ADE"]))
    assert news.floors == (0, 1, 1, 1)
    assert news.bound == (1, 1, 1, 0)
    assert news.grounds == (
        "In every timetable, students s1, s2 each have at least 1 clash, "
        "forced by courses A, B, C.",
        "In every timetable, student s3 has at least 1 clash, forced by courses D, E.",
    )


def test_students_together_bound_the_worst_penalty_but_have_no_floor():
    news = last_bound(term({name: plain(EIGHT, NINE) for name in "ABC"}, ["AB", "BC", "AC"]))
    assert news.bound == (1, 0, 0)
    assert news.floors == (0, 0, 0)
    assert "one of students s0, s1, s2 has at least 1 clash" in news.grounds[0]


@pytest.mark.parametrize(("seats", "worst"), [(2, 1), (3, 0)])
def test_not_all_fit_into_the_good_section(seats, worst):
    courses = {"A": plain(EIGHT), "B": [[[section(EIGHT), section(NINE, limit=seats)]]]}
    news = last_bound(term(courses, ["AB"] * 3))
    assert news.bound == (worst, 0, 0)
    assert news.floors == (0, 0, 0)


def test_the_total_bound_by_eye():
    dear = section(EIGHT, NINE, rooms=(0, 1))._replace(time_penalties=(4, 1), room_penalties=(2, 6))
    courses = {"A": [[[dear]]], "B": plain(TEN), "C": plain(TEN)}
    wish = Distribution(Kind.SAME_START, (), 10, (0, 1, 2))  # A cannot start with B or with C
    instance = term(courses, ["BC", "ABC"], [wish], TWO_BUILDINGS)
    assert total_floor(instance) == 2 * 1 + 3 * 2 + 5 * 20
    assert EnrolmentProver(Problem(instance)).floors().total_bound == 108 + 7 * 2


def test_rules_that_cannot_hold_are_told():
    courses = {name: plain(EIGHT, NINE) for name in "ABC"}
    instance = term(courses, rules=[required(Kind.NOT_OVERLAP, 0, 1, 2)])
    assert proven(instance)[-1].impossible


def test_a_hard_student_is_left_with_a_partial_floor():
    hours = [EIGHT._replace(start=12 * hour) for hour in range(9)]
    instance = term(
        {name: plain(*hours) for name in "ABCDEFGHIJ"} | dict.fromkeys("YZ", plain(TEN))
    )
    told = []
    finished = alone.raise_floor(Domains(instance), tuple(range(12)), Clock(60), 1, 9, told.append)
    assert not finished
    assert told[-1] == (1, (10, 11))  # ten classes in nine hours would make it 2


def test_counting_finds_the_floor_that_the_solver_gives_up_on():
    hours = [EIGHT._replace(start=12 * hour) for hour in range(8, 17)]
    courses = {chr(ord("A") + at): plain(*hours) for at in range(25)} | {"Z": plain(TEN)}
    seven_threes_and_two_twos = 7 * 3 + 2 * 1
    fuller_hour = 3 - 1  # Z makes one of the twos a three
    floor = crowding_floor(Domains(term(courses)), tuple(range(26)))
    assert floor.clashes == seven_threes_and_two_twos + fuller_hour


@pytest.mark.parametrize("kind", sorted(set(Kind) - ON_ALL_AT_ONCE - ON_ROOMS))
def test_a_rule_on_two_times_agrees_with_the_scorer(kind):
    draw = random.Random(1).randint
    parameters = {Kind.WORK_DAY: (4,), Kind.MIN_GAP: (2,)}.get(kind, ())
    outcomes = set()
    for _ in range(150):
        one, other = (Time(draw(1, 7), draw(0, 5), draw(1, 3), draw(1, 3)) for _ in range(2))
        courses = {"A": plain(one, rooms=(0,)), "B": plain(other, rooms=(1,))}
        instance = term(courses, [], [Distribution(kind, parameters, 1, (0, 1))], TWO_BUILDINGS)
        scored = score(Problem(instance), Timetable(instance, [0, 0], [0, 1]))
        kept = keep(kind, parameters, Times.of([one]), Times.of([other]), travel=2).item()
        assert kept == (scored.total_penalty == 0), (one, other)
        outcomes.add(kept)
    assert outcomes == {True, False}


THOROUGH = [pytest.param(seed, marks=pytest.mark.thorough) for seed in range(12, 60)]
THOROUGH += [pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(60, 150)]


@pytest.mark.parametrize("seed", [*range(12), *THOROUGH])
def test_no_floor_exceeds_brute_force(seed):
    instance, scores = brute_force(seed)
    fewest = np.min([scored.allocation for scored in scores], axis=0)
    lowest = np.min([worst_first(scored.allocation) for scored in scores], axis=0)
    cheapest = min(scored.total_penalty for scored in scores)
    poor = max(scores, key=lambda scored: worst_first(scored.allocation))
    told = proven(instance)
    assert told[-1].complete
    assert (forced_floors(instance) <= fewest).all()
    domains = Domains(instance)
    for student, least in zip(instance.students, fewest, strict=True):
        assert crowding_floor(domains, student.courses).clashes <= least
    for news in told[:-1] + proven(instance, Known(poor.allocation, poor.total_penalty)):
        assert (news.floors <= fewest).all()
        assert (news.bound <= lowest).all()
        assert news.total_bound <= cheapest


def narrowed(seed):
    """Only the worst-off student stays. Most other times and sections go, so the floor is high."""
    hidden = hidden_timetable(seed)
    scored = score(Problem(hidden.instance), hidden)
    worst = int(np.argmax(scored.allocation))
    rng = random.Random(seed)
    classes = []
    for index, one in enumerate(hidden.instance.classes):
        only = slice(hidden.time[index], hidden.time[index] + 1)
        if rng.random() < 0.9:
            one = one._replace(times=one.times[only], time_penalties=one.time_penalties[only])
        if index not in hidden.classes_of[worst] and rng.random() < 0.9:
            one = one._replace(limit=0)
        classes.append(one)
    students = (hidden.instance.students[worst],)
    instance = replace(hidden.instance, classes=tuple(classes), students=students)
    return instance, scored.allocation[worst], scored.total_penalty


def test_no_floor_exceeds_a_timetable_that_leaves_little_choice():
    above_zero = 0
    for seed in range(30):
        instance, clashes, total = narrowed(seed)
        *told, end = proven(instance)
        assert end.complete
        assert told[0].floors[0] <= told[-1].floors[0] <= clashes
        assert told[-1].total_bound <= total
        above_zero += told[0].floors[0] > 0
    assert above_zero > 20


@pytest.mark.parametrize("seed", range(20))
def test_one_students_floor_is_exact_and_the_named_courses_force_it(seed):
    """Without rooms and rules, nothing is relaxed."""
    rng = random.Random(seed)
    hours = [Time(1, start, length, 1) for start in range(4) for length in (1, 2)]
    options = {name: rng.sample(hours, rng.randint(1, 3)) for name in "ABCDEF"}

    def fewest(names):
        return min(
            sum(a.start < b.end and b.start < a.end for a, b in combinations(chosen, 2))
            for chosen in product(*(options[name] for name in names))
        )

    instance = term({name: plain(*times) for name, times in options.items()})
    assert crowding_floor(Domains(instance), tuple(range(6))).clashes <= fewest(options)
    news = last_bound(instance)
    assert news.floors == (fewest(options),)
    named = news.grounds[0].rstrip(".").partition("courses ")[2].split(", ")
    assert fewest(named) == fewest(options)


def test_the_prover_in_its_process():
    prover = EnrolmentProver(Problem(BY_EYE["four in two hours"][0]))
    assert prover.floors().bound == (0,)
    *_, last, end = prover.news(LEXIMAX, Clock(60), lambda: None)
    assert last.bound == (2,)
    assert end.complete


def test_beside_a_search_the_prover_does_no_needless_work():
    instance = BY_EYE["four in two hours"][0]
    prover = EnrolmentProver(Problem(instance))
    assert not list(prover.news(TOTAL, Clock(60), lambda: Known([2], 14)))
    nobody = EnrolmentProver(Problem(replace(instance, students=())))
    assert nobody.floors().bound == ()
    assert [news.complete for news in nobody.news(LEXIMAX, Clock(60), lambda: None)] == [True]
    # Beside a floor of 6, a floor of 1 is too far down to matter.
    courses = {name: plain(TEN) for name in "ABCD"} | {name: plain(EIGHT, NINE) for name in "XYZ"}
    instance = term(courses, ["ABCD", "XYZ"])
    assert last_bound(instance, Known([6, 3], 63)).floors == (6, 0)
    assert last_bound(instance).floors == (6, 1)


def test_the_verdict_claims_only_what_is_proven():
    words = Words("student", "students", "timetable")
    assert verdict([2, 6, 4], [6, 1, 0], words) == (
        "The worst penalty is proven least: every timetable gives some student 6 or more. "
        "The rest is not proven: this timetable has 4 2 and the bound is 1 0."
    )
    assert "Nor can the worst 2 be fairer than 6 4." in verdict([2, 6, 4], [6, 4, 0], words)
    assert verdict([2, 6, 4], [5, 4, 2], words).startswith("Not proven fairest")


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("solution", "highest"),
    [
        ("bet-fal17.prototype", 5),
        ("mary-spr17.prototype", 6),
        ("muni-fi-spr16.prototype", 6),
        ("nbi-spr18.prototype", 1),
    ],
)
def test_no_floor_exceeds_a_real_timetable(data, solution, highest):
    instance = read_instance(data / "itc2019" / f"{solution.partition('.')[0]}.xml.gz")
    timetable = read_timetable(instance, data / "itc2019" / "solutions" / f"{solution}.xml.gz")
    scored = score(Problem(instance), timetable)
    news = last_bound(instance, Known(scored.allocation, scored.total_penalty))
    assert max(news.floors) == highest
    assert (np.array(news.floors) <= scored.allocation).all()
    assert news.total_bound <= scored.total_penalty
