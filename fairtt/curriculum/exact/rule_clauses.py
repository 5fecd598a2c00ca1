"""Limits, relations and penalty terms as clauses: those that `shapes.rule_table` names.

A rule becomes a list of *units*: literals, each of which stands for one unit of penalty. The
clauses force no more of them to be true than the timetable has units, so a bound on their number
is a bound on the penalty. Nothing here calls the scorer, against which the tests hold it.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, assert_never

from fairtt.core.arrays import Bools
from fairtt.curriculum.model.instance import Instance
from fairtt.sat.formula import TRUE, Formula
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import (
    LEFT_OUT,
    LIMITS,
    RELATIONS,
    Bounds,
    LimitClauses,
    Measure,
    RelationClauses,
)

Week = list[list[int]]  # literals, by day
ByPeriod = dict[int, int]  # literals


class Start(NamedTuple):
    """One way to place a lecture."""

    day: int
    period: int
    end: int  # the period after its last
    literal: int


class RuleClauses:
    """`starts` and `covers` have, for each course in the model, when it begins and is held."""

    def __init__(
        self,
        instance: Instance,
        formula: Formula,
        starts: dict[int, ByPeriod],
        covers: dict[int, ByPeriod],
    ) -> None:
        self.instance = instance
        self.formula = formula
        self.starts = starts
        self.covers = covers
        self.week = cache(self._week)

    def has(self, courses: Sequence[int]) -> bool:
        return all(course in self.starts for course in courses)

    def _week(self, courses: tuple[int, ...]) -> Week:
        """[day][slot]: one of the courses is held."""
        busy = [
            self.formula.any_of([self.covers[c].get(period, -TRUE) for c in courses])
            for period in range(self.instance.periods)
        ]
        slots = self.instance.slots
        return [busy[first : first + slots] for first in range(0, len(busy), slots)]

    def limit_units(self, limit: Limit, most: int) -> list[int]:
        measure = LIMITS[limit.kind].measure
        courses = self.instance.courses_limited(limit)
        closed = self.instance.closed_under(limit)
        return self.units(measure, limit.value, courses, closed, most, limit)

    def units(
        self,
        measure: Measure,
        value: int,
        courses: Sequence[int],
        closed: Bools,
        most: int,
        limit: Limit | None = None,
    ) -> list[int]:
        """Of a limit or a term on these courses. `closed` is [period].

        Units beyond the first `most` of a day or a week may be left out.
        """
        if measure.clauses is LEFT_OUT or not self.has(courses):
            return []
        formula = self.formula
        formula.clock.check()
        week = self.week(tuple(sorted(courses)))
        if limit is not None and limit.slots is not None:
            week = self._counted(week, limit)
        closed = closed.reshape(len(week), -1)

        def beyond_value(counted: Week) -> list[int]:
            if measure.bounds is Bounds.EACH_DAY:
                return [unit for day in counted for unit in formula.beyond(day, value, most)]
            return formula.beyond([literal for day in counted for literal in day], value, most)

        match measure.clauses:
            case LimitClauses.BUSY_SLOTS:
                return beyond_value(week)
            case LimitClauses.MISSING_SLOTS:
                return [unit for day in week for unit in self._missing_slots(day, value, most)]
            case LimitClauses.LONG_RUNS:
                firsts = range(self.instance.slots - value)
                return [formula.all_of(day[at : at + value + 1]) for day in week for at in firsts]
            case LimitClauses.WORKING_DAYS:
                return beyond_value([[formula.any_of(day)] for day in week])
            case LimitClauses.MISSING_DAYS:
                free_days = [-formula.any_of(day) for day in week]
                return formula.beyond(free_days, len(week) - value, most)
            case LimitClauses.GAPS:
                return beyond_value(self._waits(week, closed, after_a_lecture=True))
            case LimitClauses.LATE_SLOTS:
                return beyond_value(self._waits(week, closed, after_a_lecture=False))
            case LimitClauses.LECTURES:
                return beyond_value(self._starts_by_day(sorted(courses)))
            case LimitClauses.ISOLATED:
                return [unit for day in week for unit in self._isolated(day)]
        assert_never(measure.clauses)

    def _counted(self, week: Week, limit: Limit) -> Week:
        """The week, in which the periods that the limit does not count are free."""
        slots = self.instance.slots
        return [
            [
                busy if limit.counts_in(period, slots) else -TRUE
                for period, busy in enumerate(literals, day * slots)
            ]
            for day, literals in enumerate(week)
        ]

    def _missing_slots(self, day: list[int], least: int, most: int) -> list[int]:
        """A day without lectures misses none."""
        works = self.formula.any_of(day)
        missing = self.formula.beyond([-busy for busy in day], len(day) - least, most)
        return [self.formula.all_of([works, unit]) for unit in missing]

    def _waits(self, week: Week, closed: Bools, after_a_lecture: bool) -> Week:
        """The free, open slots that come before a lecture, and after another or after none."""
        formula = self.formula
        waits = []
        for day, shut in zip(week, closed, strict=True):
            in_first = [-TRUE]  # [n]: there is a lecture in the first n slots
            in_last = [-TRUE]
            for slot in range(len(day) - 1):
                in_first.append(formula.any_of([in_first[-1], day[slot]]))
                in_last.append(formula.any_of([in_last[-1], day[-1 - slot]]))
            today = []
            for slot, busy in enumerate(day):
                if not shut[slot]:
                    earlier = in_first[slot] if after_a_lecture else -in_first[slot]
                    later = in_last[len(day) - 1 - slot]
                    today.append(formula.all_of([earlier, -busy, later]))
            waits.append(today)
        return waits

    def _starts_by_day(self, courses: Sequence[int]) -> Week:
        week: Week = [[] for _ in range(self.instance.days)]
        for course in courses:
            for start in self._starts_of(course):
                week[start.day].append(start.literal)
        return week

    def _isolated(self, day: list[int]) -> list[int]:
        units = []
        for slot, busy in enumerate(day):
            beside = day[max(slot - 1, 0) : slot] + day[slot + 1 : slot + 2]
            units.append(self.formula.all_of([busy, *(-other for other in beside)]))
        return units

    def relation_units(self, relation: Relation) -> list[int]:
        """At most one for each lecture of the course that has fewer."""
        row = RELATIONS[relation.kind]
        pairs_off = row.pairs_off(relation.own)
        if row.clauses is LEFT_OUT or not self.has(relation.courses):
            return []
        if pairs_off and relation.own:
            return []  # one lecture may go without a partner, and no clause can tell which
        formula = self.formula
        formula.clock.check()
        value = relation.value if row.takes_value else 0
        ones = self._starts_of(relation.course)
        others = self._starts_of(relation.other)
        holds = {(a, b): self._holds(row.clauses, value, a, b) for a in ones for b in others}
        courses = self.instance.courses
        if courses[relation.other].lectures < courses[relation.course].lectures:
            ones, others = others, ones
            holds = {(b, a): kept for (a, b), kept in holds.items()}
        units = []
        for one in ones:
            if pairs_off:
                partners = [other.literal for other in others if holds[one, other]]
                broken = -formula.any_of(partners)
            else:
                # Among a course's own lectures, each pair counts once, for the earlier one.
                paired = [b for b in others if not relation.own or one.period < b.period]
                broken = formula.any_of([b.literal for b in paired if not holds[one, b]])
            units.append(formula.all_of([one.literal, broken]))
        return units

    def _starts_of(self, course: int) -> list[Start]:
        duration = int(self.instance.durations[course])
        return [
            Start(period // self.instance.slots, period, period + duration, literal)
            for period, literal in self.starts[course].items()
        ]

    def _holds(self, clauses: RelationClauses, value: int, one: Start, other: Start) -> bool:
        same_day = one.day == other.day
        match clauses:
            case RelationClauses.SAME_TIME:
                return one.period == other.period
            case RelationClauses.SAME_DAY:
                return same_day
            case RelationClauses.APART:
                return (
                    not same_day
                    or one.end + value <= other.period
                    or other.end + value <= one.period
                )
            case RelationClauses.BEFORE:
                return one.end <= other.period
            case RelationClauses.DIRECTLY_BEFORE:
                return same_day and one.end == other.period
            case RelationClauses.DAYS_APART:
                return abs(one.day - other.day) >= value
            case RelationClauses.DAYS_WITHIN:
                return abs(one.day - other.day) <= value
            case RelationClauses.APART_IF_BEFORE:
                return not same_day or other.period not in range(one.end, one.end + value)
            case RelationClauses.SAME_SLOT:
                return (one.period - other.period) % self.instance.slots == 0
            case RelationClauses.BEFORE_IF_SAME_DAY:
                return not same_day or one.end <= other.period
            case RelationClauses.ADJACENT_IF_SAME_DAY:
                return not same_day or one.end == other.period or other.end == one.period
            case RelationClauses.LEADS:
                return self._leads(one, other)
            case RelationClauses.LEADS_OR_FOLLOWS:
                return self._leads(one, other) or self._leads(other, one)
        assert_never(clauses)

    def _leads(self, one: Start, other: Start) -> bool:
        in_order = one.day == other.day and one.end <= other.period
        return in_order and bool(self.instance.breaks[one.end : other.period].all())
