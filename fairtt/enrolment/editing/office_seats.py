"""What it does when a student or a group of a workbook's term changes sections."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Ints
from fairtt.core.editing import Effect
from fairtt.core.score import Score
from fairtt.enrolment.editing.choosing import blocked_by
from fairtt.enrolment.editing.trials import Obstacle
from fairtt.enrolment.model.problem import Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts import faults
from fairtt.enrolment.office.counts.attendance import Attendance
from fairtt.enrolment.office.counts.faults import Fault, Violation
from fairtt.enrolment.office.counts.tables import tables_of
from fairtt.enrolment.office.counts.tally import Scope, Tally
from fairtt.enrolment.office.violations import Wording

PARTNERS_TRIED = 3  # for a swap, the best first

Sections = Mapping[int, int]  # by attendee; all are of one offering


class Change(NamedTuple):
    sections: Sections
    obstacles: list[Obstacle]
    total: int  # that it adds
    penalties: I64  # [party]: that it adds
    partner: int | None = None  # who makes room, by taking the section that is given up

    def effect(self, problem: Problem, scored: Score) -> Effect:
        if self.obstacles:
            return blocked_by(self.obstacles)
        judged = problem.stakeholder_range
        added = self.penalties[judged.start : judged.stop]
        changed = np.flatnonzero(added).tolist()
        penalties = tuple((at, scored.allocation[at] + int(added[at])) for at in changed)
        return Effect((), scored.total_penalty + self.total, penalties)


def seated(timetable: Timetable, sections: Sections) -> Timetable:
    """With each of these attendees in their section, and in no other of its offering."""
    office = timetable.instance.office
    assert office is not None
    tables = tables_of(timetable.instance)
    who, taken = timetable.seats.T
    is_of_offering = np.isin(tables.offering, tables.offering[list(sections.values())])
    given_up = np.isin(who, list(sections)) & is_of_offering[tables.section[taken]]
    new = [
        (one, index) for one, section in sections.items() for index in office.classes_of[section]
    ]
    return _with_seats(timetable, np.concatenate([timetable.seats[~given_up], new]))


def _with_seats(timetable: Timetable, seats: Ints) -> Timetable:
    return Timetable(timetable.instance, timetable.time, timetable.room, seats)


class SectionChanges:
    """Of one attendee in one offering."""

    def __init__(
        self, problem: Problem, timetable: Timetable, attendee: int, offering: int
    ) -> None:
        self.problem = problem
        self.office = problem.office
        self.timetable = timetable
        self.attendee = attendee
        self.tables = tables = tables_of(problem.instance)
        who, taken = timetable.seats.T
        is_of_offering = (tables.offering[tables.section] == offering)[taken]
        self._of_offering = timetable.seats[is_of_offering]
        self._held = taken[is_of_offering & (who == attendee)].tolist()
        # Nobody else's week can change.
        is_concerned = np.isin(who, [attendee, *self._of_offering[:, 0].tolist()])
        self._seats = timetable.seats[is_concerned]

    def is_held(self, section: int) -> bool:
        return self._held == sorted(self.office.classes_of[section])

    def to(self, section: int) -> Change:
        """If the section is full, the best swap with someone in it."""
        if self.is_held(section):
            return Change({self.attendee: section}, [], 0, np.zeros_like(self.tables.size))
        held = self.office.section_of(self._held[0]) if self._held else None
        if held is not None and self.is_held(held) and self._is_full(section):
            for partner in self._partners(section, held)[:PARTNERS_TRIED]:
                swap = self._change({self.attendee: section, partner: held})
                if not swap.obstacles:
                    return swap._replace(partner=partner)
        return self._change({self.attendee: section})

    def _members(self, section: int) -> list[int]:
        who, taken = self._of_offering.T
        return np.unique(who[self.tables.section[taken] == section]).tolist()

    def _is_full(self, section: int) -> bool:
        """For the attendee."""
        places = np.maximum(self.tables.size[[self.attendee, *self._members(section)]], 1)
        return bool(places.sum() > self.tables.limit[self.office.classes_of[section][0]])

    def _partners(self, section: int, held: int) -> list[int]:
        """Those of the attendee's size who could leave it for the held one, the fairest first.

        Apart from the rooms' seats, what one of them pays does not depend on where the others
        are. So they are all tried at once.
        """
        size = self.tables.size
        alike = [one for one in self._members(section) if size[one] == size[self.attendee]]
        if not alike:
            return []
        roomy = replace(self.problem, rules=self.problem.rules._replace(room_capacity=0))
        before, after = self._tallies(roomy, dict.fromkeys(alike, held))
        paid = before.by_party()
        pays = after.by_party()
        hindered = {party for one in _newly_broken(before, after, ()) for party in one.parties}

        def rank(party: int) -> tuple[int, ...]:
            if pays[party] < paid[party]:
                return 0, -paid[party], pays[party]
            return (1,) if pays[party] == paid[party] else (2, pays[party], -paid[party])

        return sorted((party for party in alike if party not in hindered), key=rank)

    def _tallies(self, problem: Problem, sections: Sections) -> tuple[Tally, Tally]:
        """Before and after, with only the movers' seats and those in the sections concerned."""
        who, taken = self._seats.T
        movers = list(sections)
        left = self._of_offering[np.isin(self._of_offering[:, 0], movers), 1]
        concerned = [*sections.values(), *self.tables.section[left].tolist()]
        is_kept = np.isin(who, movers) | np.isin(self.tables.section, concerned)[taken]
        before = _with_seats(self.timetable, self._seats[is_kept])
        after = seated(before, sections)
        both = _with_seats(before, np.concatenate([before.seats, after.seats]))
        scope = Scope.paid_by(problem, Attendance(both), movers)
        return Tally(problem, before, scope), Tally(problem, after, scope)

    def _change(self, sections: Sections) -> Change:
        before, after = self._tallies(self.problem, sections)
        broken = _newly_broken(before, after, sections.values())
        obstacles = [self._obstacle(after, violation) for violation in broken]
        total = sum(after.penalties().values()) - sum(before.penalties().values())
        return Change(sections, obstacles, total, after.by_party() - before.by_party())

    def _obstacle(self, tally: Tally, violation: Violation) -> Obstacle:
        party = self.office.parties[self.attendee]
        if violation.fault is Fault.OVERFULL:
            lack = f"has no room for {party.size:,} more" if party.size > 1 else "is full"
            return Obstacle(f"the section {lack}")
        if violation.fault is Fault.SEAT_PIN:
            number = self.office.sections[violation.subject].number
            return Obstacle(f"{party.name} is pinned to section {number}", is_closed=True)
        return Obstacle(Wording(tally).line(violation))


def _newly_broken(before: Tally, after: Tally, entered: Collection[int]) -> Iterator[Violation]:
    """Or made worse, as one of the `entered` sections is if it was too full already."""
    known = {one._replace(units=0): one.units for one in faults.violations(before)}
    for violation in faults.violations(after):
        if violation.fault in (Fault.OVERFULL, Fault.SMALL_ROOM):
            if after.office.section_of(violation.classes[0]) in entered:
                yield violation
        elif violation.units > known.get(violation._replace(units=0), 0):
            yield violation
