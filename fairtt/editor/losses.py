"""What another version of the file did to a timetable, class by class."""

from collections import defaultdict

from fairtt.core.errors import plural, some
from fairtt.core.moves import MoveKind
from fairtt.editor.changes import Moved, move_in_words, moved_between
from fairtt.editor.lectures import place_in_words, room_in_words, time_in_words
from fairtt.editor.snapshot import Snapshot

MOST_TOLD = 50  # lines


def losses(before: Snapshot, after: Snapshot) -> list[str]:
    waiting = {lecture.course for lecture in after.unplaced}
    lines = [_loss(before, after, move, waiting) for move in moved_between(before, after)]
    lines += _lost_sections(before, after)
    if len(lines) > MOST_TOLD:
        lines[MOST_TOLD:] = [f"And {len(lines) - MOST_TOLD:,} more."]
    return lines


def figures(before: Snapshot, after: Snapshot) -> list[str]:
    old = before.score
    new = after.score
    worst = _went(old.worst_penalty, new.worst_penalty)
    total = _went(old.total_penalty, new.total_penalty)
    lines = [f"The worst penalty {worst}, and the total {total}."]
    if after.unplaced:
        count = plural(len(after.unplaced), "class has", "classes have")
        lines.append(f"{count} no place: {some(dict.fromkeys(x.course for x in after.unplaced))}.")
    if old.feasible and not new.feasible:
        lines.append("The timetable now breaks hard rules. Improve the rest can mend it.")
    return lines


def _went(before: int, after: int) -> str:
    return f"is still {after:,}" if before == after else f"went from {before:,} to {after:,}"


def _loss(before: Snapshot, after: Snapshot, move: Moved, waiting: set[str]) -> str:
    kind, old, new = move
    if old and new is None:
        why = "" if old.course in waiting else " The file no longer has such a class."
        place = place_in_words(before.schedule, old)
        return f"{before.heading_of(old)} lost its place: {place}.{why}"
    if old and new and new.time and kind is MoveKind.ROOM and new.room is None:
        room = room_in_words(before.schedule, old.room)
        time = time_in_words(after.schedule, new.time)
        return f"{after.heading_of(new)} lost its room ({room}), and keeps its time: {time}."
    return f"{move_in_words(before, after, move)}."


def _lost_sections(before: Snapshot, after: Snapshot) -> list[str]:
    """Of those who are still in the file, and have a choice of sections."""
    kept = _attending(after)
    lines = []
    for course, parties in _attending(before).items():
        if course not in kept:
            continue
        found = (after.party_named.get(before.schedule.parties[at][:2]) for at in sorted(parties))
        left = [at for at in found if at is not None and at not in kept[course]]
        if names := [after.name_of(at) for at in left if after.editing.has_seats(at)]:
            lines.append(f"No longer in {course}: {some(names)}.")
    return lines


def _attending(snapshot: Snapshot) -> dict[str, set[int]]:
    found: dict[str, set[int]] = defaultdict(set)
    for lecture, meeting in snapshot.meeting_of.items():
        found[lecture.course].update(meeting.people)
    return found
