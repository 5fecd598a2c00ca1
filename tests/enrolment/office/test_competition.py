"""A workbook's term in the XML of ITC2019, held to the scorers of both."""

import random
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from fairtt.core.errors import FairttWarning, InputError
from fairtt.enrolment.formats import instances, timetables
from fairtt.enrolment.model import distributions, scoring
from fairtt.enrolment.model.instance import Kind
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office import competition
from fairtt.enrolment.office.counts.tally import Tally
from fairtt.enrolment.office.openings import Openings
from fairtt.enrolment.office.scorer import score
from fairtt.enrolment.office.translation import Translation
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import LIMITS, RELATIONS, LimitKind
from tests.enrolment.office.random_terms import (
    every_timetable,
    problem_of,
    random_problem,
    random_timetable,
)
from tests.workbooks import changed

TERM = {
    "Courses": """Course|Teacher|Lectures|Groups|Weeks|Sections|Minutes|Preferred rooms
        Algebra -- I|Ames|1|1A||||Hall
        Botany|Birk|1||fortnightly|2||""",
    "Rooms": "Room|Capacity|Building\nHall|30|North\n101|2|South",
    "Week": """Day|Start|End
        Sunday|09:00|09:50
        Monday|10:00|10:50""",
    "Groups": "Group|Students\n1A|5",
    "Enrolments": "Student|Course|Group\nIda|Botany|1A\n007|Botany|\n7|Botany|",
    "Travel": "From|To|Minutes\nNorth|South|12",
    "Unavailability": "Teacher|Room|Day|Slot|Weight\nAmes||Monday|10:00|3\n|101|Sunday|09:00|",
    "Limits": "Teacher|Limit|Value\nAmes|max days|1\nBirk|min slots a day|1",
}


def written(instance, path):
    """The instance that is read back, and the warning."""
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        competition.write_instance(instance, path)
        plain = instances.read_instance(path)
    assert len(given) <= 1
    return plain, str(given[0].message) if given else ""


def test_the_form_is_the_competitions(tmp_path):
    plain, warning = written(problem_of(TERM, tmp_path / "term").instance, tmp_path / "term.xml")
    assert (plain.days, plain.slots, plain.weeks) == (7, 288, 2)
    ids = [one.get("id") for one in ElementTree.parse(tmp_path / "term.xml").iterfind(".//*[@id]")]
    assert all(id_.isdigit() and int(id_) < 2**31 for id_ in ids)
    assert len({student.id for student in plain.students}) == 4
    assert plain.rooms[1].id == "101"
    assert plain.rooms[1].closed == ((1 << 6, 108, 10, 0b11),)
    assert plain.travel[0, 1] == 3

    algebra = plain.classes[0]
    prices = zip(algebra.times, algebra.time_penalties, strict=True)
    assert {plain.times[at][:3]: price for at, price in prices} == {
        (1 << 6, 108, 10): 0,
        (1 << 6, 120, 10): 0,
        (1, 108, 10): 0,
        (1, 120, 10): 3,
    }
    assert algebra.room_penalties == (0, 2 * 3 + 1)
    assert {Kind.SAME_ATTENDEES, Kind.MAX_DAYS} <= {one.kind for one in plain.distributions}
    assert 'the HARD "min slots a day 1" for teacher Birk' in warning
    assert "windows" in warning
    assert "max days" not in warning
    assert "hurried_walks" not in warning
    assert '<!-- "Algebra - - I" -->' in (tmp_path / "term.xml").read_text()


def test_odd_minutes_get_slots_of_one(tmp_path):
    sheets = changed("Courses", "1A||||", "1A|||48|", TERM)
    plain, _ = written(problem_of(sheets, tmp_path / "term").instance, tmp_path / "term.xml.gz")
    assert plain.slots == 1440
    assert plain.travel[0, 1] == 12


def test_a_term_without_a_timetable_is_not_written(tmp_path):
    sheets = changed("Unavailability", "Monday|10:00|3", "Sunday; Monday||", TERM)
    with pytest.raises(InputError, match="Algebra -- I has no open time"):
        competition.write_instance(
            problem_of(sheets, tmp_path / "term").instance, tmp_path / "a.xml"
        )
    assert not (tmp_path / "a.xml").exists()


def test_an_old_solution_fits_after_late_enrolments(tmp_path):
    old = problem_of(TERM, tmp_path / "term").instance
    timetable = random_timetable(old, random.Random(0))
    competition.write_timetable(timetable, tmp_path / "old.xml")
    late = changed("Enrolments", "Ida|Botany|1A\n007", "Abe|Botany|\nIda|Botany|1A\nZoe", TERM)
    new = problem_of(late, tmp_path / "term").instance
    with pytest.warns(FairttWarning, match="no longer fitting"):
        start = competition.read_timetable(new, tmp_path / "old.xml", outdated=True)

    def seats(one):
        return {(one.instance.students[who].id, index) for who, index in one.seats.tolist()}

    assert seats(start) == {seat for seat in seats(timetable) if seat[0] != "007"}
    assert start.time.tolist() == timetable.time.tolist()


def clashing_pairs(timetable):
    found = Placing(timetable).clashes(timetable.seats)
    return {pair for batch in found for pair in zip(*batch, strict=True)}


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(3, 12))]
)
def test_a_feasible_timetable_is_feasible_there(tmp_path, seed):
    """And the reverse, unless the warning names something hard."""
    problem = random_problem(tmp_path, seed, "tiny")
    instance = problem.instance
    rng = random.Random(seed)
    every = list(every_timetable(instance))
    tried = rng.sample(every, min(len(every), 20)) + [
        random_timetable(instance, rng) for _ in "12345"
    ]
    try:
        plain, warning = written(instance, tmp_path / "term.xml")
    except InputError:
        assert not any(score(problem, one).feasible for one in every)
        return
    for timetable in tried:
        path = tmp_path / "solution.xml"
        competition.write_timetable(timetable, path)
        assert competition.read_timetable(instance, path) == timetable
        is_feasible = score(problem, timetable).feasible
        try:
            there = timetables.read_timetable(plain, path)
        except InputError:  # a closed time is none of its class's times
            assert not is_feasible
            continue
        assert clashing_pairs(there) == clashing_pairs(timetable)
        if is_feasible or "HARD" not in warning:
            assert scoring.score(Problem(plain), there).feasible == is_feasible


def every_rule(office, rng):
    series = range(len(office.series))
    parties = [*office.groups, *office.teachers]
    limits = [Limit(kind, value, rng.choice(parties)) for kind in LIMITS for value in (0, 1, 2, 3)]
    relations = [
        Relation(kind, *courses, rng.randint(row.least_value, 2) if row.takes_value else 0)
        for kind, row in RELATIONS.items()
        for courses in [*(rng.sample(series, 2) for _ in "1234"), [rng.choice(series)] * 2]
        if row.among_own or courses[0] != courses[1]
    ]
    return replace(
        office,
        limits=tuple(limits),
        relations=tuple(relations),
        closures=tuple(closure for closure in office.closures if closure.kind == "everyone"),
    )


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(2, 8))]
)
def test_distributions_say_what_their_rule_says(tmp_path, seed):
    rng = random.Random(seed)
    drawn = random_problem(tmp_path, seed)
    office = every_rule(drawn.office, rng)
    openings = Openings(Problem(replace(drawn.instance, office=office)))
    translation = Translation(openings, drawn.instance.times)
    rules = [*office.limits, *office.relations]
    stated = [translation.stated(rule) for rule in rules]
    owners = [at for at, one in enumerate(stated) for _ in one.distributions]
    every = tuple(distribution for one in stated for distribution in one.distributions)
    instance = replace(openings.instance, distributions=every)
    assert sum(one.exact for one in stated) > len(rules) / 10

    for _ in range(8):
        timetable = random_timetable(instance, rng)
        for index, one in enumerate(instance.classes):  # an open time, in the weeks that it has
            weeks = timetable.time_of(index).weeks
            times = [at for at in openings.times[index] if instance.times[at].weeks == weeks]
            timetable.time[index] = one.times.index(rng.choice(times))
        tally = Tally(
            Problem(instance), Timetable(instance, timetable.time, timetable.room, timetable.seats)
        )
        broken = {*tally.limits.owner, *(len(office.limits) + tally.relations.owner)}
        clashing = set(tally.parties.clashes.owner)
        there = {owners[at] for at in distributions.counts(timetable, Placing(timetable))}
        for at, rule in enumerate(rules):
            if rule.kind is LimitKind.MAX_SLOTS_A_DAY and rule.group in clashing:
                continue  # overlapping lectures share their slots, but are infeasible anyway
            if at in there or stated[at].exact:
                assert (at in there) == (at in broken), (rule, stated[at])
