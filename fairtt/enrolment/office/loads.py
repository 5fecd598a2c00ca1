"""How much of a week some classes need at the least, and how much of it they can reach."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.office.openings import Openings, union
from fairtt.enrolment.office.words import places_of


class Load(NamedTuple):
    """Of one class, whichever of its times it has."""

    slots: Ints  # [span]: at least
    meetings: Ints  # [span]: at least
    shortest: int  # the slots of a meeting, at least
    stretches: frozenset[int]  # the periods of each meeting that it could have


class Excess(NamedTuple):
    needed: int
    offered: int
    span: int  # a set of weeks


class Loads:
    """A *span* is a week, or two weeks in a row, in which a fortnightly class is sure to meet."""

    def __init__(self, openings: Openings) -> None:
        self.openings = openings
        instance = openings.instance
        patterns = sorted({time.weeks for time in instance.times})
        spans = [1 << week for week in range(instance.weeks)]
        spans += [3 << week for week in range(instance.weeks - 1)]
        different: dict[tuple[int, ...], int] = {}
        for span in spans:
            shares = [(weeks & span).bit_count() for weeks in (span, *patterns)]
            different.setdefault(tuple(shares), span)
        self.spans = list(different.values())
        self._alike: dict[tuple[int, ...], int] = {}  # classes with the same times share a load
        self._loads: list[Load] = []
        self._place_of = [self._add(times) for times in openings.times]

    def _add(self, times: tuple[int, ...]) -> int:
        if times not in self._alike:
            self._alike[times] = len(self._loads)
            self._loads.append(self._load(times))
        return self._alike[times]

    def _load(self, times: tuple[int, ...]) -> Load:
        if not times:  # which is a shortage of its own
            nothing = np.zeros(len(self.spans), np.int64)
            return Load(nothing, nothing, 1, frozenset())
        covers = [self.openings.covers[time] for time in times]
        patterns = [self.openings.instance.times[time].weeks for time in times]
        weeks = np.array([[(own & span).bit_count() for own in patterns] for span in self.spans])
        stretches = frozenset(meeting for cover in covers for meeting in cover.meetings)
        return Load(
            slots=(weeks * [cover.periods.bit_count() for cover in covers]).min(axis=1),
            meetings=(weeks * [len(cover.meetings) for cover in covers]).min(axis=1),
            shortest=min(stretch.bit_count() for stretch in stretches),
            stretches=stretches,
        )

    def of(self, classes: Iterable[int]) -> list[Load]:
        """Classes with the same times come as one."""
        places, counts = np.unique([self._place_of[at] for at in classes], return_counts=True)
        loads = [self._loads[place] for place in places.tolist()]
        return [
            load._replace(slots=count * load.slots, meetings=count * load.meetings)
            for load, count in zip(loads, counts.tolist(), strict=True)
        ]

    def of_any(self, sections: Sequence[int]) -> list[Load]:
        """Of whichever of these sections is attended."""
        classes_of = self.openings.office.classes_of
        each = [self.of(classes_of[section]) for section in sections]
        if len(each) == 1:
            return each[0]
        every = [load for loads in each for load in loads]
        least = Load(
            slots=np.min([np.sum([one.slots for one in own], axis=0) for own in each], axis=0),
            meetings=np.min(
                [np.sum([one.meetings for one in own], axis=0) for own in each], axis=0
            ),
            shortest=min(load.shortest for load in every),
            stretches=frozenset().union(*(load.stretches for load in every)),
        )
        return [least]

    def too_many_slots(self, loads: Sequence[Load], hosts: Sequence[int]) -> Excess | None:
        """A *host* holds one class at a time, and is given by the periods closed to it."""
        for at, span in enumerate(self.spans):
            present = [load for load in loads if load.slots[at]]
            periods = periods_of(present)
            offered = span.bit_count() * sum((periods & ~closed).bit_count() for closed in hosts)
            needed = int(sum(load.slots[at] for load in present))
            if needed > offered:
                return Excess(needed, offered, span)
        return None

    def too_many_meetings(self, loads: Sequence[Load], hosts: Sequence[int]) -> Excess | None:
        for at, span in enumerate(self.spans):
            present = [load for load in loads if load.meetings[at]]
            stretches = frozenset().union(*(load.stretches for load in present))
            fit = {closed: _most_in_turn(stretches, closed) for closed in set(hosts)}
            offered = span.bit_count() * sum(fit[closed] for closed in hosts)
            needed = int(sum(load.meetings[at] for load in present))
            if needed > offered:
                return Excess(needed, offered, span)
        return None

    def when(self, span: int) -> str:
        """As in " in odd weeks". It is empty where all weeks are alike."""
        weeks = places_of(span)
        if len(weeks) == 2:
            has_length = self.openings.office.has_length
            return f" in weeks {weeks[0] + 1} and {weeks[1] + 1}" if has_length else " a fortnight"
        if len({time.weeks for time in self.openings.instance.times}) == 1:
            return ""
        return f" in {self.openings.names.weeks_name(span)}"


def periods_of(loads: Iterable[Load]) -> int:
    stretches = frozenset().union(*(load.stretches for load in loads))
    return union(stretches)


def _most_in_turn(stretches: Iterable[int], closed: int) -> int:
    """How many fit without overlapping. Taking the one that ends first is never a mistake."""
    count = 0
    taken = closed
    for stretch in sorted(stretches, key=int.bit_length):
        if not stretch & taken:
            count += 1
            taken |= stretch
    return count
