"""One run of slots for all days, on which a term's classes are drawn at their true times."""

from bisect import bisect_left, bisect_right
from itertools import pairwise

from fairtt.core import schedule
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.office import Slot
from fairtt.tables.clock import clock


class Axis:
    """Its slots are the office's own, if those of different days agree and every class fills its
    slots. Otherwise it is `fine`: it has a slot from each start or end to the next.

    It depends on the instance alone, so that two timetables can be compared slot by slot.
    """

    def __init__(self, instance: Instance) -> None:
        assert instance.office is not None
        self.office = instance.office
        labels = {(one.start, one.end): one.label for day in self.office.slots for one in day}
        own = sorted(labels)
        class_ends = {time.end for time in instance.times}
        overlap = any(end > start for (_, end), (start, _) in pairwise(own))
        self.fine = overlap or not class_ends <= {end for _, end in own}
        if self.fine:
            edges = sorted(class_ends.union(*own))
            self.slots = [Slot(start, end) for start, end in pairwise(edges)]
        else:
            self.slots = [Slot(*times, labels[times]) for times in own]
        self._starts = [slot.start for slot in self.slots]

    def stretch(self, start: int, end: int) -> tuple[int, int]:
        """From the instance's times to the schedule's slots. `slots[at].start` leads back."""
        return bisect_right(self._starts, start) - 1, bisect_left(self._starts, end)

    def drawn(self) -> tuple[schedule.Slot, ...]:
        return tuple(map(self._drawn, self.slots))

    def _drawn(self, slot: Slot) -> schedule.Slot:
        if self.office.has_clock:
            times = (clock(slot.start), clock(slot.end))
            return schedule.Slot(times[0], times, slot.label)
        label = slot.label or str(slot.start)
        return schedule.Slot(f"slot {label}" if label.isdigit() else label)

    def closed(self, periods: set[int]) -> list[schedule.Closed]:
        """Neighbouring slots are one stretch, with the minutes between them."""
        found: list[schedule.Closed] = []
        for period in sorted(periods):
            day, at = divmod(period, self.office.width)
            if at >= len(self.office.slots[day]):
                continue
            slot = self.office.slots[day][at]
            start, end = self.stretch(slot.start, slot.end)
            if at and period - 1 in periods:
                start = found.pop().start
            found.append(schedule.Closed(day, start, end))
        return found

    def outside_slots(self) -> list[schedule.Closed]:
        """What only other days have. A pause, or a stretch too short for a slot, stays blank."""
        shortest = min(slot.end - slot.start for day in self.office.slots for slot in day)
        found = []
        for day, slots in enumerate(self.office.slots):
            stretches = [self.stretch(slot.start, slot.end) for slot in slots]
            if self.fine and stretches:
                stretches = [(stretches[0][0], stretches[-1][1])]
            bounded = [(0, 0), *stretches, (len(self.slots), 0)]
            for (_, start), (end, _) in pairwise(bounded):
                if start < end and self.slots[end - 1].end - self.slots[start].start >= shortest:
                    found.append(schedule.Closed(day, start, end))
        return found
