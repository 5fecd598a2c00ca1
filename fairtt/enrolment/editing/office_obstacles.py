"""Who or what is in the way of a workbook's class, in a few of the office's words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.core.errors import some
from fairtt.enrolment.copies import Copies
from fairtt.enrolment.editing.office_rosters import (
    RulesOn,
    counts_of_series,
    days_of,
    reads_rooms,
    weeks_of_parties,
)
from fairtt.enrolment.editing.trials import Obstacle, is_to_blame
from fairtt.enrolment.model.arrays import integers
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.office.counts.hits import Hits
from fairtt.enrolment.office.counts.layout import Layout
from fairtt.enrolment.office.counts.parties import PartyCounts
from fairtt.enrolment.office.counts.series import CLOSURE_KINDS, SeriesCounts
from fairtt.enrolment.office.counts.tables import tables_of
from fairtt.enrolment.office.words import Names, listed
from fairtt.shapes.rule_table import ClosureKind

MOST_NAMES = 3  # of parties, in one obstacle

Found = Iterator[tuple[int, Obstacle]]  # each with the class or the copy that meets it


def pinned_room(problem: Problem, index: int) -> int | None:
    series = problem.office.series_of[index]
    return next((pin.room for pin in problem.pins if pin.series == series), None)


class Obstacles:
    def __init__(self, problem: Problem, parties: Ints, series: Ints, rules: RulesOn) -> None:
        self.problem = problem
        self.office = problem.office
        self.parties = _who_can_be_in_the_way(problem, parties)
        self.series = series
        self.rules = rules
        self.names = Names(problem.instance)

    def of(self, layout: Layout, copies: Copies) -> list[list[Obstacle]]:
        """For each move but the first two: those leave the class where it is, and take it out."""
        days = days_of(copies, copies.standing)
        roster = weeks_of_parties(layout, copies.movers, self.parties, days, copies.standing)
        parties = PartyCounts(layout, roster)
        series = counts_of_series(layout, copies, self.series)
        found: list[list[Obstacle]] = [[] for _ in days]
        for index, obstacle in (
            *self._closed_times(layout, series),
            *self._unavailable(layout, parties),
            *self._clashes(layout, parties),
            *self._held_twice(layout, series),
            *self._rooms(layout, copies, series),
        ):
            if index < copies.first:
                continue
            if layout.original[index] != copies.movers[0]:
                words = f"{obstacle.words} (for its lecture on {self._days(layout, index)})"
                obstacle = obstacle._replace(words=words, of_room=False)
            found[copies.move_of(index)].append(obstacle)
        found = found[2:]
        for move, number in np.argwhere(is_to_blame(self.rules.sums(layout, copies))).tolist():
            rule = self.rules.rules[number]
            words = f"it breaks {self.names.rule_name(rule)}"
            found[move].append(Obstacle(words, of_room=reads_rooms(rule)))
        return found

    def _days(self, layout: Layout, index: int) -> str:
        return self.names.days_name(int(layout.places.days[index]))

    def _on(self, layout: Layout, index: int, days: int) -> str:
        """Which days of a class's pattern are at fault, unless all are."""
        return "" if days == layout.places.days[index] else f" on {self.names.days_name(days)}"

    def _class(self, layout: Layout, index: int) -> str:
        name = self.names.class_name(int(layout.original[index]))
        return self.names.in_weeks(name, int(layout.places.weeks[index]))

    def _room(self, layout: Layout, index: int) -> str:
        return self.names.room_name(int(layout.places.room[index]))

    def _who(self, parties: Sequence[int], for_one: str, for_many: str) -> str:
        names = [self.office.parties[party].name for party in sorted(parties, reverse=True)]
        who = listed(sorted(names)) if len(names) <= MOST_NAMES else some(names, MOST_NAMES)
        return f"{who} {for_one if len(names) == 1 else for_many}"

    def _closed_times(self, layout: Layout, series: SeriesCounts) -> Found:
        closures = layout.tables.closures
        for kind in CLOSURE_KINDS:
            for index, days in _days_hit(series.closed_times(closures, kind)).items():
                words = {
                    ClosureKind.EVERYONE: "closed to everyone",
                    ClosureKind.COURSE: "the course may not be held then",
                    ClosureKind.START: "the course may not start then",
                    ClosureKind.ROOM: f"{self._room(layout, index)} is closed",
                }[kind] + self._on(layout, index, days)
                yield index, Obstacle(words, is_closed=True, of_room=kind is ClosureKind.ROOM)

    def _unavailable(self, layout: Layout, parties: PartyCounts) -> Found:
        hits = parties.closed_times(layout.tables.closures)
        absent = defaultdict(set)
        for index, party in zip(hits.one.tolist(), parties.party[hits.owner].tolist(), strict=True):
            absent[index].add(party)
        days = _days_hit(hits)
        for index, who in absent.items():
            when = self._on(layout, index, days[index])
            yield index, Obstacle(f"{self._who(list(who), 'is', 'are')} unavailable{when}", True)

    def _clashes(self, layout: Layout, parties: PartyCounts) -> Found:
        office = self.office
        hits = parties.clashes
        busy = defaultdict(list)
        for hit, party in zip(hits.each(), parties.party[hits.owner].tolist(), strict=True):
            if party not in office.students:
                index, other = sorted((hit.one, hit.other), key=lambda at: _rank(layout, at))
                busy[index, other, party in office.teachers].append(party)
        places = layout.places
        for (index, other, teach), who in busy.items():
            if index < len(self.problem.instance.classes):
                continue
            verbs = ("teaches", "teach") if teach else ("has", "have")
            words = f"{self._who(who, *verbs)} {self._class(layout, other)}"
            comes = places.end[other] <= places.start[index]
            if comes or places.end[index] <= places.start[other]:
                way = "come from" if comes else "get to"
                words = f"no time to {way} {office.buildings[places.room[other]]}, where {words}"
                yield index, Obstacle(words, of_room=True)
            else:
                yield index, Obstacle(words)

    def _held_twice(self, layout: Layout, series: SeriesCounts) -> Found:
        for _, index in sorted(series.held_twice()):
            yield index, Obstacle("another of its lectures is then")

    def _rooms(self, layout: Layout, copies: Copies, series: SeriesCounts) -> Found:
        for pair in copies.sharing_a_room():
            index, other = sorted(pair, key=lambda at: _rank(layout, at))
            words = f"{self._room(layout, index)} is taken by {self._class(layout, other)}"
            yield index, Obstacle(words, of_room=True)
        if self.problem.rules.forbid_overflow:
            for index in set(series.room_capacity().one.tolist()):
                seats = layout.tables.capacity[layout.places.room[index]]
                words = f"{self._room(layout, index)} seats only {seats:,}"
                yield index, Obstacle(words, is_closed=True, of_room=True)
        if (pinned := pinned_room(self.problem, copies.movers[0])) is not None:
            words = f"it is pinned to {self.names.room_name(pinned)}"
            for index in copies.standing[:, 0].tolist():
                if layout.places.room[index] != pinned:
                    yield index, Obstacle(words, is_closed=True, of_room=True)


def _days_hit(hits: Hits) -> dict[int, int]:
    """As bits, for each class."""
    days: dict[int, int] = defaultdict(int)
    for index, day in zip(hits.one.tolist(), hits.day.tolist(), strict=True):
        days[index] |= 1 << day
    return days


def _rank(layout: Layout, index: int) -> tuple[bool, int]:
    """Copies come first, and of one move's the class that was picked up."""
    return index < len(layout.instance.classes), index


def _who_can_be_in_the_way(problem: Problem, parties: Ints) -> Ints:
    """A student's clash is a penalty, and one speaks for all who have the same closed times."""
    closed = tables_of(problem.instance).closures[ClosureKind.GROUP]
    is_student = parties < len(problem.office.students)
    others = parties[~is_student].tolist()
    students = parties[is_student & closed.is_owner[parties]].tolist()
    speakers = {closed.closed(party).tobytes(): party for party in (*students, *others)}
    return integers(sorted({*speakers.values(), *others}))
