"""How one timetable differs from another: the classes that moved, and who changed section."""

from functools import lru_cache
from typing import NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.moves import MoveKind, Place, moves_between
from fairtt.core.schedule import Schedule
from fairtt.editor.lectures import Json, place_in_words, room_in_words, time_in_words
from fairtt.editor.snapshot import Snapshot
from fairtt.report.moves import MOST_LISTED


class Moved(NamedTuple):
    kind: MoveKind
    old: Lecture | None
    new: Lecture | None


@lru_cache(maxsize=2)  # the timetable's and a proposal's, which every state lists
def changes_between(
    earlier: Snapshot, later: Snapshot, original: Snapshot | None = None
) -> tuple[list[Json], int]:
    """The first of them, each with a party whose week shows it, and how many there are.

    `original` is `earlier` as it was in another version of the file. Classes are compared with it.
    """
    original = original or earlier
    moves = moved_between(original, later)
    reseatings = later.editing.reseatings(earlier.solution, later.solution)
    listed = [
        {"text": move_in_words(original, later, move), "party": _party(original, later, move)}
        for move in moves[:MOST_LISTED]
    ]
    for party, words in reseatings[: MOST_LISTED - len(listed)]:
        listed.append({"text": words, "party": party})
    return listed, len(moves) + len(reseatings)


def moved_between(earlier: Snapshot, later: Snapshot) -> list[Moved]:
    """Two versions of a file may number their times differently, and so are compared by name."""
    if earlier.problem is later.problem:
        if earlier.solution is later.solution:
            return []
        vacated = list((earlier.placed - later.placed).elements())
        arrived = list((later.placed - earlier.placed).elements())
    else:
        vacated = list(earlier.placed.elements())
        arrived = list(later.placed.elements())
    moves = moves_between(
        [_place(earlier.schedule, lecture) for lecture in vacated],
        [_place(later.schedule, lecture) for lecture in arrived],
    )
    return [
        Moved(kind, None if old is None else vacated[old], None if new is None else arrived[new])
        for kind, old, new in moves
    ]


def _place(schedule: Schedule, lecture: Lecture) -> Place:
    time = lecture.time
    assert time is not None
    days = tuple(schedule.days[day] for day in time.days)
    weeks = None if time.weeks is None else schedule.weeks_named(time.weeks)
    return Place(lecture.course, (days, weeks), time_in_words(schedule, time), lecture.room)


def _party(earlier: Snapshot, later: Snapshot, move: Moved) -> int | None:
    _, old, new = move
    if new is not None:
        meeting = later.meeting_of[new]
        return next(iter(meeting.people), meeting.room)
    assert old is not None
    meeting = earlier.meeting_of[old]
    parties = (party for party in (*meeting.people, meeting.room) if party is not None)
    found = (later.party_named.get(earlier.schedule.parties[party][:2]) for party in parties)
    return next((party for party in found if party is not None), None)


def move_in_words(earlier: Snapshot, later: Snapshot, move: Moved) -> str:
    kind, old, new = move
    schedule = later.schedule
    if new is None or new.time is None:
        assert old is not None
        return f"{earlier.heading_of(old)}: taken out of {place_in_words(earlier.schedule, old)}"
    heading = later.heading_of(new)
    place = place_in_words(schedule, new)
    if old is None:
        return f"{heading}: placed on {place}"
    if kind is MoveKind.ROOM:
        rooms = f"from {room_in_words(schedule, old.room)} to {room_in_words(schedule, new.room)}"
        return f"{heading}: {rooms}, on {time_in_words(schedule, new.time)}"
    return f"{heading}: from {place_in_words(earlier.schedule, old)} to {place}"
