"""Splits groups into parts where they cannot attend a row's sections whole.

A part is only ever cut further, so what fitted the sections of an earlier row still does.
"""

import heapq
from collections.abc import Sequence

from fairtt.workbook import packing
from fairtt.workbook.headcount import shares

LARGE = 1.5  # even shares; without a Max size, a larger group is too large for one section
UNEVEN = 1.2  # even shares; rather than let a section grow beyond it, parts are cut again


class Parts:
    """The sizes of each group's parts. An unknown size is 0, and takes one place."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.of = [[size] for size in sizes]

    def places(self, groups: Sequence[int], students: int = 0) -> list[int]:
        """What each attendee takes."""
        return [max(size, 1) for group in groups for size in self.of[group]] + [1] * students

    def fewest_sections(self, groups: Sequence[int], students: int, limit: int) -> int:
        whole = self.places([group for group in groups if not self._is_loose(group, limit)])
        sections = max(packing.even_share(sum(self.places(groups, students)), limit), 1)
        while not packing.fits(whole, sections, limit):
            sections += 1
        return sections

    def fit(self, groups: Sequence[int], students: int, sections: int, limit: int | None) -> None:
        if not groups:
            return
        places = sum(self.places(groups, students))
        share = packing.even_share(places, sections)
        largest = limit or int(LARGE * share)
        before = {group: self.of[group] for group in groups}
        for group in groups:
            if len(self.of[group]) == 1 and (size := self.of[group][0]) > largest:
                count = packing.even_share(size, limit) if limit else round(size / share)
                self.of[group] = shares(size, count)
        self._fill(groups, students, sections, before)
        loose = [group for group in groups if self._is_loose(group, largest)]
        whole = self.places([group for group in groups if not self._is_loose(group, largest)])
        level = max(share, packing.least_limit(whole, sections))
        if limit and level > limit:
            return  # there are too few places, which `check` explains
        if not packing.fits(self.places(groups, students), sections, limit or int(UNEVEN * level)):
            for group in loose:
                self.of[group] = before[group]
            self._pour(loose, packing.loads_of(whole, sections, level) or [0] * sections, level)
            self._fill(groups, students, sections, {})

    def _is_loose(self, group: int, largest: int) -> bool:
        """Whether it is split in any case."""
        return len(self.of[group]) > 1 or self.of[group][0] > largest

    def _fill(
        self, groups: Sequence[int], students: int, sections: int, before: dict[int, list[int]]
    ) -> None:
        """Makes an attendee for each section. A group that was whole `before` gets even parts."""

        def largest_part(group: int) -> float:
            """One of unknown size comes after those that can be halved, the least split first."""
            return max(self.of[group]) or 1.5 + 1 / (1 + len(self.of[group]))

        for _ in range(sections - len(self.places(groups, students))):
            group = max(groups, key=largest_part)
            parts = sorted(self.of[group], reverse=True)
            if parts[0] == 1:
                return
            if len(before.get(group, ())) == 1:
                self.of[group] = shares(sum(parts), len(parts) + 1)
            else:
                self.of[group] = sorted([*shares(parts[0], 2), *parts[1:]], reverse=True)

    def _pour(self, groups: list[int], loads: list[int], level: int) -> None:
        """Puts each part into the emptiest section, and cuts off what goes above the level."""
        waiting = sorted((size, group) for group in groups for size in self.of[group])[::-1]
        heapq.heapify(loads)
        for group in groups:
            self.of[group] = []
        for size, group in waiting:
            left = size
            while True:
                part = min(left, max(level - loads[0], 1))
                heapq.heapreplace(loads, loads[0] + max(part, 1))
                self.of[group].append(part)
                left -= part
                if not left:
                    break
        for group in groups:
            self.of[group].sort(reverse=True)
