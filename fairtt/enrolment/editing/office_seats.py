"""What it does when a student or a group of a workbook's term changes sections."""

from collections.abc import Sequence

import numpy as np

from fairtt.core.editing import Effect
from fairtt.core.errors import plural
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

_OF_SIZE = (Fault.OVERFULL, Fault.SMALL_ROOM)


def seated(timetable: Timetable, attendee: int, sections: Sequence[int]) -> Timetable:
    """In these sections of one offering, and in no other of it."""
    instance = timetable.instance
    tables = tables_of(instance)
    who, taken = timetable.seats.T
    given_up = who == attendee
    given_up[given_up] = (
        tables.offering[tables.section[taken[given_up]]] == tables.offering[sections[0]]
    )
    classes = np.flatnonzero(np.isin(tables.section, sections))
    new = np.column_stack([np.full_like(classes, attendee), classes])
    seats = np.concatenate([timetable.seats[~given_up], new])
    return Timetable(instance, timetable.time, timetable.room, seats)


def places_in_words(problem: Problem, attendance: Attendance, section: int) -> str:
    classes = problem.office.classes_of[section]
    taken = int(attendance.places_taken[classes].max())
    return f"{taken:,} of {plural(problem.instance.classes[classes[0]].limit, 'place')} taken"


class SectionChanges:
    """Of one attendee in one offering.

    They touch only the attendee's week and the sizes of the sections, so other seats are left out.
    """

    def __init__(
        self, problem: Problem, timetable: Timetable, scored: Score, attendee: int, offering: int
    ) -> None:
        self.problem = problem
        self.scored = scored
        self.attendee = attendee
        tables = tables_of(problem.instance)
        who, taken = timetable.seats.T
        is_of_offering = (tables.offering[tables.section] == offering)[taken]
        self._held = set(taken[is_of_offering & (who == attendee)].tolist())
        seats = timetable.seats[is_of_offering | (who == attendee)]
        self._part = Timetable(problem.instance, timetable.time, timetable.room, seats)
        in_all = seated(self._part, attendee, problem.office.offerings[offering].sections)
        self._scope = Scope.paid_by(problem, Attendance(in_all), [attendee])
        before = Tally(problem, self._part, self._scope)
        self._paid = before.by_party()
        self._total = sum(before.penalties().values())
        self._broken = {one._replace(units=0): one.units for one in faults.violations(before)}

    def is_held(self, section: int) -> bool:
        return self._held == set(self.problem.office.classes_of[section])

    def effect(self, section: int) -> Effect:
        total = self.scored.total_penalty
        if self.is_held(section):
            return Effect((), total)
        after = Tally(self.problem, seated(self._part, self.attendee, [section]), self._scope)
        broken = [one for one in faults.violations(after) if self._is_new(one, section)]
        if broken:
            return blocked_by([self._obstacle(after, one) for one in broken])
        stakeholders = self.problem.stakeholder_range
        change = (after.by_party() - self._paid)[stakeholders.start : stakeholders.stop]
        changed = np.flatnonzero(change).tolist()
        penalties = tuple((at, self.scored.allocation[at] + int(change[at])) for at in changed)
        return Effect((), total + sum(after.penalties().values()) - self._total, penalties)

    def _is_new(self, violation: Violation, section: int) -> bool:
        """Or made worse, as a section is that was too full already."""
        if violation.fault in _OF_SIZE:
            return self.problem.office.section_of(violation.classes[0]) == section
        return violation.units > self._broken.get(violation._replace(units=0), 0)

    def _obstacle(self, tally: Tally, violation: Violation) -> Obstacle:
        party = self.problem.office.parties[self.attendee]
        if violation.fault is Fault.OVERFULL:
            lack = f"has no room for {party.size:,} more" if party.size > 1 else "is full"
            return Obstacle(f"the section {lack}")
        if violation.fault is Fault.SEAT_PIN:
            number = self.problem.office.sections[violation.subject].number
            return Obstacle(f"{party.name} is pinned to section {number}", is_closed=True)
        return Obstacle(Wording(tally).line(violation))
