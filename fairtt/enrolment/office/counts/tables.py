"""A workbook's term as the arrays that its scorer reads, made once for each instance."""

from collections import defaultdict

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.enrolment.model.arrays import Lists, integers, per_instance
from fairtt.enrolment.model.instance import Instance
from fairtt.enrolment.model.office import MINUTES_A_DAY, Office
from fairtt.shapes.records import Closure, RoomWish
from fairtt.shapes.rule_table import ClosureKind


class SlotWeights:
    """What each slot weighs to each owner of some closures. A hard closure weighs 1.

    Owners with the same closures share a row, as all the listed students of a group do.
    """

    def __init__(self, office: Office, owners: int, closures: list[Closure]) -> None:
        self.of_owner: dict[int, list[Closure]] = {}
        for closure in closures:
            self.of_owner.setdefault(closure.who, []).append(closure)

        rows: dict[tuple[tuple[tuple[int, ...], int], ...], int] = {(): 0}
        self._row = np.zeros(owners, np.int64)
        for owner, own in self.of_owner.items():
            alike = tuple((closure.periods, closure.weight or 1) for closure in own)
            self._row[owner] = rows.setdefault(alike, len(rows))
        self.is_owner = self._row > 0  # [owner]: it has any of the closures

        weights = np.zeros((len(rows), len(office.slots) * office.width), np.int64)
        for alike, row in rows.items():
            for periods, weight in alike:
                weights[row, list(periods)] += weight
        by_day = weights.reshape(len(rows), -1, office.width)
        # [row, day, slot]: the weight of the slots before this one
        self._before = np.pad(by_day.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        self._closed = by_day > 0  # [row, day, slot]
        self._bits = self._closed @ (1 << np.arange(office.width, dtype=np.int64))  # [row, day]

    def __bool__(self) -> bool:
        return bool(self.of_owner)

    def within(self, owner: Ints, day: Ints, first: Ints, stop: Ints) -> Ints:
        """The weight of the slots from `first` up to, but not including, `stop`."""
        row = self._row[owner]
        return self._before[row, day, stop] - self._before[row, day, first]

    def bits(self, owner: Ints | int, day: Ints) -> Ints:
        """The slots of a day that weigh anything."""
        return self._bits[self._row[owner], day]

    def closed(self, owner: int) -> Bools:
        """[day, slot]"""
        return self._closed[self._row[owner]]


Closures = dict[ClosureKind, SlotWeights]


class Tables:
    """An array over the rooms has one entry more, so that NONE is an index like any other."""

    def __init__(self, instance: Instance) -> None:
        office = instance.office
        assert office is not None
        self.series = integers(office.series_of)  # [class]
        self.section = integers(one.section for one in office.series)[self.series]  # [class]
        self.limit = integers(one.limit for one in instance.classes)  # [class]
        self.classes = Lists([one.classes for one in office.series])  # [series]
        self.spread = integers(one.spread for one in office.series)  # [series]

        self.offering = integers(one.offering for one in office.sections)  # [section]
        self.class_count = integers(map(len, office.classes_of))  # [section]
        self.seats = integers(one.seats for one in office.sections)  # [section]
        self.is_numbered = integers(one.number for one in office.sections) > 0  # [section]

        self.size = integers(party.size for party in office.parties)  # [party]
        self.taught = _taught(office)

        self.capacity = integers([*(room.capacity for room in instance.rooms), 0])  # [room]
        names, self.building = np.unique([*office.buildings, ""], return_inverse=True)  # [room]
        self.is_a_walk = _walks(office, names.tolist())  # [building, building]

        # day * MINUTES_A_DAY + start, of each slot of the week
        self._starts = integers(
            day * MINUTES_A_DAY + slot.start
            for day, slots in enumerate(office.slots)
            for slot in slots
        )
        self._earlier_slots = np.cumsum([0, *map(len, office.slots)])  # [day]

        hard = [closure for closure in office.closures if closure.weight is None]
        self.closures = _by_kind(instance, office, hard)
        self.wishes = _by_kind(instance, office, [one for one in office.closures if one.weight])
        self.breaks = self.closures[ClosureKind.EVERYONE].closed(0)  # [day, slot]
        self.room_wishes: dict[int, list[RoomWish]] = {}  # by series
        for wish in office.room_wishes:
            self.room_wishes.setdefault(wish.course, []).append(wish)

    def slots_begun(self, day: Ints, time: Ints) -> Ints:
        """How many of the day's slots begin before this time."""
        in_week = np.searchsorted(self._starts, day * MINUTES_A_DAY + time)
        return in_week - self._earlier_slots[day]


tables_of = per_instance(Tables)


def _taught(office: Office) -> I64:
    """[row, (teacher, class)], sorted."""
    pairs = {
        (teacher, index)
        for section, classes in zip(office.sections, office.classes_of, strict=True)
        for teacher in office.offerings[section.offering].teachers
        for index in classes
    }
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)


def _walks(office: Office, buildings: list[str]) -> Bools:
    """Between two known buildings for which Travel has no row. The first is the unknown one."""
    walks = ~np.eye(len(buildings), dtype=bool)
    walks[0, :] = False
    walks[:, 0] = False
    place = {name: at for at, name in enumerate(buildings)}
    for one, other, _ in office.travel:
        if one in place and other in place:
            walks[place[one], place[other]] = False
            walks[place[other], place[one]] = False
    return walks


def _by_kind(instance: Instance, office: Office, closures: list[Closure]) -> Closures:
    owners = {
        ClosureKind.EVERYONE: 1,
        ClosureKind.GROUP: len(office.parties),
        ClosureKind.COURSE: len(office.series),
        ClosureKind.START: len(office.series),
        ClosureKind.ROOM: len(instance.rooms) + 1,
    }
    of_kind = defaultdict(list)
    for closure in closures:
        of_kind[closure.kind].append(closure)
    return {kind: SlotWeights(office, owners[kind], of_kind[kind]) for kind in ClosureKind}
