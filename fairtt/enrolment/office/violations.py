"""Each violation of a workbook's term in a line that names who or what is in the way."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import assert_never

from fairtt.core.errors import plural, some
from fairtt.enrolment.model.instance import Time
from fairtt.enrolment.model.office import Role
from fairtt.enrolment.model.problem import Pin, Problem
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts import faults
from fairtt.enrolment.office.counts.faults import Fault, Violation
from fairtt.enrolment.office.counts.hits import Hit, weeks_hit
from fairtt.enrolment.office.counts.tally import Tally
from fairtt.enrolment.office.words import Names, listed, several
from fairtt.shapes.rule_table import LIMITS, Bounds, ClosureKind

MOST_NAMES = 3  # of parties, in one line


def in_words(problem: Problem, timetable: Timetable) -> Iterator[str]:
    tally = Tally(problem, timetable)
    return map(Wording(tally).line, faults.violations(tally))


class Wording:
    """For the violations of one tally."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally
        self.timetable = tally.timetable
        self.instance = tally.problem.instance
        self.office = tally.office
        self.names = Names(self.instance)

    def line(self, violation: Violation) -> str:
        fault, classes, parties, subject, units, _ = violation
        match fault:
            case Fault.NO_TIME:
                return self._no_time(classes[0])
            case Fault.NO_ROOM:
                return f"{self._class(classes[0])} has no room, and needs one"
            case Fault.WRONG_ROOM:
                return self._wrong_room(classes[0])
            case Fault.SMALL_ROOM:
                return self._small_room(classes[0])
            case Fault.CLOSED:
                return self._closed(violation)
            case Fault.SHARED_ROOM:
                return f"room {self._room(classes[0])} holds {self._both(*classes)}"
            case Fault.CLASH:
                return self._clash(classes, parties)
            case Fault.UNLIKE_WEEKS:
                return self._unlike_weeks(subject, classes)
            case Fault.OVERFULL:
                return self._overfull(subject, classes)
            case Fault.UNMET:
                offering = self.names.offering_name(subject)
                return f"{self._party(parties[0])} takes {offering}, and has no place in it"
            case Fault.UNASKED:
                offering = self.names.offering_name(subject)
                return f"{self._party(parties[0])} has a place in {offering}, and does not take it"
            case Fault.SPLIT:
                return self._split(parties[0], subject)
            case Fault.LIMIT:
                return self._limit(subject)
            case Fault.RELATION:
                return self._relation(subject)
            case Fault.PIN:
                return self._pin(self.tally.problem.pins[subject], classes)
            case Fault.SEAT_PIN:
                return self._seat_pin(parties[0], subject)
            case Fault.CHANGES:
                most = self.tally.problem.max_changes or 0
                changes = plural(most + units, "change")
                return f"it has {changes} from the start, and --max-changes is {most:,}"
        assert_never(fault)

    def _time(self, index: int) -> Time:
        time = self.timetable.time_of(index)
        assert time is not None
        return time

    def _class(self, index: int) -> str:
        return f"{self.names.class_name(index)} on {self.names.time_name(self._time(index))}"

    def _room(self, index: int) -> str:
        return self.names.room_name(int(self.timetable.room[index]))

    def _party(self, party: int) -> str:
        return self.names.group_name(party)

    def _parties(self, parties: Sequence[int]) -> str:
        """A teacher goes by name alone. Students come last, as their group speaks for them."""
        order = (Role.TEACHER, Role.GROUP, Role.STUDENT)
        found = [self.office.parties[party] for party in parties]
        found.sort(key=lambda one: order.index(one.role))
        names = [one.name if one.role is Role.TEACHER else str(one) for one in found]
        return listed(names) if len(names) <= MOST_NAMES else some(names, MOST_NAMES)

    def _both(self, one: int, other: int) -> str:
        when = self.names.clash_name(self.timetable, one, other)
        if self.office.series_of[one] == self.office.series_of[other]:
            return f"{self.names.class_name(one)} twice {when}"
        return f"both {self.names.class_name(one)} and {self.names.class_name(other)} {when}"

    def _no_time(self, index: int) -> str:
        series = self.office.series[self.office.series_of[index]]
        if len(series.classes) == 1:
            return f"{series.name} has no time"
        return f"one of the {len(series.classes)} lectures of {series.name} has no time"

    def _wrong_room(self, index: int) -> str:
        rooms = self.instance.classes[index].rooms
        where = f"{self._class(index)} is in room {self._room(index)}"
        if not rooms:
            return f"{where}, and needs no room"
        return f"{where}, and may use only {some(map(self.names.room_name, rooms), 4)}"

    def _small_room(self, index: int) -> str:
        students = plural(int(self.tally.attendance.seats_needed[index]), "student")
        room = self.instance.rooms[self.timetable.room[index]]
        return f"{self._class(index)} has {students}, and room {room.id} seats {room.capacity:,}"

    def _closed(self, violation: Violation) -> str:
        index = violation.classes[0]
        held = f"{self.names.class_name(index)} is on {self.names.time_name(self._time(index))}"
        match violation.closure:
            case ClosureKind.EVERYONE:
                return f"{held}, at a time that is closed to everyone"
            case ClosureKind.ROOM:
                return f"{held}, when its room {self._room(index)} is closed"
            case ClosureKind.START:
                return f"{held}, when it may not start"
            case ClosureKind.GROUP:
                verb = "is" if len(violation.parties) == 1 else "are"
                return f"{held}, when {self._parties(violation.parties)} {verb} unavailable"
        return f"{held}, when it is unavailable"

    def _clash(self, classes: Sequence[int], parties: Sequence[int]) -> str:
        one, other = classes
        if not parties:
            when = self.names.clash_name(self.timetable, one, other)
            return f"{self.names.class_name(one)} is held twice {when}"
        teachers = [party for party in parties if party in self.office.teachers]
        groups = [party for party in parties if party not in self.office.teachers]
        who = [
            f"{self._parties(found)} {for_one if len(found) == 1 else for_many}"
            for found, for_one, for_many in (
                (teachers, "teaches", "teach"),
                (groups, "attends", "attend"),
            )
            if found
        ]
        return f"{' and '.join(who)} {self._both(one, other)}"

    def _unlike_weeks(self, section: int, classes: Sequence[int]) -> str:
        times = filter(None, map(self.timetable.time_of, classes))
        places = several(map(self.names.time_name, times))
        return f"{self.names.section_name(section)} must keep to the same weeks, but is on {places}"

    def _overfull(self, section: int, classes: Sequence[int]) -> str:
        taken = int(self.tally.attendance.places_taken[list(classes)].max())
        limit = self.instance.classes[classes[0]].limit
        name = self.names.section_name(section)
        return f"{name} has {plural(taken, 'student')}, and holds {limit:,}"

    def _sections_taken(self, attendee: int, offering: int) -> list[int]:
        taken = set(map(self.office.section_of, self.tally.attendance.classes_of(attendee)))
        return [one for one in self.office.offerings[offering].sections if one in taken]

    def _split(self, attendee: int, offering: int) -> str:
        sections = self._sections_taken(attendee, offering)
        who = self._party(attendee)
        if len(sections) == 1:
            return f"{who} attends only a part of {self.names.section_name(sections[0])}"
        numbers = listed(str(self.office.sections[one].number) for one in sections)
        name = self.names.offering_name(offering)
        return f"{who} is in sections {numbers} of {name}, and must take one of them, whole"

    @cached_property
    def _limit_hits(self) -> dict[int, list[Hit]]:
        return self.tally.limits.by_owner()

    @cached_property
    def _relation_hits(self) -> dict[int, list[Hit]]:
        return self.tally.relations.by_owner()

    def _limit(self, number: int) -> str:
        limit = self.office.limits[number]
        hits = self._limit_hits[number]
        broken = f"{self.names.rule_name(limit)} is broken, by {_in_the_worst_week(hits)}"
        if LIMITS[limit.kind].measure.bounds is Bounds.EACH_DAY:
            broken += f", on {self.names.days_name(sum({1 << hit.day for hit in hits}))}"
        return self.names.in_weeks(broken, weeks_hit(hits))

    def _relation(self, number: int) -> str:
        relation = self.office.relations[number]
        hits = self._relation_hits[number]
        broken = f"{self.names.rule_name(relation)} is broken, by {_in_the_worst_week(hits)}"
        places = [
            f"{self.names.class_name(index)} on {self.names.place_name(self.timetable, index)}"
            for series in dict.fromkeys(relation.courses)
            for index in self.office.series[series].classes
            if self.timetable.time_of(index)
        ]
        return f"{self.names.in_weeks(broken, weeks_hit(hits))} ({several(places)})"

    def _pin(self, pin: Pin, classes: Sequence[int]) -> str:
        wanted = []
        if pin.times:
            options = self.instance.classes[classes[0]].times
            times = [self.instance.times[options[at]] for at in pin.times]
            # A pin that leaves the weeks open is named without them.
            weeks = times[0].weeks if len(times) == 1 else (1 << self.instance.weeks) - 1
            wanted.append(self.names.time_name(times[0]._replace(weeks=weeks)))
        if pin.room is not None:
            room = self.names.room_name(pin.room)
            wanted.append(room if pin.room < 0 else f"room {room}")
        placed = [index for index in classes if self.timetable.time_of(index)]
        places = several(self.names.place_name(self.timetable, index) for index in placed)
        actual = f"is on {places}" if placed else "has no time"
        return (
            f"{self.names.course_name(pin.series)} is pinned to {' in '.join(wanted)}, but {actual}"
        )

    def _seat_pin(self, attendee: int, section: int) -> str:
        taken = self._sections_taken(attendee, self.office.sections[section].offering)
        actual = f"is in section {self.office.sections[taken[0]].number}" if taken else "is in none"
        pinned = self.names.section_name(section)
        return f"{self._party(attendee)} is pinned to {pinned}, but {actual}"


def _in_the_worst_week(hits: list[Hit]) -> int:
    """The units of one rule, whose hits' sets of weeks are equal or have no week in common."""
    sets = {hit.weeks for hit in hits}
    return max(sum(hit.units for hit in hits if hit.weeks == weeks) for weeks in sets)
