"""What moved between two timetables, and how much people feel it."""

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from enum import StrEnum
from typing import NamedTuple

from fairtt.core.schedule import Meeting, Schedule


class MoveKind(StrEnum):
    """The first three are in the order in which they are felt."""

    ROOM = "room"
    TIME = "time"
    DAY = "day"
    NEW = "new"
    DROPPED = "dropped"

    @property
    def words(self) -> str:
        return self.value if self in (MoveKind.NEW, MoveKind.DROPPED) else f"another {self.value}"


class Place(NamedTuple):
    """Of one lecture, from what is felt most to what is felt least."""

    course: Hashable
    day: Hashable
    time: Hashable
    room: Hashable


class Move(NamedTuple):
    kind: MoveKind
    before: int | None  # an index of the earlier places
    after: int | None  # and of the later ones


# With how many of a place's leading fields each kind of move keeps.
_KEPT = ((None, 4), (MoveKind.ROOM, 3), (MoveKind.TIME, 2), (MoveKind.DAY, 1))


def moves_between(earlier: Sequence[Place], later: Sequence[Place]) -> list[Move]:
    """A course's lectures are interchangeable, so each is paired with the one that is most alike.

    The moves are in the order of `later`, and then come the lectures that it has dropped.
    """
    vacated = dict(enumerate(earlier))
    arrived = dict(enumerate(later))
    moves: dict[int, Move] = {}
    for kind, kept in _KEPT:
        alike: dict[tuple[Hashable, ...], deque[int]] = defaultdict(deque)
        for before, place in vacated.items():
            alike[place[:kept]].append(before)
        for after, place in list(arrived.items()):
            if waiting := alike.get(place[:kept]):
                before = waiting.popleft()
                del vacated[before]
                del arrived[after]
                if kind:
                    moves[after] = Move(kind, before, after)
    for after in arrived:
        moves[after] = Move(MoveKind.NEW, None, after)
    dropped = [Move(MoveKind.DROPPED, before, None) for before in vacated]
    return [moves[after] for after in sorted(moves)] + dropped


def moved_meetings(earlier: Schedule, later: Schedule) -> list[Move]:
    """Of two schedules of one instance."""
    return moves_between(list(map(_place, earlier.meetings)), list(map(_place, later.meetings)))


def changed_parties(earlier: Schedule, later: Schedule) -> set[int]:
    """Those whose week differs, if only because a student has another section."""

    def weeks(schedule: Schedule) -> list[set[Place]]:
        places = list(map(_place, schedule.meetings))
        return [{places[index] for index in held} for held in schedule.meetings_of]

    both = zip(weeks(earlier), weeks(later), strict=True)
    return {party for party, (before, after) in enumerate(both) if before != after}


def _place(meeting: Meeting) -> Place:
    days = (meeting.day, meeting.weeks)
    return Place(meeting.title, days, (meeting.start, meeting.end), meeting.room)
