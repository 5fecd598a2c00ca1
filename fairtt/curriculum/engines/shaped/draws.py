"""A move's small random choices. All are cut from one random word, which saves drawing several."""

from typing import NamedTuple

from fairtt.kernels.compiler import kernel

LAST_BYTE = 0xFF


class PeriodDraws(NamedTuple):
    """The first three are uniform bytes, to compare with the shares in `Heat`."""

    rooms: int  # low: the lecture picks a new room; high: all lectures keep theirs
    length: int  # low: the chain may be long
    block: int  # low: the lectures beside it come along
    block_after: bool  # 1 in 2: those after it, not those before
    fewer_clashes: bool  # 1 in 2: of two periods, it takes the one with fewer clashes
    align: bool  # 3 in 4: it starts where the only lecture in its way starts


class RoomDraws(NamedTuple):
    whole_course: bool  # 1 in 4: all the course's lectures go to the room
    any_room: bool  # 1 in 2: the room need not be one that the course has already


@kernel
def period_draws(dice: int) -> PeriodDraws:
    return PeriodDraws(
        rooms=dice & LAST_BYTE,
        length=(dice >> 8) & LAST_BYTE,
        block=(dice >> 16) & LAST_BYTE,
        block_after=(dice >> 24) & 1 != 0,
        fewer_clashes=(dice >> 26) & 1 != 0,
        align=(dice >> 27) & 0b11 != 0,
    )


@kernel
def room_draws(dice: int) -> RoomDraws:
    return RoomDraws(whole_course=dice & 0b11 == 0, any_room=(dice >> 2) & 1 != 0)
