"""How often lectures break a relation, as the scorer counts it."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

from fairtt.curriculum.model.instance import Array
from fairtt.curriculum.model.shapes import PAIRING, Relation


class Held(NamedTuple):
    day: int
    slot: int
    end: int  # the slot after its last
    room: int


def broken(relation: Relation, ones: Sequence[Held], others: Sequence[Held], breaks: Array) -> int:
    """Lectures left without a partner, or else pairs that break it. `breaks` is [day, slot]."""
    own = relation.course == relation.other
    if relation.kind == "directly before":
        ends = Counter((one.day, one.end) for one in ones)
        paired = ends & Counter((other.day, other.slot) for other in others)
        return max(min(len(ones), len(others)) - own - paired.total(), 0)
    if relation.kind in PAIRING and not own:
        width = 2 if relation.kind == "same time" else 1
        shared = Counter(one[:width] for one in ones) & Counter(o[:width] for o in others)
        return min(len(ones), len(others)) - shared.total()
    pairs = combinations(sorted(ones), 2) if own else product(ones, others)
    return sum(not holds(relation, one, other, breaks) for one, other in pairs)


def holds(relation: Relation, one: Held, other: Held, breaks: Array) -> bool:
    """Of two lectures."""
    days = abs(one.day - other.day)
    between = max(other.slot - one.end, one.slot - other.end)  # negative if they overlap

    def leads(first: Held, second: Held) -> bool:
        in_order = not days and first.end <= second.slot
        return in_order and bool(breaks[first.day, first.end : second.slot].all())

    match relation.kind:
        case "same time":
            return one[:2] == other[:2]
        case "same day":
            return not days
        case "not overlapping":
            return days > 0 or between >= 0
        case "before":
            return (one.day, one.end) <= (other.day, other.slot)
        case "directly before":
            return not days and one.end == other.slot
        case "days apart":
            return days >= relation.value
        case "at most days apart":
            return days <= relation.value
        case "slots apart":
            return days > 0 or between >= relation.value
        case "slots apart if before":
            return days > 0 or not 0 <= other.slot - one.end < relation.value
        case "same slot":
            return one.slot == other.slot
        case "before if same day":
            return days > 0 or one.end <= other.slot
        case "adjacent if same day":
            return days > 0 or between == 0
        case "directly before but for breaks":
            return leads(one, other)
        case "adjacent but for breaks":
            return leads(one, other) or leads(other, one)
        case "same room":
            return one.room == other.room or min(one.room, other.room) < 0
        case "same room if adjacent":
            apart = days > 0 or between != 0
            return apart or one.room == other.room or min(one.room, other.room) < 0
    raise AssertionError(relation.kind)
