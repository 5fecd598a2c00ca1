"""What moved since an earlier timetable, as a page lists and marks it."""

from collections import Counter
from collections.abc import Iterator

from fairtt.core.moves import Move, MoveKind, changed_parties, moved_meetings
from fairtt.core.schedule import Meeting, Schedule
from fairtt.report.grid import Grid

MOST_LISTED = 500
_FELT_MOST_FIRST = (MoveKind.DROPPED, MoveKind.NEW, MoveKind.DAY, MoveKind.TIME, MoveKind.ROOM)


class Moves:
    def __init__(self, earlier: Schedule, later: Schedule) -> None:
        self.earlier = earlier
        self.later = later
        self.moves = moved_meetings(earlier, later)

    def parties(self) -> list[int]:
        return sorted(changed_parties(self.earlier, self.later))

    def table(self) -> Grid:
        moves = sorted(self.moves, key=lambda move: _FELT_MOST_FIRST.index(move.kind))
        counts = Counter(move.kind for move in moves)
        title = ", ".join(f"{kind.words}: {count:,}" for kind, count in counts.items())
        notes = []
        if len(moves) > MOST_LISTED:
            notes.append(f"The first {MOST_LISTED} are listed, and the grids mark all.")
        rows = [self._row(move) for move in moves[:MOST_LISTED]]
        header = ["what", "for", "change", "was", "is"]
        if not any(row[1] for row in rows):
            header, *rows = ([row[0], *row[2:]] for row in [header, *rows])
        return Grid(header, rows, title.capitalize(), notes)

    def _row(self, move: Move) -> list[str]:
        before, after = self._meetings(move)
        meeting = after or before
        assert meeting
        places = [self._place(one) if one else "-" for one in (before, after)]
        return [meeting.heading, meeting.audience, move.kind.words, *places]

    def marks(self) -> Iterator[tuple[int, str]]:
        """Each meeting that is not where it was, with the words that stand on it."""
        for move in self.moves:
            before, _ = self._meetings(move)
            if move.after is None:
                continue
            if before is None:
                yield move.after, "New"
            else:
                was = self._room(before) if move.kind == MoveKind.ROOM else self._place(before)
                yield move.after, f"Moved to {move.kind.words}; was {was}"

    def _meetings(self, move: Move) -> tuple[Meeting | None, Meeting | None]:
        before = None if move.before is None else self.earlier.meetings[move.before]
        after = None if move.after is None else self.later.meetings[move.after]
        return before, after

    def _place(self, meeting: Meeting) -> str:
        schedule = self.later
        parts = [f"{schedule.days[meeting.day]} {schedule.hours(meeting.start, meeting.end)}"]
        if meeting.weeks is not None:
            parts.append(schedule.weeks_named(meeting.weeks))
        return ", ".join([*parts, self._room(meeting)])

    def _room(self, meeting: Meeting) -> str:
        name = self.later.room_name(meeting)
        if not name:
            return "no room"
        return f"room {name}" if self.later.by_id else name
