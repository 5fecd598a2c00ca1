"""A group's week as the scorer sees it, for the counts of the limits in `rule_table`."""

from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

WALKING_MINUTES = 10  # between two slots, which is time enough to change building


class Day(NamedTuple):
    busy: Sequence[int]  # slots, in order
    closed: Sequence[bool]  # per slot
    lectures: int
    sites: Sequence[tuple[int, str]]  # each busy slot whose building is known, with it
    loads: Sequence[int]  # per busy slot: the lectures that are held in it
    rooms: frozenset[int]

    def free_between(self, first: int, last: int) -> int:
        return sum(s not in self.busy and not self.closed[s] for s in range(first, last))

    @property
    def gaps(self) -> int:
        return self.free_between(self.busy[0], self.busy[-1])

    @property
    def late(self) -> int:
        return self.free_between(0, self.busy[0])

    @property
    def span(self) -> int:
        return self.busy[-1] - self.busy[0] + 1

    @property
    def runs(self) -> list[int]:
        together = groupby(enumerate(self.busy), lambda pair: pair[1] - pair[0])
        return [len(list(run)) for _, run in together]

    @property
    def walks(self) -> list[int]:
        """The slots that each change of building has for the way."""
        return [b - a - 1 for (a, here), (b, there) in pairwise(self.sites) if here != there]


Week = dict[int, Day]  # the days with lectures, by their number
# From a week and a limit's value to the units by which the limit is broken, by day.
LimitCount = Callable[[Week, int], dict[int, int]]


def each_day(excess: Callable[[Day, int], int]) -> LimitCount:
    """The count of a limit on every day with lectures. An excess below 1 breaks nothing."""

    def count(week: Week, value: int) -> dict[int, int]:
        daily = {number: excess(day, value) for number, day in week.items()}
        return {number: units for number, units in daily.items() if units > 0}

    return count


def whole_week(excess: Callable[[Sequence[Day], int], int]) -> LimitCount:
    """The count of a limit on the week. Its excess falls on the last day with lectures."""

    def count(week: Week, value: int) -> dict[int, int]:
        units = excess(list(week.values()), value)
        return {max(week, default=0): units} if units > 0 else {}

    return count
