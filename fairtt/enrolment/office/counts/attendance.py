"""Who has which class. It depends on the seats alone, so it still holds when classes move."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fairtt.core.arrays import Ints
from fairtt.enrolment.model.timetable import Timetable
from fairtt.enrolment.office.counts.hits import ranges, run_starts
from fairtt.enrolment.office.counts.tables import tables_of


class Attendance:
    """A *row* is a party and a class that it attends or teaches. The rows are sorted."""

    def __init__(self, timetable: Timetable) -> None:
        self._tables = tables = tables_of(timetable.instance)
        self.party = np.concatenate([timetable.seats[:, 0], tables.taught[:, 0]])  # [row]
        self.taken = np.concatenate([timetable.seats[:, 1], tables.taught[:, 1]])  # [row]
        self._count = np.bincount(self.party, minlength=len(tables.size))  # [party]
        self._first = np.cumsum(self._count) - self._count  # [party]

        size = tables.size[self.party[: len(timetable.seats)]]
        seated = self.taken[: len(timetable.seats)]
        students = np.zeros_like(tables.limit)
        np.add.at(students, seated, size)
        shared_out = students * tables.is_numbered[tables.section]
        self.seats_needed = tables.seats[tables.section] + shared_out  # [class]
        self.places_taken = np.zeros_like(tables.limit)  # [class]: of those that its limit counts
        np.add.at(self.places_taken, seated, np.maximum(size, 1))

    def rows_of(self, parties: Ints) -> Ints:
        return ranges(self._first[parties], self._count[parties])

    def classes_of(self, party: int) -> list[int]:
        first = self._first[party]
        return self.taken[first : first + self._count[party]].tolist()

    @cached_property
    def members(self) -> tuple[Ints, Ints]:
        """Each series with each party that has any class of it, as two arrays; sorted."""
        parties = max(len(self._count), 1)
        keys = np.sort(self._tables.series[self.taken] * parties + self.party)
        series, party = np.divmod(keys[run_starts(keys)], parties)
        return series, party

    def parties_of(self, any_of: Iterable[int]) -> Ints:
        """Those who attend or teach any of these series; sorted."""
        series, party = self.members
        found = [party[slice(*np.searchsorted(series, [one, one + 1]))] for one in set(any_of)]
        return found[0] if len(found) == 1 else np.unique(np.concatenate([party[:0], *found]))
