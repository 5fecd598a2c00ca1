"""Which slots a text names, where the days have slots of their own."""

import re
from collections.abc import Callable, Iterable, Sequence

from fairtt.core.errors import some
from fairtt.tables.clock import UnclearError, clock
from fairtt.tables.slots import Slots


class OwnSlots(Slots):
    """Reads a text for some of the days, and gives periods in place of slots.

    Whether a number is an hour, a label or a count is decided on the whole week, so that it means
    the same on each day. A day that lacks what is named adds nothing, but one day must have it.
    """

    def __init__(self, week: Sequence[Slots], days: Sequence[int], names: Sequence[str]) -> None:
        longest = max(week, key=lambda own: own.count)
        labels = [label for own in week for label in own.labels]
        manner = (longest.remarks, longest.doubts_numbers, longest.is_open)
        super().__init__(longest.count, longest.spans, labels, *manner)
        self.hours = (min(own.hours[0] for own in week), max(own.hours[1] for own in week))
        self.week = week
        self.days = days
        self.names = names
        # The slots of the days in one list, in the order of `_every`.
        spans = [span for day in days for span in week[day].spans]
        labels = [label for day in days for label in week[day].labels]
        self._listed = Slots(len(spans), spans, labels, *manner)
        if len(days) < len(week):
            self._listed.days_named = f"on {some(names[day] for day in days)} the "

    def _each_day(self, slots_of: Callable[[Slots], Iterable[int]]) -> list[int]:
        return [day * self.count + slot for day in self.days for slot in slots_of(self.week[day])]

    def _every(self) -> list[int]:
        return self._each_day(Slots._every)

    def _edge(self, count: int, is_first: bool) -> list[int]:
        return self._each_day(lambda own: own._edge(count, is_first))

    def _choices(self) -> str:
        return self._listed._choices()

    def _overlapped(self, text: str, begins: int, ends: int) -> list[int]:
        periods = self._every()
        return [periods[at] for at in self._listed._overlapped(text, begins, ends)]

    def _part_of_day(self, part: str, text: str) -> list[int]:
        def slots_of(own: Slots) -> list[int]:
            try:
                return own._part_of_day(part, text)
            except UnclearError:
                return []

        return self._some(text, self._each_day(slots_of))

    def _starting(self, text: str) -> list[int]:
        """On any day of the week."""
        readings = self._readings(text)
        return [
            day * self.count + slot
            for day, own in enumerate(self.week)
            for slot, (start, _) in enumerate(own.spans)
            if start in readings
        ]

    def _one(self, text: str, is_certain: bool = False) -> list[int]:
        if self._labelled(text):
            return self._some(text, self._each_day(lambda own: own._labelled(text)))
        number = self._number(text, is_certain)
        if number is None:
            return self._at_time(text)
        return self._some(text, self._each_day(lambda own: own._every()[number : number + 1]))

    def _number(self, text: str, is_certain: bool) -> int | None:
        """That of a slot, counted from 0 on each day."""
        number = self._counted(text)
        if number is None or not 0 <= number < self.count:
            return None
        if not is_certain and self._starting(text):
            hour = clock(self._readings(text)[0])
            raise UnclearError(
                f'"{text}" is ambiguous: it can mean {hour}, or slot {number} counted from 0. '
                f'Write {hour} or "slot {number}".'
            )
        self.remarks.setdefault(
            "slot",
            f"slots are counted from 0 on each day, so slot {number} is a day's slot "
            f"{number + 1} counted from 1. Times, such as {self._name(number)}, leave no doubt.",
        )
        return number

    def _at_time(self, text: str) -> list[int]:
        """Whoever is away at a time also misses the slot that is under way then."""
        starting = [at for at in self._starting(text) if at // self.count in self.days]
        starts = {self.week[at // self.count].spans[at % self.count][0] for at in starting}
        if len(starts) != 1:
            raise UnclearError(f'"{text}" is not one slot: {self._choices()}.')
        time = starts.pop()
        under_way = self._each_day(
            lambda own: (at for at, (start, end) in enumerate(own.spans) if start < time < end)
        )
        if under_way:
            day, slot = divmod(under_way[0], self.count)
            span = "-".join(map(clock, self.week[day].spans[slot]))
            self.remarks.setdefault(
                text,
                f'"{text}" starts no slot on {self.names[day]}, and lies within {span} there. '
                f"Such a slot is {'not open' if self.is_open else 'meant too'}. To be exact, write "
                "a range of times, or name the days.",
            )
        return starting if self.is_open else [*starting, *under_way]

    def _named_range(self, start: str, end: str) -> list[int]:
        earlier = self._before(start, is_included=False)
        periods = [period for period in self._before(end, True) if period not in earlier]
        return self._some(f"{start}-{end}", periods)

    def _before(self, bound: str, is_included: bool) -> list[int]:
        if self._labelled(bound):
            return self._each_day(lambda own: self._before_label(own, bound, is_included))
        number = self._number(bound, is_certain=True)
        if number is None:
            raise UnclearError(f'"{bound}" is not one slot: {self._choices()}.')
        return self._each_day(lambda own: own._every()[: number + is_included])

    def _before_label(self, own: Slots, label: str, is_included: bool) -> Sequence[int]:
        """On a day that lacks the label, its number or else its time tells where it would be."""
        if own._labelled(label):
            return own._before(label, is_included)
        numbers = [_number_within(text) for text in own.labels]
        if (number := _number_within(label)) is not None and any(numbers):
            lower = [at for at, other in enumerate(numbers) if other is not None and other < number]
            return range(lower[-1] + 1 if lower else 0)
        time = min(day.spans[at][0] for day in self.week for at in day._labelled(label))
        return [at for at, (start, _) in enumerate(own.spans) if start < time]


def _number_within(label: str) -> int | None:
    digits = re.search(r"\d{1,9}", label)
    return int(digits[0]) if digits else None
