"""An office's limits and relations as the competition's distributions.

An office counts in its own slots and the competition by the clock, so whether a distribution says
the same as a rule depends on the week's shape. It is therefore tried on all the times concerned.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import floor
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Bools, Ints
from fairtt.enrolment.exact.pairs import Times, keep
from fairtt.enrolment.model.instance import Distribution, Kind, Time
from fairtt.enrolment.model.office import Role
from fairtt.enrolment.office.openings import Openings
from fairtt.enrolment.office.pairings import Meetings, Scope, free_between, table_of
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import ClosureKind, LimitKind, RelationKind

Type = tuple[Kind, tuple[int, ...]]  # of a distribution, with its parameters
_PLAIN = (Kind.NOT_OVERLAP, Kind.SAME_DAYS, Kind.DIFFERENT_DAYS, Kind.SAME_START, Kind.PRECEDENCE)


class Stated(NamedTuple):
    """A timetable that keeps the rule keeps these distributions.

    If they are `exact`, the reverse holds too, and a weighted rule has the same units.
    """

    distributions: Sequence[Distribution] = ()
    exact: bool = False


class Translation:
    def __init__(self, openings: Openings, times: Sequence[Time]) -> None:
        """`times` are the instance's, in the days and slots of the distributions."""
        self.openings = openings
        self.office = openings.office
        self.times = times

    def stated(self, rule: Limit | Relation) -> Stated:
        return self._limit(rule) if isinstance(rule, Limit) else self._relation(rule)

    def _relation(self, relation: Relation) -> Stated:
        series = [self.office.series[at].classes for at in relation.courses]
        sets: list[tuple[int, ...]] = [series[0]] if relation.own else list(product(*series))
        places = [self.openings.series_times[at] for at in relation.courses]
        ones, others = ([self.times[at] for at in own] for own in places)
        types: list[Type]
        if relation.kind is RelationKind.SAME_ROOM:
            classes = self.openings.instance.classes
            sets = [own for own in sets if all(classes[index].rooms for index in own)]
            types, exact = [(Kind.SAME_ROOM, ())], True
        elif (table := table_of(self.openings, relation)) is None or table.scope is Scope.SOME:
            return Stated()
        elif relation.own and len(series[0]) == 1:
            return Stated(exact=bool(table.allowed.diagonal().all()))
        else:
            types, exact = _implied(table.allowed, Times.of(ones).column(), Times.of(others))
            exact &= table.scope is Scope.EXACTLY_ALL
        if relation.weight is not None and types:
            meets_once = all(time.days.bit_count() == 1 for time in (*ones, *others))
            exact &= meets_once and len(types) == 1
        distributions = [
            Distribution(kind, parameters, relation.weight, own)
            for own in sets
            for kind, parameters in types
            if len(own) > 1
        ]
        return Stated(distributions, exact)

    def _limit(self, limit: Limit) -> Stated:
        """More classes mend no maximum but that on gaps, so the sure ones alone must keep it."""
        openings = self.openings
        if limit.slots is not None or limit.periods is not None:
            return Stated()
        classes, are_all = limited_classes(openings, limit)
        if not all(openings.times[index] for index in classes):
            return Stated()
        if limit.kind is LimitKind.MAX_ROOMS:
            classes = [index for index in classes if openings.instance.classes[index].rooms]
        if not classes:
            return Stated(exact=are_all)
        found = _LimitedTimes(openings, self.times, limit, classes).distribution(are_all)
        if found is None:
            return Stated()
        (kind, parameters), exact = found
        if limit.weight is not None:
            weeks = {self.times[at].weeks for index in classes for at in openings.times[index]}
            exact &= kind is Kind.MAX_DAYS and len(weeks) == 1
        distribution = Distribution(kind, parameters, limit.weight, tuple(classes))
        return Stated([distribution], exact and are_all)


def limited_classes(openings: Openings, limit: Limit) -> tuple[list[int], bool]:
    """The classes that are sure to count, and whether no other can."""
    office = openings.office
    named = [index for at in limit.courses or () for index in office.series[at].classes]
    if limit.group is None:
        return named, True
    sure = openings.sure_classes(limit.group)
    if limit.courses is None:
        return sure, not openings.has_choice(limit.group)
    classes = sorted(set(named) & set(sure))
    return classes, len(classes) == len(named)


def never_overlap(openings: Openings, limit: Limit) -> bool:
    return limit.group is not None and openings.office.parties[limit.group].role is not Role.STUDENT


def _implied(allowed: Bools, one: Times, other: Times) -> tuple[list[Type], bool]:
    """Types that all allowed pairs of times keep, and whether together they allow no other."""
    if allowed.all():
        return [], True
    together = np.ones_like(allowed)
    types = []
    for kind, parameters in _candidates(allowed, one, other):
        kept = keep(kind, parameters, one, other, 0)
        if (kept == allowed).all():
            return [(kind, parameters)], True
        if kept[allowed].all() and (together & ~kept).any():
            together &= kept
            types.append((kind, parameters))
    return types, bool((together == allowed).all())


def _candidates(allowed: Bools, one: Times, other: Times) -> Iterator[Type]:
    yield from ((kind, ()) for kind in _PLAIN)
    meet = allowed & ((one.days & other.days) != 0) & ((one.weeks & other.weeks) != 0)
    if meet.any():
        gaps = np.maximum(one.start - other.end, other.start - one.end)[meet]
        spans = (np.maximum(one.end, other.end) - np.minimum(one.start, other.start))[meet]
        yield Kind.MIN_GAP, (max(int(gaps.min()), 0),)
        yield Kind.WORK_DAY, (int(spans.max()),)


class _LimitedTimes:
    """All meetings that the classes under a limit could have."""

    def __init__(
        self, openings: Openings, times: Sequence[Time], limit: Limit, classes: list[int]
    ) -> None:
        self.openings = openings
        self.limit = limit
        self.classes = classes
        places = sorted({at for index in classes for at in openings.times[index]})
        self.meetings = Meetings.of(openings, places)
        self.clock = Times.of([times[at] for at in places]).at(self.meetings.option)

    def distribution(self, are_all: bool) -> tuple[Type, bool] | None:
        """One that the limit implies, and whether it says the same."""
        value = self.limit.value
        lengths = self.clock.end - self.clock.start
        # The competition counts days and rooms over all weeks, which is the week that has them all.
        share_a_week = self.openings.sure_weeks(self.classes) != 0
        match self.limit.kind:
            case LimitKind.MAX_DAYS if share_a_week:
                return (Kind.MAX_DAYS, (value,)), True
            case LimitKind.MAX_ROOMS if share_a_week and value == 1:
                return (Kind.SAME_ROOM, ()), True
            case LimitKind.MAX_LECTURES_AT_ONCE if value == 1:
                return (Kind.NOT_OVERLAP, ()), True
            case LimitKind.MAX_LECTURES_A_DAY:
                return self._load(lengths, np.ones_like(lengths))
            case LimitKind.MAX_SLOTS_A_DAY if never_overlap(self.openings, self.limit):
                return self._load(lengths, self.meetings.end - self.meetings.slot)
            case LimitKind.MAX_SPAN_A_DAY if (span := self._span()) is not None:
                return (Kind.WORK_DAY, (span,)), True
            case LimitKind.MAX_SLOTS_IN_A_ROW:
                span = self._span()
                pause = self._pause(closed=0)
                if span is not None and pause is not None:
                    return (Kind.MAX_BLOCK, (span, pause)), True
            case LimitKind.MAX_GAPS_A_DAY | LimitKind.MAX_GAPS_A_WEEK if are_all and not value:
                closed = self.openings.closed(ClosureKind.EVERYONE)
                if self.limit.group is not None:
                    closed |= self.openings.closed(ClosureKind.GROUP, self.limit.group)
                if (pause := self._pause(closed)) is not None:
                    return (Kind.MAX_BREAKS, (0, pause)), True
        return None

    def _load(self, lengths: Ints, units: Ints) -> tuple[Type, bool]:
        """It is exact if each unit of the limit lasts equally long."""
        rates = set(map(Fraction, lengths.tolist(), units.tolist()))
        return (Kind.MAX_DAY_LOAD, (floor(self.limit.value * max(rates)),)), len(rates) == 1

    def _threshold(
        self, lengths: Ints, within: Bools, among: Callable[[Meetings, Meetings], Bools]
    ) -> int | None:
        """The length that parts the pairs of one day that are `within` a rule from the rest."""
        one = self.meetings.column()
        pairs = (one.day == self.meetings.day) & among(one, self.meetings)
        longest = int(lengths[pairs & within].max(initial=0))
        return longest if (lengths[pairs & ~within] > longest).all() else None

    def _span(self) -> int | None:
        """The time that as many slots as the limit's value take."""
        meetings = self.meetings
        if (meetings.end - meetings.slot > self.limit.value).any():
            return None
        lengths = self.clock.end - self.clock.column().start
        within = meetings.end - meetings.column().slot <= self.limit.value
        return self._threshold(lengths, within, lambda one, other: one.slot <= other.slot)

    def _pause(self, closed: int) -> int | None:
        """The longest time between two meetings that has no free slot in it."""
        lengths = self.clock.start - self.clock.column().end
        within = free_between(self.openings, closed, self.meetings.column(), self.meetings) == 0
        return self._threshold(lengths, within, lambda one, other: one.end <= other.slot)
