"""How far a group's week is beyond a limit, as the scorer counts it."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from fairtt.curriculum.model.shapes import Limit


class Day(NamedTuple):
    busy: Sequence[int]  # slots, in order
    closed: Sequence[bool]  # per slot
    lectures: int
    sites: Sequence[tuple[int, str]]  # each busy slot whose building is known, with it

    def free_between(self, first: int, last: int) -> int:
        return sum(s not in self.busy and not self.closed[s] for s in range(first, last))

    @property
    def gaps(self) -> int:
        return self.free_between(self.busy[0], self.busy[-1])

    @property
    def late(self) -> int:
        return self.free_between(0, self.busy[0])

    @property
    def runs(self) -> list[int]:
        together = groupby(enumerate(self.busy), lambda pair: pair[1] - pair[0])
        return [len(list(run)) for _, run in together]

    @property
    def walks(self) -> list[int]:
        """The slots that each change of building has for the way."""
        return [b - a - 1 for (a, here), (b, there) in pairwise(self.sites) if here != there]


def excess(limit: Limit, week: dict[int, Day]) -> dict[int, int]:
    """Units by day. `week` has the days with lectures; a week's excess falls on its last."""
    weekly = _weekly(limit, list(week.values()))
    if weekly is not None:
        return {max(week, default=0): weekly} if weekly > 0 else {}
    daily = {number: _daily(limit, day) for number, day in week.items()}
    return {number: units for number, units in daily.items() if units > 0}


def _weekly(limit: Limit, days: Sequence[Day]) -> int | None:
    match limit.kind:
        case "max days":
            return len(days) - limit.value
        case "min days":
            return limit.value - len(days)
        case "max gaps a week":
            return sum(day.gaps for day in days) - limit.value
        case "max late slots a week":
            return sum(day.late for day in days) - limit.value
        case "max building changes a week":
            return sum(len(day.walks) for day in days) - limit.value
    return None


def _daily(limit: Limit, day: Day) -> int:
    match limit.kind:
        case "max slots a day":
            return len(day.busy) - limit.value
        case "min slots a day":
            return limit.value - len(day.busy)
        case "max slots in a row":
            return sum(max(run - limit.value, 0) for run in day.runs)
        case "max gaps a day":
            return day.gaps - limit.value
        case "max span a day":
            return day.busy[-1] - day.busy[0] + 1 - limit.value
        case "max late slots a day":
            return day.late - limit.value
        case "max lectures a day":
            return day.lectures - limit.value
        case "max building changes a day":
            return len(day.walks) - limit.value
        case "min slots between buildings":
            return sum(slots < limit.value for slots in day.walks)
    raise AssertionError(limit.kind)
