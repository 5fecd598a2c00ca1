"""Carries work over to another version of its file, as far as it fits."""

from collections.abc import Hashable
from typing import NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, noting, plural, some
from fairtt.core.schedule import Schedule
from fairtt.editor.changes import moved_between
from fairtt.editor.document import Original
from fairtt.editor.inputs import Input, scratch_folder
from fairtt.editor.losses import figures, losses
from fairtt.editor.opening import Opened, read_timetable
from fairtt.editor.snapshot import Snapshot, Subject


class Work(NamedTuple):
    solution: Solution
    locks: tuple[Lecture, ...]
    first: Solution | None  # what the changes are listed against, as far as it fits the file
    steps: int
    original: Original | None = None  # `first` as it was, if the file has been read again


class Carried(NamedTuple):
    work: Work
    losses: list[str]
    figures: list[str]


def carried_over(work: Work, old: Opened, new: Opened) -> Carried:
    """Raises InputError if nothing of the timetable fits."""
    earlier = Subject.of(old.family, old.problem)
    before = Snapshot(earlier, work.solution)
    after = Snapshot(Subject.of(new.family, new.problem), _timetable(before, new))
    lost = losses(before, after)
    original = work.original
    if original is None and work.first is not None:
        original = Original(old.source, Snapshot(earlier, work.first))
    try:
        # Always from the original, so that what one version of the file left out can come back.
        first = None if original is None else _timetable(original.snapshot, new)
    except InputError:
        first = after.editing.empty()
    locks, unlocked = _locks(work.locks, before, after)
    if unlocked:
        courses = some(dict.fromkeys(lock.course for lock in unlocked))
        lost.append(f"Left out, as no longer fitting: {plural(len(unlocked), 'lock')} ({courses}).")
    carried = Work(after.solution, locks, first, work.steps, original)
    return Carried(carried, lost, figures(before, after))


def _timetable(old: Snapshot, new: Opened) -> Solution:
    """A list goes first: it names its times, and so is not misled by a new slot before them."""
    failure = None
    for suffix in dict.fromkeys([".csv", old.family.suffix_for(old.problem.instance)]):
        try:
            with scratch_folder() as folder, noting():
                path = folder / f"the timetable{suffix}"
                old.family.write_solution(old.solution, path)
                written = Input(path.name, path.read_bytes())
            # The reader's notes are on the rows of a file that the user has never seen.
            return read_timetable(new, written)[0]
        except InputError as error:
            failure = error
    raise InputError(str(failure))


def _locks(
    locks: tuple[Lecture, ...], before: Snapshot, after: Snapshot
) -> tuple[tuple[Lecture, ...], list[Lecture]]:
    """Those that are kept, with the pins that are new in the file; and those that are lost."""
    earlier = before.schedule
    schedule = after.schedule
    pins = after.editing.locks(after.solution)
    held = {*after.lectures, *pins}
    named = {_by_name(lecture, schedule): lecture for lecture in held}
    # A class that has lost its room, or has other weeks, stays locked to its time.
    followed = {move.old: move.new for move in moved_between(before, after)}
    kept = []
    lost = []
    for lock in locks:
        if found := named.get(_by_name(lock, earlier)) or followed.get(lock):
            kept.append(found)
        else:
            lost.append(lock)
    known = {_by_name(pin, earlier) for pin in before.editing.locks(before.solution)}
    kept += [pin for pin in pins if _by_name(pin, schedule) not in known]
    return tuple(dict.fromkeys(kept)), lost


def _by_name(lecture: Lecture, schedule: Schedule) -> Hashable:
    if lecture.time is None:
        return lecture
    days = tuple(schedule.days[day] for day in lecture.time.days)
    slot = schedule.slots[lecture.time.start]
    start = slot.times[0] if slot.times else slot.name
    return lecture.course, lecture.room, days, start, lecture.time.weeks
