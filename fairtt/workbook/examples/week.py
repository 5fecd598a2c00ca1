"""The week of a generated term, and diaries: the times that someone cannot use, as one integer.

A diary has a bit for each slot of each day, in each phase of the term and on each campus. So one
`&` tells whether a class fits, with its weeks and the journey to it.
"""

from functools import cache
from typing import NamedTuple

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
DAY_LETTERS = {"MWF": (0, 2, 4), "MW": (0, 2), "TTh": (1, 3)}
WEEKS = 14
FIRST_HOUR = 9
SLOT_MINUTES = 55  # which leaves five to change rooms
LUNCH = 4
HALF_DAYS = (range(LUNCH), range(LUNCH + 1, 9))
SLOTS = HALF_DAYS[-1].stop
OPEN_SLOTS = len(DAYS) * sum(map(len, HALF_DAYS))
CAMPUSES = 2
# The phases are the odd and the even weeks of the first half, and then those of the second.
PHASES = {"": (0, 1, 2, 3), "odd": (0, 2), "even": (1, 3), "1-7": (0, 1), "8-14": (2, 3)}

_DAY_BITS = SLOTS + 1  # a spare one, so that no slot lies next to another day's
_PHASE_BITS = len(DAYS) * _DAY_BITS
_CAMPUS_BITS = len(PHASES[""]) * _PHASE_BITS


class Time(NamedTuple):
    days: tuple[int, ...]
    slot: int
    minutes: int
    weeks: str

    @property
    def slots(self) -> range:
        return range(self.slot, self.slot + slots_for(self.minutes))

    @property
    def load(self) -> float:
        """The slots that it takes in a mean week."""
        return len(self.days) * len(self.slots) * len(PHASES[self.weeks]) / len(PHASES[""])


def start_of(slot: int) -> int:
    return (FIRST_HOUR + slot) * 60


def minutes_of(slots: int) -> int:
    return (slots - 1) * 60 + SLOT_MINUTES


def slots_for(minutes: int) -> int:
    return -(-minutes // 60)


def times_on(days: tuple[int, ...], minutes: int, weeks: str) -> list[Time]:
    """Those that leave no odd slot over, so that rooms can be filled well."""
    length = slots_for(minutes)
    return [Time(days, slot, minutes, weeks) for half in HALF_DAYS for slot in half[::length]]


@cache
def needed(time: Time, campus: int) -> int:
    """The bits that must be free in the diary of whoever is there."""
    return sum(
        1 << (campus * _CAMPUS_BITS + phase * _PHASE_BITS + day * _DAY_BITS + slot)
        for phase in PHASES[time.weeks]
        for day in time.days
        for slot in time.slots
    )


@cache
def blocked(time: Time, campus: int) -> int:
    """The bits that it fills. On another campus, those are also the slots before and after it."""
    bits = needed(time, campus)
    for other in set(range(CAMPUSES)) - {campus}:
        held = needed(time, 0)
        bits |= (held | held << 1 | held >> 1) << (other * _CAMPUS_BITS)
    return bits
