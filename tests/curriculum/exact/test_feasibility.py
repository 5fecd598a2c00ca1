from dataclasses import replace

import numpy as np
import pytest

from fairtt.core.clock import Clock
from fairtt.core.errors import NoTimetableError
from fairtt.curriculum.exact.crowding import is_overcrowded
from fairtt.curriculum.exact.feasibility import find_timetable
from fairtt.curriculum.exact.periods import Scope
from fairtt.curriculum.model.counting import shortages
from fairtt.curriculum.model.instance import Course, Group
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.scoring import score
from fairtt.curriculum.start import first_timetable
from fairtt.families import write_instance
from tests import faculties, support
from tests.support import TINY, invoke


@pytest.fixture
def triangle(example):
    """The example, and three courses that clash in pairs and have two periods between them."""
    first = len(example.courses)
    added = [
        Course("Ant", "Tia", 1, 1, 9),
        Course("Bee", "Ugo", 1, 1, 9),
        Course("Cat", "Tia", 1, 1, 9),
    ]
    closed = np.ones((3, example.periods), bool)
    closed[:, :2] = False
    return replace(
        example,
        courses=(*example.courses, *added),
        curricula=(
            *example.curricula,
            Group("AB", (0, first, first + 1)),
            Group("BC", (first + 1, first + 2)),
        ),
        unavailable=np.vstack([example.unavailable, closed]),
        unsuitable=None,
    )


@pytest.mark.parametrize("brute_force", [support.brute_force, faculties.brute_force])
@pytest.mark.parametrize(
    "seeds", [range(50), pytest.param(range(50, 200), marks=pytest.mark.exhaustive)], ids=str
)
def test_sat_and_counting_agree_with_brute_force(brute_force, seeds):
    outcomes = set()
    for seed in seeds:
        problem, scores = brute_force(seed, seed % 4 > 2 or seed % 8 == 2)
        assert not (scores and shortages(problem)), seed
        assert not (scores and is_overcrowded(problem, Scope.whole(problem), Clock(30))), seed
        try:
            assert score(problem, find_timetable(problem, Clock(30))).feasible
            assert scores
        except NoTimetableError as error:
            assert error.proven
            assert not scores
        outcomes.add(bool(scores))
    assert outcomes == {True, False}


def test_counts_come_first(tmp_path):
    (file := tmp_path / "crowded.ctt").write_text(TINY.replace("Botany Una 2", "Botany Una 5"))
    result = invoke("check", file)
    assert result.exit_code == 1
    assert "curriculum Y1 has 7 lectures and 6 periods" in result.stdout


@pytest.mark.parametrize("command", ["check", "solve", "sweep"])
def test_a_clash_names_no_bystander(triangle, example, tmp_path, command):
    write_instance(triangle, file := tmp_path / "triangle.xlsx")
    result = invoke(command, file, *(["--out", tmp_path / "out"] if command == "sweep" else []))
    assert result.exit_code == 1
    for part in (
        "impossible",
        "curriculum AB keeps Ant, Bee apart",
        "curriculum BC keeps Bee, Cat apart",
        "teacher Tia keeps Ant, Cat apart",
        "Bee is unavailable except on Monday 08:00, Monday 10:00",
    ):
        assert part in result.output
    clash = result.output.partition("impossible")[2]
    assert not any(part.name in clash for part in (*example.courses, *example.groups))
    assert not (tmp_path / "out").exists()


def test_not_found_in_time_is_not_impossible(triangle):
    with pytest.raises(NoTimetableError, match="may exist") as caught:
        first_timetable(Problem(triangle), seconds=1e-9)
    assert not caught.value.proven


def test_clashing_pins(tiny):
    with pytest.raises(
        NoTimetableError, match="both pinned to day 0 slot 1, and share teacher Tom"
    ):
        first_timetable(Problem(tiny, pins=(Pin(0, 1, None), Pin(2, 1, None))))


def test_courses_that_clash_in_pairs_are_counted_together(example):
    """27 lectures in 25 periods, which no one curriculum has, and no SAT solver refutes."""
    courses = tuple(Course(name, name, 9, 1, 9) for name in "ABC")
    pairs = tuple(Group(f"q{n}", (n, (n + 1) % 3)) for n in range(3))
    week = replace(example, days=5, slots=5, day_names=None, slot_times=None, unsuitable=None)
    crowded = replace(week, courses=courses, curricula=pairs, unavailable=np.zeros((3, 25), bool))
    with pytest.raises(NoTimetableError, match="curriculum q0 keeps A, B apart") as caught:
        first_timetable(Problem(crowded))
    assert caught.value.proven
