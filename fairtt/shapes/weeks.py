"""Lays lectures out as the week that a limit counts."""

from collections.abc import Iterable, Sequence

from fairtt.shapes.limits import Day, Week
from fairtt.shapes.records import NO_ROOM, Limit
from fairtt.shapes.relations import Held


def week_under(
    limit: Limit,
    lectures: Iterable[Held],
    closed: Sequence[Sequence[bool]],
    buildings: Sequence[str | None],
) -> Week:
    """`closed` is by day and slot, and `buildings` is for each room."""
    # By day and then slot, the room of each lecture.
    rooms: dict[int, dict[int, list[int]]] = {}
    counts = [0] * len(closed)
    slots_a_day = len(closed[0])
    for day, first, end, room in lectures:
        counts[day] += 1
        for slot in range(first, end):
            if limit.counts_in(day * slots_a_day + slot, slots_a_day):
                rooms.setdefault(day, {}).setdefault(slot, []).append(room)
    week = {}
    for day, by_slot in sorted(rooms.items()):
        busy = sorted(by_slot)
        sites = [
            (slot, site)
            for slot in busy
            if (room := by_slot[slot][-1]) != NO_ROOM and (site := buildings[room])
        ]
        loads = [len(by_slot[slot]) for slot in busy]
        used = frozenset().union(*by_slot.values()) - {NO_ROOM}
        week[day] = Day(busy, closed[day], counts[day], sites, loads, used)
    return week
