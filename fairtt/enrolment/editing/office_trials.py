"""A class of a workbook's term at many places, counted by the scorer's own terms."""

from collections.abc import Sequence

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.enrolment.copies import Copies
from fairtt.enrolment.editing.office_obstacles import Obstacles, pinned_room
from fairtt.enrolment.editing.office_rosters import (
    EVERY_DAY,
    RulesOn,
    counts_of_series,
    days_of,
    reads_rooms,
    weeks_of_parties,
)
from fairtt.enrolment.editing.trials import NOWHERE, Obstacle, Outcome, Place, Trials
from fairtt.enrolment.model.arrays import integers
from fairtt.enrolment.model.instance import NONE
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts.attendance import Attendance
from fairtt.enrolment.office.counts.hits import weekly
from fairtt.enrolment.office.counts.layout import Layout
from fairtt.enrolment.office.counts.parties import PartyCounts
from fairtt.enrolment.office.counts.rules import classes_limited
from fairtt.enrolment.office.counts.tally import Owner, Term, payers, terms
from fairtt.shapes.records import Limit
from fairtt.shapes.rule_table import ClosureKind


class OfficeTrials(Trials):
    def __init__(
        self, problem: Problem, timetable: Timetable, index: int, attendance: Attendance
    ) -> None:
        super().__init__(problem, timetable, index)
        self.office = office = problem.office
        self.attendance = attendance
        layout = Layout(timetable, attendance)
        self.tables = layout.tables
        self.series = np.unique(self.tables.series[self.movers])
        self.parties = attendance.parties_of(self.series.tolist())
        concerned = set(self.series.tolist()), set(self.parties.tolist())
        self.hard = RulesOn(layout, *concerned, hard=True)
        self.weighted = RulesOn(layout, *concerned, hard=False)
        self._obstacles = Obstacles(problem, self.parties, self.series, self.hard)

        shared = [
            *((Owner.SERIES, at) for at in self.series.tolist()),
            *((Owner.LIMIT, at) for at in self.weighted.limits),
            *((Owner.RELATION, at) for at in self.weighted.relations),
        ]
        paying = [payers(office, attendance, *item) for item in shared]
        self._everyone = np.unique(np.concatenate(paying))
        # For each series and each weighted rule, its payers' places in `_everyone`
        self._payers = [np.searchsorted(self._everyone, own) for own in paying]
        judged = problem.stakeholder_range
        self._judged = slice(*np.searchsorted(self._everyone, [judged.start, judged.stop]))
        self.stakeholders = self._everyone[self._judged] - judged.start
        self._unlike_others = self._rooms_unlike_others(layout)

    def usable(self, rooms: Ints) -> Bools:
        tables = self.tables
        usable = np.ones((len(self.times.days), len(rooms)), bool)
        if closed := tables.closures[ClosureKind.ROOM]:
            options, days = np.nonzero(
                self.times.days[:, None] >> np.arange(self.instance.days) & 1
            )
            first = tables.slots_begun(days, self.times.start[options])
            stop = tables.slots_begun(days, self.times.end[options])
            weights = closed.within(rooms, days[:, None], first[:, None], stop[:, None])
            meetings, shut = np.nonzero(weights)
            usable[options[meetings], shut] = False
        if self.problem.rules.forbid_overflow:
            usable &= tables.capacity[rooms] >= self.attendance.seats_needed[self.index]
        if (pinned := pinned_room(self.problem, self.index)) is not None:
            usable &= rooms == pinned
        return usable

    def likely_rooms(self) -> list[int]:
        """By what a meeting costs there; then near its own, and with few seats to spare."""
        needed = int(self.attendance.seats_needed[self.index])
        wishes = self.tables.room_wishes.get(self.office.series_of[self.index], ())
        building = self.tables.building

        def unlikeliness(room: int) -> tuple[int, bool, bool, int]:
            spare = self.instance.rooms[room].capacity - needed
            cost = self.problem.rules.room_capacity * max(-spare, 0)
            cost += sum(wish.weight for wish in wishes if room not in wish.rooms)
            return cost, spare < 0, building[room] != building[self.own.room], abs(spare)

        return sorted(self.rooms, key=unlikeliness)

    def kind_of(self, room: int) -> object:
        return room if room in self._unlike_others else self.office.buildings[room]

    def _rooms_unlike_others(self, layout: Layout) -> set[int]:
        """Those with wishes of their own, and those that a rule may want it to share."""
        classes = []
        for rule in filter(reads_rooms, (*self.hard.rules, *self.weighted.rules)):
            if isinstance(rule, Limit):
                classes += classes_limited(layout, rule)
            else:
                classes += layout.classes_of(integers(rule.courses)).tolist()
        with_wishes = self.tables.wishes[ClosureKind.ROOM].of_owner
        return {*with_wishes, *self.timetable.room[classes].tolist()}

    def obstacles(self, places: Sequence[Place]) -> list[list[Obstacle]]:
        copies = self.copies([self.own, NOWHERE, *places])
        return self._obstacles.of(Layout(self.timetable, self.attendance, copies), copies)

    def outcomes(self, places: Sequence[Place]) -> list[Outcome]:
        places = [self.own, *places]
        copies = self.copies(places)
        layout = Layout(self.timetable, self.attendance, copies)
        unlike, version_of = self._alike_for_parties(places)
        versions = _Versions(layout, copies, self.parties, unlike)
        series = counts_of_series(layout, copies, self.series)
        weeks = self.instance.weeks

        own = np.zeros((len(unlike), len(self.parties)), np.int64)
        in_total = np.zeros(len(unlike), np.int64)
        of_series = np.zeros(len(places) * len(self.series), np.int64)
        for term in terms(self.problem, versions.counts, series):
            if term.owner is Owner.SERIES:
                of_series += term.hits.mean(len(of_series), weeks, term.weight)
                continue
            penalties = weekly(versions.sums(term), weeks, term.weight)
            own += penalties
            if term.of_attendees:
                penalties = penalties[:, self.parties < len(self.office.attendees)]
            in_total += penalties.sum(axis=1)
        weights = integers(rule.weight or 0 for rule in self.weighted.rules)
        of_rules = weekly(self.weighted.sums(layout, copies), weeks, weights)
        shared = np.hstack([of_series.reshape(len(places), -1), of_rules])

        changes = np.zeros((len(unlike), len(self._everyone)), np.int64)
        changes[:, np.searchsorted(self._everyone, self.parties)] = own - own[0]
        return [
            self._outcome(int(in_total[version] - in_total[0]), changes[version], items)
            for version, items in zip(version_of[1:], shared[1:] - shared[0], strict=True)
        ]

    def _alike_for_parties(self, places: Sequence[Place]) -> tuple[list[int], list[int]]:
        """A party's week knows a room by its building. Returns the first place of each version,
        and the version of each place.
        """
        by_room = any(way.one == way.other for way in self.office.travel)
        versions: dict[tuple[int, int], int] = {}
        firsts: list[int] = []
        version_of = []
        for at, (option, room) in enumerate(places):
            key = option, room if by_room or room == NONE else int(self.tables.building[room])
            if key not in versions:
                versions[key] = len(firsts)
                firsts.append(at)
            version_of.append(versions[key])
        return firsts, version_of

    def _outcome(self, total: int, own: I64, shared: I64) -> Outcome:
        """From the changes in the parties' own items, and in those that several of them pay."""
        penalties = own.copy()
        for item in np.flatnonzero(shared).tolist():
            penalties[self._payers[item]] += shared[item]
        return Outcome(total + int(shared.sum()), penalties[self._judged])


class _Versions:
    """The parties' weeks after some moves.

    Units add up over days and over pairs of classes. So a move is counted only among the classes
    that share a day with it: it adds to the whole week what it adds to those.
    """

    def __init__(self, layout: Layout, copies: Copies, parties: Ints, moves: list[int]) -> None:
        standing = copies.standing[moves]
        days = days_of(copies, standing)
        unlike_days, same_days = np.unique(days, return_inverse=True)
        self._without_movers = len(days) + same_days
        shown = np.concatenate([days, unlike_days, [EVERY_DAY]])
        self._shape = len(shown), len(parties)
        roster = weeks_of_parties(layout, copies.movers, parties, shown, standing)
        self.counts = PartyCounts(layout, roster)

    def sums(self, term: Term) -> I64:
        """[move, party]: the units of all weeks."""
        sums = term.hits.sums(len(self.counts.party)).reshape(self._shape)
        with_movers = sums[: len(self._without_movers)]
        whole_week = sums[-1]
        return whole_week + with_movers - sums[self._without_movers]
