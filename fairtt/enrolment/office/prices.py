"""What wishes make a time or a room cost in one week. It shares no code with the scorer."""

from collections import defaultdict

from fairtt.enrolment.office.openings import Openings, bits_of
from fairtt.shapes.records import RoomWish
from fairtt.shapes.rule_table import ClosureKind

Wishes = tuple[tuple[int, int], ...]  # the periods and the weight of each


def mean(summed: int, weeks: int) -> int:
    """Of a sum over the term's weeks, rounded up."""
    return -(-summed // weeks)


def cost_of(wishes: Wishes, used: int) -> int:
    return sum(weight * (periods & used).bit_count() for periods, weight in wishes)


class WishPrices:
    def __init__(self, openings: Openings) -> None:
        self._covers = openings.covers
        self._on_periods: dict[tuple[ClosureKind, int], Wishes] = {}
        for kind, who, periods, weight in openings.office.closures:
            if weight:
                key = kind, 0 if kind is ClosureKind.EVERYONE else who
                self._on_periods[key] = (*self.of(*key), (bits_of(periods), weight))
        self._on_rooms: dict[int, list[RoomWish]] = defaultdict(list)
        for wish in openings.office.room_wishes:
            self._on_rooms[wish.course].append(wish)

    def of(self, kind: ClosureKind, who: int = 0) -> Wishes:
        return self._on_periods.get((kind, who), ())

    def _on_slots(self, series: int) -> Wishes:
        return self.of(ClosureKind.EVERYONE) + self.of(ClosureKind.COURSE, series)

    def concern(self, series: int) -> bool:
        """False if `of_time` and `of_room` are always 0."""
        on_starts = self.of(ClosureKind.START, series)
        return bool(self._on_slots(series) or on_starts or self._on_rooms[series])

    def of_time(self, series: int, time: int) -> int:
        """By the wishes of the course and of everyone."""
        _, periods, starts = self._covers[time]
        on_starts = self.of(ClosureKind.START, series)
        return cost_of(self._on_slots(series), periods) + cost_of(on_starts, starts)

    def of_room(self, series: int, room: int) -> int:
        """For one meeting, by the preferred rooms."""
        return sum(wish.weight for wish in self._on_rooms[series] if room not in wish.rooms)
