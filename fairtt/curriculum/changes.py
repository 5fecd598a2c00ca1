"""How a timetable differs from its start, in words and for JSON."""

from collections.abc import Iterator
from typing import Any

from fairtt.core.errors import plural
from fairtt.core.moves import MoveKind
from fairtt.curriculum.model.timetable import Lecture, Timetable


def in_words(timetable: Timetable, start: Timetable, most: int) -> str:
    instance = timetable.instance
    moved = list(_moved(timetable, start))

    def place(lecture: Lecture | None) -> str:
        if lecture is None:
            return "(not placed)"
        when = instance.period_name(lecture.day * instance.slots + lecture.slot)
        return f"{when}, {lecture.room or 'no room'}"

    lines = [f"Changed from the start: {plural(len(moved), 'lecture')}"]
    for kind, old, new in moved[:most]:
        lines.append(f"  {new.course}: {place(old)} -> {place(new)} ({kind.words})")
    if len(moved) > most:
        lines.append("  ... (--json lists all; --max-changes limits them)")
    return "\n".join(lines)


def as_json(timetable: Timetable, start: Timetable) -> list[dict[str, Any]]:
    return [
        {"from": old._asdict() if old else None, "to": new._asdict(), "kind": kind.value}
        for kind, old, new in _moved(timetable, start)
    ]


def _moved(
    timetable: Timetable, start: Timetable
) -> Iterator[tuple[MoveKind, Lecture | None, Lecture]]:
    earlier = list(start)
    later = list(timetable)
    for kind, before, after in timetable.moves_from(start):
        if after is not None:
            yield kind, None if before is None else earlier[before], later[after]
