from collections import Counter

import pytest

import fairtt
from fairtt.enrolment.examples.generator import generate_term
from fairtt.enrolment.model.instance import NONE, Kind
from tests.support import invoke

SIZES = [(1, 0), (1, 30), (2, 5), (7, 900), (45, 0), (130, 300), (400, 500)]


@pytest.mark.parametrize(("classes", "students"), SIZES)
@pytest.mark.parametrize("seed", range(3))
def test_the_hidden_timetable_is_feasible(classes, students, seed):
    term, hidden = generate_term(classes, students, seed)
    assert (len(term.classes), len(term.students)) == (classes, students)
    assert fairtt.score(term, hidden).feasible
    for one in term.classes:
        assert 20 <= len(set(one.times)) == len(one.times) <= 40
        assert not one.rooms or 3 <= len(set(one.rooms)) == len(one.rooms) <= 15


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3, 6))
def test_large_terms_are_feasible(seed):
    term, hidden = generate_term(3000, 6000, seed)
    assert fairtt.score(term, hidden).feasible


def test_a_term_has_what_real_ones_have():
    term, hidden = generate_term(600, 500, 0)
    required = {rule.kind for rule in term.distributions if rule.penalty is None}
    wished = {rule.kind for rule in term.distributions if rule.penalty}
    assert {Kind.SAME_ATTENDEES, Kind.NOT_OVERLAP, Kind.MAX_BLOCK, Kind.MAX_DAYS} <= required
    assert {Kind.MAX_BLOCK, Kind.MAX_DAYS, Kind.PRECEDENCE, Kind.SAME_ROOM} <= wished
    assert any(len(course.configs) > 1 for course in term.courses)
    assert any(one.parent != NONE for one in term.classes)
    assert any(not one.rooms for one in term.classes)
    assert any(room.closed for room in term.rooms)
    assert term.travel.max() > 2
    assert len({time.weeks for time in term.times}) == 5
    assert {time.days.bit_count() for time in term.times} == {1, 2, 3}
    slots = Counter()
    for index, room in enumerate(hidden.room.tolist()):
        time = hidden.time_of(index)
        slots[room] += time.length * time.days.bit_count() * time.weeks.bit_count()
    del slots[NONE]
    hours_a_week = slots.total() / 12 / term.weeks / len(term.rooms)
    assert 20 < hours_a_week < 36


def test_the_seed_decides():
    first, again, other = (generate_term(30, 40, seed)[0].hash for seed in (1, 1, 2))
    assert first == again != other


def test_the_command_writes_a_term_and_its_timetable(tmp_path):
    term, hidden = tmp_path / "t.xml.gz", tmp_path / "hidden.xml"
    made = invoke("generate", "--students", 100, "-o", term, "--timetable", hidden)
    assert "30 classes" in made.stderr
    assert invoke("score", term, hidden).exit_code == 0
    assert invoke("generate", "--students", 100, "-o", term).exit_code == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--students 10 -o t.ctt", "give --output FILE.xml"),
        ("--students 10", "give --output FILE.xml"),
        ("--classes 10 -o t.xml", "give its --students"),
        ("--students 10 --courses 60 -o t.xml", "--courses does not apply"),
        ("--students 10 --faculty -o t.xml", "--faculty does not apply"),
        ("--students -1 -o t.xml", "--students is -1"),
        ("--students 10 --classes 20001 -o t.xml", "from 1 to 20,000"),
        ("--students 10 -o t.xml --timetable t.xml", "cannot hold both"),
        ("--students 10 -o t.xml --timetable t.sol", "is written as .xml"),
    ],
)
def test_bad_flags_write_nothing(flags, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = invoke("generate", *flags.split())
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not list(tmp_path.iterdir())
