"""Between timetables and the kernels' placements: see `layout.State`."""

from dataclasses import dataclass

import numpy as np

from fairtt.core.arrays import U16, Ints, Records
from fairtt.enrolment.engine.office.layout import NONE, Tables
from fairtt.enrolment.engine.office.options import Choices
from fairtt.enrolment.engine.office.order import Order
from fairtt.enrolment.model.arrays import find, integers
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.timetable import Timetable


@dataclass(eq=False)
class Placements:
    instance: Instance
    order: Order
    tables: Tables
    seats: Records
    time_choices: list[Choices]  # for each class
    room_choices: list[Choices]

    def __post_init__(self) -> None:
        self.count = len(self.tables.classes)
        self._first_sibling = self.tables.sections["first_sibling"][self.seats["section"]]

    def timetable_of(self, placement: U16) -> Timetable:
        count = self.count
        classes = integers(self.order.classes)
        time = np.zeros(count, np.int64)
        room = np.zeros(count, np.int64)
        time[classes] = _chosen(self.time_choices, placement[:count])
        room[classes] = _chosen(self.room_choices, placement[count : 2 * count])
        attends = ~self.tables.parties["is_teacher"][self.seats["party"]]
        sections = self.tables.sections[(self._first_sibling + placement[2 * count :])[attends]]
        sizes = sections["end_class"] - sections["first_class"]
        taken = np.repeat(sections["end_class"] - np.cumsum(sizes), sizes) + np.arange(sizes.sum())
        attendees = np.repeat(self.seats["party"][attends], sizes)
        return Timetable(self.instance, time, room, np.column_stack([attendees, classes[taken]]))

    def placement_of(self, timetable: Timetable | None, seed: int = 0) -> U16:
        """What the timetable lacks, or may not have, is filled in with no regard for any rule."""
        count = self.count
        times = np.full(count, NONE)
        rooms = np.full(count, NONE)
        sections = np.full(len(self.seats), NONE)
        if timetable is not None:
            for index, source in enumerate(self._sources(timetable)):
                times[index], rooms[index] = self._options_of(timetable, index, source)
            sections = self._sections_in(timetable)
        random = np.random.default_rng(seed)
        self._fill_times(times, random)
        sections = np.where(self.seats["is_free"], sections, self.seats["section"])
        self._fill_sections(sections, random)
        parts = (times, np.maximum(rooms, 0), sections - self._first_sibling)
        return np.concatenate(parts).astype(np.uint16)

    def set_homes(self, start: Timetable) -> None:
        classes = self.tables.classes
        for index, source in enumerate(self._sources(start)):
            if start.time[source] != NONE:
                classes["home_time"][index] = self.instance.classes[source].times[
                    start.time[source]
                ]
                classes["home_room"][index] = start.room[source] % len(self.tables.rooms)
        self.seats["home"] = self._sections_in(start)

    def _options_of(self, timetable: Timetable, index: int, source: int) -> tuple[int, int]:
        time = _place(self.time_choices[index], int(timetable.time[source]))
        return time, _place(self.room_choices[index], int(timetable.room[source]))

    def _sources(self, timetable: Timetable) -> list[int]:
        """For each class, the timetable's class of its series that stands for it.

        Pinned classes come first in a series, and each takes the one that suits it best.
        """
        sources = []
        for first, end in self.tables.series[["first_class", "end_class"]].tolist():
            left = self.order.classes[first:end]
            for index in range(first, end):
                options = [self._options_of(timetable, index, source) for source in left]
                lacks = [(time == NONE, room == NONE) for time, room in options]
                sources.append(left.pop(lacks.index(min(lacks))))
        return sources

    def _sections_in(self, timetable: Timetable) -> Ints:
        """[seat]: its section, or NONE."""
        tables = self.tables
        width = len(tables.sections)
        section_of = np.zeros(self.count, np.int64)
        section_of[self.order.classes] = tables.series["section"][tables.classes["series"]]
        attendees, classes = timetable.seats.astype(np.int64).T
        taken = section_of[classes]
        keys, first = np.unique(
            attendees * width + tables.sections["first_sibling"][taken], return_index=True
        )
        wanted = self.seats["party"].astype(np.int64) * width + self._first_sibling
        places, is_seated = find(keys, wanted)
        sections = np.full(len(self.seats), NONE)
        sections[is_seated] = taken[first[places[is_seated]]]
        return sections

    def _fill_times(self, times: Ints, random: np.random.Generator) -> None:
        """In the weeks of the section's other classes, where it can."""
        tables = self.tables
        weeks_of = tables.times["weeks"][tables.time_options["time"]]
        for first, end in tables.sections[["first_class", "end_class"]].tolist():
            if (times[first:end] != NONE).all():
                continue
            weeks = 0
            for index in sorted(range(first, end), key=lambda index: times[index] == NONE):
                own = weeks_of[self.time_choices[index].first : self.time_choices[index].end]
                if times[index] == NONE:
                    alike = np.flatnonzero((own == weeks) | (weeks not in own))
                    times[index] = alike[random.integers(len(alike))]
                weeks = own[times[index]]

    def _fill_sections(self, sections: Ints, random: np.random.Generator) -> None:
        """The largest attendees first, each into the emptiest section."""
        tables = self.tables
        places = tables.parties["places"][self.seats["party"]]
        is_seated = sections != NONE
        taken = np.bincount(sections[is_seated], places[is_seated], len(tables.sections)).tolist()
        ends = tables.sections["end_sibling"].tolist()
        waiting = random.permutation(np.flatnonzero(~is_seated))
        for seat in waiting[np.argsort(-places[waiting], kind="stable")].tolist():
            first = int(self._first_sibling[seat])
            emptiest = min(range(first, ends[first]), key=taken.__getitem__)
            sections[seat] = emptiest
            taken[emptiest] += int(places[seat])


def _chosen(choices: list[Choices], places: U16) -> list[int]:
    return [own.values[place] for own, place in zip(choices, places.tolist(), strict=True)]


def _place(choices: Choices, value: int) -> int:
    return choices.values.index(value) if value in choices.values else NONE
