"""Where a term or a rule is broken, in the one form in which every count gives it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.enrolment.model.instance import NONE


class Hit(NamedTuple):
    owner: int  # a party, a series, a limit or a relation, as the count says
    units: int  # in each of its weeks
    weeks: int  # as bits
    day: int
    slots: int  # of that day, as bits
    one: int = NONE  # a class
    other: int = NONE  # a second class


class Hits(NamedTuple):
    """Many of them, as arrays of one length."""

    owner: Ints
    units: Ints
    weeks: Ints
    day: Ints
    slots: Ints
    one: Ints
    other: Ints

    @classmethod
    def of(cls, hits: Sequence[Hit]) -> "Hits":
        return cls(*np.array(hits, np.int64).reshape(-1, len(Hit._fields)).T)

    @classmethod
    def joined(cls, parts: Iterable["Hits"]) -> "Hits":
        return cls(*map(np.concatenate, zip(cls.of([]), *parts, strict=True)))

    def where(self, chosen: Bools) -> "Hits":
        rows = np.flatnonzero(chosen)
        return Hits(*(column[rows] for column in self))

    def each(self) -> Iterator[Hit]:
        return map(Hit, *(column.tolist() for column in self))

    def by_owner(self) -> dict[int, list[Hit]]:
        found: dict[int, list[Hit]] = {}
        for hit in self.each():
            found.setdefault(hit.owner, []).append(hit)
        return found

    def mean(self, owners: int, weeks: int, weight: Ints | int = 1) -> I64:
        """[owner]: ceil(sum over the term's weeks of weight x units / weeks)."""
        return weekly(self.sums(owners), weeks, weight)

    def sums(self, owners: int) -> I64:
        """[owner]: the units of all weeks."""
        sums = np.zeros(owners, np.int64)
        if len(self.owner):
            np.add.at(sums, self.owner, self.units * np.bitwise_count(self.weeks))
        return sums


def weekly(sums: I64, weeks: int, weight: Ints | int) -> I64:
    """The penalty for the units of all weeks."""
    return (sums * weight + weeks - 1) // weeks


def weeks_hit(hits: Iterable[Hit]) -> int:
    weeks = 0
    for hit in hits:
        weeks |= hit.weeks
    return weeks


def alike_weeks(sets: Iterable[int]) -> list[int]:
    """The weeks of any of these sets, in parts that each set has wholly or not at all."""
    parts: list[int] = []
    for weeks in set(sets):
        new = weeks & ~sum(parts)
        halves = [half for part in parts for half in (part & weeks, part & ~weeks)]
        parts = [part for part in (*halves, new) if part]
    return sorted(parts)


def ranges(first: Ints, sizes: Ints) -> Ints:
    """The numbers of several ranges, laid end to end."""
    return np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    begins = np.ones(len(keys), bool)
    begins[1:] = keys[1:] != keys[:-1]
    return np.flatnonzero(begins)
