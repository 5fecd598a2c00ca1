"""A tiny instance that can be checked by eye, random ones, and ways to run the command."""

import itertools
import random
import subprocess
import sys
import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from fairtt.cli.main import app
from fairtt.curriculum.model.instance import Course, Group, Instance, Room
from fairtt.curriculum.model.problem import STAKEHOLDERS, Pin, Problem
from fairtt.curriculum.model.rules import STANDARD
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.model.timetable import Timetable

FIXTURES = Path(__file__).parent / "fixtures"
COMMAND = [sys.executable, "-m", "fairtt"]
CHOICES = list(itertools.product(STANDARD, STAKEHOLDERS))

ALONE = ("--workers", 1)  # where a second would only take time to start
TINY = """\
Name: Tiny
Courses: 3
Rooms: 2
Days: 2
Periods_per_day: 3
Curricula: 2
Constraints: 1

COURSES:
Algebra Tom 2 2 30
Botany Una 2 1 50
Césure Tom 1 1 10

ROOMS:
Small 20
Large 45

CURRICULA:
Y1 2 Algebra Botany
Y2 2 Botany Césure

UNAVAILABILITY_CONSTRAINTS:
Algebra 1 2

END.
"""
# Algebra: 10 without a seat, two rooms, one day short = 16. Botany: 5 without a seat, twice = 10.
# Y1 has one isolated lecture and Y2 three, so they bear 28 and 16, and the total is 34.
TINY_TIMETABLE = """\
Algebra Small 0 0
Algebra Large 0 1
Botany Large 0 2
Botany Large 1 0
Césure Small 1 2
"""


def invoke(*arguments):
    """In this process. An exception that would be a traceback fails the test."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def run(*arguments, prefix=(), **options):
    """In a process of its own, as everything that starts Ray must be."""
    command = [*prefix, *COMMAND, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def random_instance(seed, courses, rooms, days, slots, most_lectures=2, closed=0.15):
    dice = random.Random(seed)
    listed = tuple(
        Course(
            f"c{i}",
            f"t{dice.randrange(courses + 1)}",
            dice.randint(1, most_lectures),
            dice.randint(0, 3),
            dice.randint(8, 14),
            dice.random() < 0.5,
        )
        for i in range(courses)
    )
    curricula = tuple(
        Group(f"q{i}", tuple(dice.sample(range(courses), dice.randint(1, min(courses, 3)))))
        for i in range(dice.randint(0, courses))
    )
    draws = np.random.default_rng(seed)
    return Instance(
        f"random{seed}",
        "",
        days,
        slots,
        listed,
        tuple(Room(f"r{i}", dice.randint(8, 14), dice.choice("AB")) for i in range(rooms)),
        curricula,
        draws.random((courses, days * slots)) < closed,
        draws.random((courses, rooms)) < 0.2,
        (dice.randint(0, 2), dice.randint(2, 3)),
    )


def tiny_problem(seed):
    """Small enough for brute force; the seeds go through all rules and stakeholders."""
    dice = random.Random(seed)
    shape = dice.choice(
        [(3, 1, 2, 3), (3, 2, 2, 2), (3, 2, 3, 1), (3, 2, 1, 4), (4, 1, 2, 3), (2, 3, 2, 2)]
    )
    rules, stakeholders = CHOICES[seed % len(CHOICES)]
    return Problem(random_instance(seed, *shape), STANDARD[rules], stakeholders)


def constrained(problem, timetables, seed):
    """The problem with pins, or a limit on changes, that one of its timetables keeps to."""
    dice = random.Random(seed)
    chosen = dice.choice(timetables)
    course, period, room = dice.choice(chosen.rows())
    if seed % 2:
        return replace(problem, start=chosen, max_changes=dice.randint(0, 2))
    room = None if room < 0 else room
    return replace(problem, pins=(Pin(course, period, dice.choice([room, None])),))


def all_timetables(problem):
    """Every timetable that keeps the instance's hard constraints, from the definitions."""
    instance = problem.instance
    clash = [set(group.courses) for group in instance.groups]

    def extend(course, rows):
        if course == len(instance.courses):
            yield Timetable(instance, *zip(*rows, strict=True))
            return
        barred = {p for c, p, _ in rows if any({c, course} <= group for group in clash)}
        free = [
            p
            for p in range(instance.periods)
            if p not in barred and not instance.unavailable[course, p]
        ]
        taken = {(p, r) for _, p, r in rows}
        rooms = [
            r
            for r in range(len(instance.rooms))
            if not (problem.rules.forbid_unsuitable and instance.unsuitable[course, r])
        ]
        for periods in itertools.combinations(free, instance.courses[course].lectures):
            for chosen in itertools.product(rooms, repeat=len(periods)):
                if taken.isdisjoint(places := list(zip(periods, chosen, strict=True))):
                    yield from extend(course + 1, rows + [(course, *place) for place in places])

    return list(extend(0, []))


@cache
def brute_force(seed, with_constraints=False):
    """A tiny problem and the scores of all its feasible timetables."""
    problem = tiny_problem(seed)
    timetables = all_timetables(problem)
    if with_constraints and timetables:
        problem = constrained(problem, timetables, seed)
    scores = [score(problem, timetable) for timetable in timetables]
    return problem, [scored for scored in scores if scored.feasible]
