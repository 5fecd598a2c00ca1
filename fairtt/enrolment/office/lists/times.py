"""Which of a section's times the cells of a list mean. What cannot be read raises UnclearError."""

from functools import cached_property
from typing import NamedTuple

from fairtt.core.errors import some
from fairtt.enrolment.model.instance import Instance, Time
from fairtt.enrolment.office.lists.cells import OPEN, Cells, hours_cells, office_of, slot_cell
from fairtt.enrolment.office.words import Names, places_of
from fairtt.tables.cells import whole_number
from fairtt.tables.clock import NOON, UnclearError, clock, ends_of, may_be_afternoon, minutes
from fairtt.tables.days import Days
from fairtt.tables.slots import Slots
from fairtt.tables.weeks import parse_weeks

Options = dict[int, Time]  # by their places in a class's own times


class When(NamedTuple):
    days: int
    start: int
    ends: tuple[int, ...]  # each that End can mean; none if it is empty
    duration: int | None  # in slots
    weeks: str  # as typed


def _readings(text: str) -> list[int]:
    """The times of day that it can mean, the literal ones first."""
    literal = minutes(text)
    afternoon = [minute + NOON for minute in literal if minute < NOON]
    return literal + afternoon if may_be_afternoon(text) else literal


class TimeFinder:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.office = office_of(instance)
        self.names = Names(instance)
        self.remarks: dict[str, str] = {}  # by topic: what was assumed
        self._days = Days(instance.days, self.office.day_names, self.remarks)

    def when(self, cells: Cells) -> When | None:
        """None for a row without a time."""
        start = cells.start if cells.start not in OPEN else cells.slot
        end = cells.end
        if cells.day in OPEN and start in OPEN:
            return None
        if cells.day in OPEN or start in OPEN:
            raise UnclearError("a time needs both a Day and a Start.")
        days = sorted(set(self._days.read(cells.day)))
        slots = self.office.slots[days[0]]
        stretch = ends_of(start)
        if len(stretch) == 2 and all(stretch) and all(start != slot.label for slot in slots):
            start = stretch[0]
            end = stretch[1] if end in OPEN else end
        first = self._start(days[0], start, is_time=cells.start not in OPEN)
        has_both = cells.start not in OPEN and cells.slot not in OPEN
        if has_both and self._slots(days[0], cells.slot)[0] != first:
            raise UnclearError(f'Start is "{start}" and Slot is "{cells.slot}". Give one of them.')
        return When(
            days=sum(1 << day for day in days),
            start=slots[first].start,
            ends=() if end in OPEN else self._ends(days[0], end),
            duration=whole_number(cells.duration),
            weeks="" if cells.weeks in OPEN else cells.weeks,
        )

    @cached_property
    def _written(self) -> dict[tuple[int, str], int]:
        """Each slot, by its day and its cell."""
        return {
            (day, slot_cell(self.office, day, slot)): slot
            for day, slots in enumerate(self.office.slots)
            for slot in range(len(slots))
        }

    def _slots(self, day: int, text: str) -> list[int]:
        if (day, text) in self._written:
            return [self._written[day, text]]
        slots = self.office.slots[day]
        spans = [slot[:2] for slot in slots] if self.office.has_clock else []
        labels = [slot.label for slot in slots] if any(slot.label for slot in slots) else []
        reader = Slots(len(slots), spans, labels, self.remarks, doubts_numbers=False, is_open=False)
        try:
            return reader.read(text)
        except UnclearError as cause:
            raise UnclearError(f"on {self.office.day_names[day]}, {cause}") from None

    def _slot(self, day: int, text: str) -> int:
        found = self._slots(day, text)
        if len(found) != 1:
            raise UnclearError(f'"{text}" is not one slot. Give each meeting its own row.')
        return found[0]

    def _start(self, day: int, text: str, is_time: bool) -> int:
        """Under Start a bare number is an hour, though under Slot it may count the slots."""
        if is_time and self.office.has_clock:
            slots = self.office.slots[day]
            for minute in _readings(text):
                if found := [at for at, slot in enumerate(slots) if slot.start == minute]:
                    return found[0]
            text = clock(minutes(text)[0]) if text.isdecimal() and minutes(text) else text
        return self._slot(day, text)

    def _ends(self, day: int, text: str) -> tuple[int, ...]:
        slots = self.office.slots[day]
        is_label = any(text == slot.label for slot in slots)
        ends = _readings(text) if self.office.has_clock else []
        if is_label or not ends:
            ends.append(slots[self._slot(day, text)].end)
        return tuple(ends)

    def options(self, series: int) -> Options:
        own = self.instance.classes[self.office.series[series].classes[0]].times
        return {option: self.instance.times[at] for option, at in enumerate(own)}

    def has_pattern(self, section: int) -> bool:
        """Whether its rows are the days of one class."""
        series = self.office.sections[section].series[0]
        return any(time.days.bit_count() > 1 for time in self.options(series).values())

    def has_length(self, time: Time, when: When) -> bool:
        """End may also be that of the last slot, which a length in minutes need not fill."""
        day = places_of(time.days)[0]
        slots = self.office.slots_within(day, time.start, time.end)
        ends = {time.end, self.office.slots[day][slots[-1]].end}
        ends_alike = not when.ends or not ends.isdisjoint(when.ends)
        return ends_alike and when.duration in (None, len(slots))

    def weeks(self, text: str) -> tuple[int, ...]:
        try:
            return parse_weeks(text).choices(self.instance.weeks)
        except UnclearError as cause:
            raise UnclearError(f"under Weeks, {cause}") from None

    def in_weeks(self, series: int, options: Options, when: When) -> Options:
        """Those that the cell allows. An empty one allows all."""
        if not when.weeks:
            return options
        allowed = self.weeks(when.weeks)
        if kept := {option: time for option, time in options.items() if time.weeks in allowed}:
            return kept
        raise UnclearError(
            f'Weeks is "{when.weeks}", but the workbook has {self.names.course_name(series)} in '
            f"{self.weeks_in_words(options)}."
        )

    def weeks_in_words(self, options: Options) -> str:
        choices = dict.fromkeys(self.names.weeks_name(time.weeks) for time in options.values())
        return " or ".join(choice or "every week" for choice in choices)

    def fits(self, section: int, when: When) -> bool:
        """Whether the section may have a meeting just so."""
        try:
            weeks = self.weeks(when.weeks)
        except UnclearError:
            return False
        return any(
            time.start == when.start and time.weeks in weeks and self.has_length(time, when)
            for series in self.office.sections[section].series
            for time in self.options(series).values()
            if time.days & when.days
        )

    def find(self, section: int, when: When, some_days: bool = False) -> tuple[int, Options]:
        """The series, and its times that differ in their weeks alone.

        With `some_days`, the days need only be enough to tell a pattern.
        """
        every = self.office.sections[section].series
        found = {}
        for series in every:
            options = self._starting(series, when, some_days)
            if len(every) > 1:
                options = {at: time for at, time in options.items() if self.has_length(time, when)}
            if options:
                found[series] = options
        if not found:
            raise UnclearError(self._why_not(section, when, some_days))
        if len(found) > 1:
            raise UnclearError(
                f"{self.names.section_name(section)} has lectures of several lengths. Say under "
                "End which one this is."
            )
        return found.popitem()

    def _starting(self, series: int, when: When, some_days: bool) -> Options:
        options = {at: t for at, t in self.options(series).items() if t.start == when.start}
        exact = {at: time for at, time in options.items() if time.days == when.days}
        if exact or not some_days:
            return exact
        wider = {at: time for at, time in options.items() if time.days & when.days == when.days}
        if len(patterns := dict.fromkeys(time.days for time in wider.values())) > 1:
            choices = "; or ".join(map(self.names.days_name, patterns))
            raise UnclearError(f"these days can mean {choices}. Give a row for each day.")
        return wider

    def _why_not(self, section: int, when: When, some_days: bool) -> str:
        name = self.names.section_name(section)
        days = self.names.days_name(when.days)
        every = self.office.sections[section].series
        times = [time for series in every for time in self.options(series).values()]
        shown = when.days if some_days else -1
        on_days = [time for time in times if time.days & shown == when.days]
        if not on_days:
            choices = dict.fromkeys(self.names.days_name(time.days) for time in times)
            advice = " Give a row for each day of one pattern." * self.has_pattern(section)
            return f"{name} is listed on {days}, but meets on {'; or '.join(choices)}.{advice}"
        day = places_of(when.days)[0]
        starting = [time for time in on_days if time.start == when.start] or on_days
        hours = dict.fromkeys("-".join(hours_cells(self.office, time, day)) for time in starting)
        return f"{name} does not fit there. On {days} it can be at {some(hours, 12)}."
