"""A workbook's classes, times, weeks and rules in the office's own words."""

from collections.abc import Iterable

from fairtt.core.errors import plural, some
from fairtt.core.schedule import Span
from fairtt.enrolment.meetings import places_of
from fairtt.enrolment.model.instance import NONE, Instance, Time
from fairtt.enrolment.model.timetable import Timetable
from fairtt.shapes import words
from fairtt.shapes.records import Closure, Rule
from fairtt.tables.clock import clock


def listed(names: Iterable[str]) -> str:
    """As in "Monday, Wednesday and Friday"."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def several(phrases: Iterable[str], most: int = 4) -> str:
    """The first few phrases, which may have commas of their own, and how many more there are."""
    found = list(phrases)
    more = [f"and {len(found) - most:,} more"] if len(found) > most else []
    return "; ".join(found[:most] + more)


class Names:
    """It costs nothing to make. Days and weeks are given as sets of bits, as in a `Time`."""

    def __init__(self, instance: Instance) -> None:
        assert instance.office is not None
        self.instance = instance
        self.office = instance.office

    def class_name(self, index: int) -> str:
        """The classes of a series share its name, since they stand in for each other."""
        return self.course_name(self.office.series_of[index])

    def course_name(self, series: int) -> str:
        """Of what the rules call a course."""
        return self.office.series[series].name

    def offering_name(self, offering: int) -> str:
        return self.instance.courses[offering].id

    def section_name(self, section: int) -> str:
        """As in "section 2 of Chemistry (Lab)", or only the row's name if it has one section."""
        one = self.office.sections[section]
        name = self.offering_name(one.offering)
        return f"section {one.number} of {name}" if one.number else name

    def group_name(self, party: int) -> str:
        """Of any party, with its role."""
        return str(self.office.parties[party])

    def room_name(self, room: int) -> str:
        return "no room" if room == NONE else self.instance.rooms[room].id

    def days_name(self, days: int) -> str:
        return listed(self.office.day_names[day] for day in places_of(days))

    def weeks_name(self, weeks: int) -> str:
        """As in "odd weeks" or "week 3". It is empty for all of the term's weeks."""
        chosen = places_of(weeks)
        if len(chosen) == self.instance.weeks:
            return ""
        return Span(self.instance.weeks, not self.office.has_length).in_words(chosen)

    def in_weeks(self, text: str, weeks: int) -> str:
        """The text, and after it the weeks unless they are all."""
        return ", ".join(filter(None, [text, self.weeks_name(weeks)]))

    def slot_name(self, slot: int, day: int | None = None) -> str:
        """Without a day, as on the longest day."""
        slots = max(self.office.slots, key=len) if day is None else self.office.slots[day]
        if self.office.has_clock:
            return clock(slots[slot].start)
        label = slots[slot].label or str(slot)
        return f"slot {label}" if label.isdigit() else label

    def period_name(self, period: int) -> str:
        day, slot = divmod(period, self.office.width)
        return f"{self.office.day_names[day]} {self.slot_name(slot, day)}"

    def periods_name(self, periods: Iterable[int], most: int = 4) -> str:
        """Whole days and stretches are named as such."""
        width = self.office.width
        slots = self.office.slots
        real = [period for period in periods if period % width < len(slots[period // width])]
        return some((self._stretch_name(*run) for run in words.stretches(real, width)), most)

    def _stretch_name(self, day: int, first: int, last: int) -> str:
        slots = self.office.slots[day]
        if last - first + 1 == len(slots):
            return self.office.day_names[day]
        start = self.period_name(day * self.office.width + first)
        if first == last:
            return start
        end = clock(slots[last].end) if self.office.has_clock else self.slot_name(last, day)
        return f"{start} to {end}"

    def start_name(self, time: Time) -> str:
        """The time of day alone."""
        if self.office.has_clock:
            return clock(time.start)
        day = places_of(time.days)[0]
        return self.slot_name(self.office.slots_within(day, time.start, time.end)[0], day)

    def time_name(self, time: Time) -> str:
        """As in "Monday and Wednesday 09:00, odd weeks"."""
        return self.in_weeks(f"{self.days_name(time.days)} {self.start_name(time)}", time.weeks)

    def place_name(self, timetable: Timetable, index: int) -> str:
        """A class's time, and its room if it has one: "Monday 09:00, odd weeks, in Hall"."""
        time = timetable.time_of(index)
        if time is None:
            return "(not placed)"
        room = int(timetable.room[index])
        where = "" if room == NONE else f", in {self.room_name(room)}"
        return self.time_name(time) + where

    def clash_name(self, timetable: Timetable, one: int, other: int) -> str:
        """When two classes clash: "on Monday 09:00, odd weeks". If travel is why, it says so."""
        time = timetable.time_of(one)
        later = timetable.time_of(other)
        assert time is not None and later is not None
        if later.start < time.start:
            return self.clash_name(timetable, other, one)
        shared = later._replace(days=time.days & later.days, weeks=time.weeks & later.weeks)
        when = f"on {self.time_name(shared)}"
        if later.start < time.end:
            return when
        here, there = timetable.room[[one, other]].tolist()
        unit = "minute" if self.office.has_clock else "slot"
        way = f"from {self.office.buildings[here]} to {self.office.buildings[there]}"
        return (
            f"{when}, with {plural(later.start - time.end, unit)} for the way {way}, "
            f"which takes {self.instance.travel[here, there]}"
        )

    def subject(self, closure: Closure) -> str:
        """Whom the closure is for."""
        return words.subject(self, closure)

    def rule_name(self, rule: Rule) -> str:
        return words.rule_in_words(self, rule)
