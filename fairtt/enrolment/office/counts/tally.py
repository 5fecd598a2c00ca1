"""The penalties of a timetable, item by item, for the whole term or for a part of it."""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Ints
from fairtt.enrolment.model.arrays import integers
from fairtt.enrolment.model.office import Office
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts.attendance import Attendance
from fairtt.enrolment.office.counts.hits import Hits
from fairtt.enrolment.office.counts.layout import Layout
from fairtt.enrolment.office.counts.parties import PartyCounts
from fairtt.enrolment.office.counts.rules import broken_limits, broken_relations
from fairtt.enrolment.office.counts.series import SeriesCounts
from fairtt.enrolment.office.counts.tables import tables_of
from fairtt.shapes.records import Limit, Relation


class Scope(NamedTuple):
    """The owners whose items and violations are counted. None of them is there twice."""

    parties: Ints
    series: Ints
    limits: Sequence[int]
    relations: Sequence[int]

    @classmethod
    def whole(cls, office: Office) -> "Scope":
        return cls(
            parties=np.arange(len(office.parties)),
            series=np.arange(len(office.series)),
            limits=range(len(office.limits)),
            relations=range(len(office.relations)),
        )

    @classmethod
    def paid_by(
        cls,
        problem: Problem,
        attendance: Attendance,
        parties: Iterable[int],
        further: Iterable[int] = (),
    ) -> "Scope":
        """All that adds up to the penalties of these parties, and of the `further` series."""
        office = problem.office
        payers = set(parties)
        chosen = integers(sorted(payers))
        classes = attendance.taken[attendance.rows_of(chosen)]
        series = {*tables_of(problem.instance).series[classes].tolist(), *further}

        def is_paid(rule: Limit | Relation) -> bool:
            if isinstance(rule, Limit) and rule.group is not None:
                return rule.group in payers
            return not series.isdisjoint(rule.courses or ())

        return cls(
            parties=chosen,
            series=integers(sorted(series)),
            limits=[at for at, rule in enumerate(office.limits) if is_paid(rule)],
            relations=[at for at, rule in enumerate(office.relations) if is_paid(rule)],
        )


class Owner(StrEnum):
    PARTY = "party"
    SERIES = "series"
    LIMIT = "limit"
    RELATION = "relation"


class Items(NamedTuple):
    """One term's items of one kind of owner."""

    term: str
    owner: Owner
    hits: Hits
    penalty: I64  # [owner]
    in_total: int  # so many of the owners, from the first, count in the total penalty


class Term(NamedTuple):
    name: str
    owner: Owner
    hits: Hits
    weight: int
    of_attendees: bool = False  # a teacher's items are no part of the total penalty


def terms(problem: Problem, parties: PartyCounts, series: SeriesCounts) -> Iterator[Term]:
    """All that has a weight, but for limits and relations."""
    rules = problem.rules
    office = problem.office
    if rules.clashes:
        clashes = parties.clashes
        of_students = clashes.where(parties.party[clashes.owner] < len(office.students))
        yield Term("clashes", Owner.PARTY, of_students, rules.clashes)
    if rules.room_capacity:
        yield Term("room_capacity", Owner.SERIES, series.room_capacity(), rules.room_capacity)
    if rules.windows:
        yield Term("windows", Owner.PARTY, parties.windows(), rules.windows, of_attendees=True)
    if rules.twice_a_day:
        yield Term("twice_a_day", Owner.SERIES, series.twice_a_day(), rules.twice_a_day)
    if rules.hurried_walks:
        yield Term("hurried_walks", Owner.PARTY, parties.hurried_walks(), rules.hurried_walks)
    wishes = tables_of(problem.instance).wishes
    if office.room_wishes or any(wishes.values()):
        yield Term("wishes", Owner.PARTY, parties.closed_times(wishes), 1)
        yield Term("wishes", Owner.SERIES, series.wishes(), 1)


def payers(office: Office, attendance: Attendance, owner: Owner, index: int) -> Ints:
    """The parties who each pay the whole of an item."""
    if owner is Owner.PARTY:
        return np.array([index])
    if owner is Owner.SERIES:
        return attendance.parties_of([index])
    if owner is Owner.RELATION:
        return attendance.parties_of(office.relations[index].courses)
    limit = office.limits[index]
    if limit.group is None:
        return attendance.parties_of(limit.courses or ())
    return np.array([limit.group])


class Tally:
    """Each count is made when it is first asked for, and costs as much as its scope holds.

    An item does not depend on the scope that it is counted in. So a move changes the score by
    what it changes in a scope that has the owners whom it touches. Timetables with the same seats
    can share one `attendance`.
    """

    def __init__(
        self,
        problem: Problem,
        timetable: Timetable,
        scope: Scope | None = None,
        attendance: Attendance | None = None,
    ) -> None:
        self.problem = problem
        self.timetable = timetable
        self.office = problem.office
        self.scope = scope or Scope.whole(self.office)
        self.attendance = attendance or Attendance(timetable)
        self.layout = layout = Layout(timetable, self.attendance)
        self.parties = PartyCounts(layout, layout.roster_of_parties(self.scope.parties))
        self.series = SeriesCounts(layout, layout.roster_of_series(self.scope.series))

    @cached_property
    def limits(self) -> Hits:
        """Of the hard and the weighted ones."""
        return broken_limits(self.layout, self.scope.limits)

    @cached_property
    def relations(self) -> Hits:
        """Of the hard and the weighted ones."""
        return broken_relations(self.layout, self.scope.relations)

    @cached_property
    def items(self) -> list[Items]:
        """Each term and each kind of weighted rule that the problem has is there, even at zero."""
        return [*self._terms(), *self._rules()]

    def _terms(self) -> Iterator[Items]:
        for term in terms(self.problem, self.parties, self.series):
            items = self._items(term.name, term.owner, term.hits, term.weight)
            if term.of_attendees:
                items = items._replace(in_total=len(self.office.attendees))
            yield items

    def _rules(self) -> Iterator[Items]:
        office = self.office
        if any(limit.weight is not None for limit in office.limits):
            weights = integers(limit.weight or 0 for limit in office.limits)
            yield self._items("limits", Owner.LIMIT, self.limits, weights)
        if any(relation.weight is not None for relation in office.relations):
            weights = integers(relation.weight or 0 for relation in office.relations)
            yield self._items("relations", Owner.RELATION, self.relations, weights)

    def _items(self, term: str, owner: Owner, hits: Hits, weight: Ints | int) -> Items:
        owners = {
            Owner.PARTY: len(self.office.parties),
            Owner.SERIES: len(self.office.series),
            Owner.LIMIT: len(self.office.limits),
            Owner.RELATION: len(self.office.relations),
        }[owner]
        penalty = hits.mean(owners, self.problem.instance.weeks, weight)
        return Items(term, owner, hits, penalty, in_total=owners)

    def penalties(self) -> dict[str, int]:
        """The total penalty, by term."""
        found: dict[str, int] = {}
        for items in self.items:
            penalty = int(items.penalty[: items.in_total].sum())
            found[items.term] = found.get(items.term, 0) + penalty
        return found

    def payers(self, owner: Owner, index: int) -> Ints:
        return payers(self.office, self.attendance, owner, index)

    def by_party(self) -> I64:
        """[party]: what it pays of the items."""
        paid = np.zeros(len(self.office.parties), np.int64)
        by_series = np.zeros(len(self.office.series), np.int64)
        for items in self.items:
            if items.owner is Owner.PARTY:
                paid += items.penalty
            elif items.owner is Owner.SERIES:
                by_series += items.penalty
            else:
                for index in np.flatnonzero(items.penalty).tolist():
                    paid[self.payers(items.owner, index)] += items.penalty[index]
        if by_series.any():
            series, party = self.attendance.members
            np.add.at(paid, party, by_series[series])
        return paid
