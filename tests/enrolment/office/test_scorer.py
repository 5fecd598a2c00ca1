"""The scorer of a workbook's term, on seeded random cases."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from fairtt.curriculum.model import scoring as curriculum_scoring
from fairtt.curriculum.model.rules import Rules
from fairtt.curriculum.model.timetable import Timetable as CurriculumTimetable
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.charges import charges
from fairtt.enrolment.office.counts import faults
from fairtt.enrolment.office.counts.tally import Scope, Tally
from fairtt.enrolment.office.scorer import score
from fairtt.enrolment.office.violations import in_words
from fairtt.shapes.rule_table import LimitKind, RelationKind
from tests.enrolment.office.oracle import Oracle
from tests.enrolment.office.random_terms import (
    COLUMNS,
    as_term,
    every_timetable,
    problem_of,
    random_problem,
    random_timetable,
    sheets_of,
)


def seeds(usual, thorough):
    further = (pytest.param(seed, marks=pytest.mark.thorough) for seed in range(usual, thorough))
    return pytest.mark.parametrize("seed", [*range(usual), *further])


def cases(tmp_path, seed, size="small"):
    problem = random_problem(tmp_path, seed, size, stakeholders="both")
    rng = random.Random(seed)
    return problem, [random_timetable(problem.instance, rng, faulty) for faulty in (False, True)]


def test_the_random_workbooks_use_every_column_and_kind_of_rule():
    columns = set()
    cells = set()
    for seed in range(40):
        for name, (headings, *rows) in sheets_of(seed).items():
            columns |= {(name, heading) for heading in headings}
            cells |= {cell for row in rows for cell in row}
    assert columns == {(name, one) for name, all in COLUMNS.items() for one in all.split("|")}
    assert cells >= {*LimitKind, *RelationKind}


@seeds(8, 24)
@pytest.mark.parametrize("size", ["tiny", "small"])
def test_the_score_is_that_of_counting_week_by_week(tmp_path, seed, size):
    problem, timetables = cases(tmp_path, seed, size)
    for timetable in timetables:
        found = score(problem, timetable)
        broken, penalties, allocation = Oracle(problem, timetable).result()
        assert set(+Counter(found.violations)) == broken
        assert +Counter(found.penalties) == penalties
        assert found.allocation == allocation


@seeds(4, 12)
def test_charges_add_up_to_the_score_and_each_violation_has_a_line(tmp_path, seed):
    problem, timetables = cases(tmp_path, seed)
    for timetable in timetables:
        found = score(problem, timetable)
        every = charges(problem, timetable)
        by_term = Counter()
        paid = [0] * len(found.allocation)
        for charge in every:
            by_term[charge.term] += charge.penalty * charge.in_total
            for party in charge.payers:
                paid[party] += charge.penalty
        assert +by_term == +Counter(found.penalties)
        assert paid == found.allocation
        for party in (0, len(paid) - 1):
            own = [charge for charge in every if party in charge.payers]
            assert charges(problem, timetable, [party]) == own

        lines = list(in_words(problem, timetable))
        rules = found.violations.get("limits", 0) + found.violations.get("relations", 0)
        of_rules = [line for line in lines if " is broken, by " in line]
        assert len(lines) - len(of_rules) == sum(found.violations.values()) - rules
        assert bool(of_rules) == bool(rules)


@seeds(3, 8)
def test_the_parts_of_a_term_add_up_to_the_whole(tmp_path, seed):
    problem, timetables = cases(tmp_path, seed)
    for timetable in timetables:
        whole = Tally(problem, timetable)
        scopes = [Scope(*(owners[at::3] for owners in whole.scope)) for at in range(3)]
        parts = [Tally(problem, timetable, scope, whole.attendance) for scope in scopes]
        assert np.array_equal(sum(part.by_party() for part in parts), whole.by_party())
        penalties = sum((Counter(part.penalties()) for part in parts), Counter())
        assert penalties == +Counter(whole.penalties())
        assert set().union(*map(by_party, parts)) >= by_party(whole)
        assert set().union(*map(without_parties, parts)) == without_parties(whole)


def by_party(tally):
    found = faults.violations(tally)
    return {one._replace(parties=party) for one in found for party in one.parties}


def without_parties(tally):
    return {one._replace(parties=()) for one in faults.violations(tally)}


def as_lectures(instance, timetable):
    """The same timetable in the family `curriculum`."""
    term = timetable.instance
    office = term.office
    lectures = []
    for index in range(len(term.classes)):
        time = timetable.time_of(index)
        day = time.days.bit_length() - 1
        slot = office.slots_within(day, time.start, time.end)[0]
        room = term.rooms[timetable.room[index]].id if timetable.room[index] >= 0 else None
        lectures.append((office.series[office.series_of[index]].name, room, day, slot))
    return CurriculumTimetable.of(instance, lectures)


def without_repeats(instance, rng):
    """A random timetable, if possible one in which no series has a time twice."""
    for _ in range(20):
        timetable = random_timetable(instance, rng)
        times = set(zip(instance.office.series_of, timetable.time.tolist(), strict=True))
        if len(times) == len(instance.classes):
            break
    return timetable


def with_fewer_violations(problem, timetable, rng, steps):
    """A descent, so that feasible timetables are among the cases."""
    found = list(faults.violations(Tally(problem, timetable)))
    for _ in range(steps):
        if not found:
            break
        classes = range(len(timetable.time))
        kept = np.array(classes) != rng.choice(rng.choice(found).classes or classes)
        other = random_timetable(problem.instance, rng)
        time = np.where(kept, timetable.time, other.time)
        room = np.where(kept, timetable.room, other.room)
        moved = Timetable(problem.instance, time, room, timetable.seats)
        if len(left := list(faults.violations(Tally(problem, moved)))) <= len(found):
            timetable = moved
            found = left
    return timetable


def clashes(term, timetable, counts):
    """Whether two classes clash that `counts` is true of.

    The families define two such cases differently, which no feasible timetable has. Of a course's
    lectures that overlap, `curriculum` sees only one. And it counts walks from slot to slot, so
    that it finds some between a long lecture and one that overlaps it.
    """
    tally = Tally(term, timetable)
    found = faults.violations(tally)
    pairs = [one.classes for one in found if one.fault is faults.Fault.CLASH]
    return any(counts(tally.layout, list(pair)) for pair in pairs)


def are_of_one_series(layout, classes):
    return len(set(layout.tables.series[classes])) == 1


def one_is_long(layout, classes):
    return any(held.end - held.slot > 1 for index in classes for held in layout.held(index))


def compare_penalties(weekly, lectures, term, timetable):
    if clashes(term, timetable, one_is_long):
        weekly = replace(weekly, rules=Rules.of(weekly.rules.spelled | {"hurried_walks": 0}))
        term = replace(term, rules=term.rules._replace(hurried_walks=0))
    for stakeholders in ("curricula", "teachers", "both"):
        expected = curriculum_scoring.score(replace(weekly, stakeholders=stakeholders), lectures)
        found = score(replace(term, stakeholders=stakeholders), timetable)
        assert found.penalties == expected.penalties | {"clashes": 0}
        assert found.allocation == expected.allocation


def compare_families(tmp_path, seed, size, steps):
    """Returns whether each timetable that was compared is feasible."""
    sheets = sheets_of(seed, size, plain=True)
    weekly = problem_of(sheets, tmp_path / f"weekly-{seed}")
    term = problem_of(as_term(sheets), tmp_path / f"term-{seed}")
    rng = random.Random(seed)
    drawn = without_repeats(term.instance, rng)
    outcomes = []
    for timetable in (drawn, with_fewer_violations(term, drawn, rng, steps)):
        lectures = as_lectures(weekly.instance, timetable)
        feasible = score(term, timetable).feasible
        assert curriculum_scoring.score(weekly, lectures).feasible == feasible
        outcomes.append(feasible)
        if not clashes(term, timetable, are_of_one_series):
            compare_penalties(weekly, lectures, term, timetable)
    return outcomes


@pytest.mark.parametrize(
    ("size", "chosen", "steps"),
    [
        ("tiny", range(8), 6),
        ("small", range(4), 0),
        pytest.param("tiny", range(8, 24), 6, marks=pytest.mark.thorough),
        pytest.param("small", range(4, 12), 80, marks=pytest.mark.thorough),
    ],
)
def test_a_workbook_that_both_families_hold_scores_the_same_in_both(tmp_path, size, chosen, steps):
    outcomes = {one for seed in chosen for one in compare_families(tmp_path, seed, size, steps)}
    assert False in outcomes
    assert True in outcomes or not steps


@seeds(2, 6)
def test_brute_force_leaves_out_no_feasible_timetable(tmp_path, seed):
    problem = random_problem(tmp_path, seed, "tiny")
    listed = list(every_timetable(problem.instance))
    rng = random.Random(seed)
    for _ in range(15):
        timetable = random_timetable(problem.instance, rng)
        assert not score(problem, timetable).feasible or timetable in listed
