"""How one timetable differs from another: the classes that moved, and who changed section."""

from functools import lru_cache

from fairtt.core.editing import Lecture
from fairtt.core.moves import Move, MoveKind, Place, moves_between
from fairtt.editor.lectures import Json, place_in_words, room_in_words, time_in_words
from fairtt.editor.snapshot import Snapshot
from fairtt.report.moves import MOST_LISTED


@lru_cache(maxsize=2)  # the timetable's and a proposal's, which every state lists
def changes_between(earlier: Snapshot, later: Snapshot) -> tuple[list[Json], int]:
    """The first of them, each with a party whose week shows it, and how many there are."""
    if earlier.solution is later.solution:
        return [], 0
    vacated = list((earlier.placed - later.placed).elements())
    arrived = list((later.placed - earlier.placed).elements())
    moves = moves_between(list(map(_place, vacated)), list(map(_place, arrived)))
    reseatings = later.editing.reseatings(earlier.solution, later.solution)

    def told(move: Move) -> Json:
        old = None if move.before is None else vacated[move.before]
        new = None if move.after is None else arrived[move.after]
        meeting = later.meeting_of[new] if new else earlier.meeting_of[vacated[move.before or 0]]
        words = _in_words(later, move.kind, old, new)
        party = next(iter(meeting.people), meeting.room)
        return {"text": f"{meeting.heading}: {words}", "party": party}

    listed = list(map(told, moves[:MOST_LISTED]))
    for party, words in reseatings[: MOST_LISTED - len(listed)]:
        listed.append({"text": f"{later.name_of(party)}, {words}", "party": party})
    return listed, len(moves) + len(reseatings)


def _place(lecture: Lecture) -> Place:
    time = lecture.time
    assert time is not None
    return Place(lecture.course, (time.days, time.weeks), (time.start, time.end), lecture.room)


def _in_words(snapshot: Snapshot, kind: MoveKind, old: Lecture | None, new: Lecture | None) -> str:
    schedule = snapshot.schedule
    was = place_in_words(schedule, old) if old else ""
    if new is None or new.time is None:
        return f"taken out of {was}"
    if old is None:
        return f"placed on {place_in_words(schedule, new)}"
    if kind is MoveKind.ROOM:
        rooms = f"from {room_in_words(schedule, old.room)} to {room_in_words(schedule, new.room)}"
        return f"{rooms}, on {time_in_words(schedule, new.time)}"
    return f"from {was} to {place_in_words(schedule, new)}"
