"""Carries work over to another version of its file, as far as it fits."""

from collections.abc import Hashable
from typing import NamedTuple

from fairtt.core.editing import Lecture
from fairtt.core.engine import Solution
from fairtt.core.errors import InputError, noting, plural, some
from fairtt.core.schedule import Schedule
from fairtt.editor.inputs import Input, scratch_folder
from fairtt.editor.opening import Opened, read_timetable


class Work(NamedTuple):
    solution: Solution
    locks: tuple[Lecture, ...]
    first: Solution | None  # what the changes are listed against
    steps: int


def carried_over(work: Work, old: Opened, new: Opened) -> tuple[Work, list[str]]:
    """With what was left out. Raises InputError if nothing of the timetable fits."""
    solution, messages = _timetable(work.solution, old, new)
    first = None
    if work.first is work.solution:
        first = solution
    elif work.first is not None:
        try:
            first = _timetable(work.first, old, new)[0]
        except InputError:
            first = solution
            messages.append("Changes are listed from here on: the first timetable no longer fits.")
    locks, lost = _locks(work, old, new, solution)
    if lost:
        courses = some(dict.fromkeys(lock.course for lock in lost))
        messages.append(f"Left out, as no longer fitting: {plural(len(lost), 'lock')} ({courses}).")
    return Work(solution, locks, first, work.steps), messages


def _timetable(solution: Solution, old: Opened, new: Opened) -> tuple[Solution, list[str]]:
    """A list goes first: it names its times, and so is not misled by a new slot before them."""
    failure = None
    for suffix in dict.fromkeys([".csv", old.family.suffix_for(old.problem.instance)]):
        try:
            with scratch_folder() as folder, noting():
                path = folder / f"the timetable{suffix}"
                old.family.write_solution(solution, path)
                written = Input(path.name, path.read_bytes())
            return read_timetable(new, written)
        except InputError as error:
            failure = error
    raise InputError(str(failure))


def _locks(
    work: Work, old: Opened, new: Opened, solution: Solution
) -> tuple[tuple[Lecture, ...], list[Lecture]]:
    """Those that are kept, with the pins that are new in the file; and those that are lost."""
    earlier_editing = old.family.editing(old.problem)
    earlier = earlier_editing.schedule(work.solution)
    editing = new.family.editing(new.problem)
    schedule = editing.schedule(solution)
    pins = editing.locks(solution)
    held = {*editing.lectures(solution, schedule), *pins}
    named = {_by_name(lecture, schedule): lecture for lecture in held}
    kept = []
    lost = []
    for lock in work.locks:
        if found := named.get(_by_name(lock, earlier)):
            kept.append(found)
        elif lock in held:  # its day or slot was renamed
            kept.append(lock)
        else:
            lost.append(lock)
    known = {_by_name(pin, earlier) for pin in earlier_editing.locks(work.solution)}
    kept += [pin for pin in pins if _by_name(pin, schedule) not in known]
    return tuple(dict.fromkeys(kept)), lost


def _by_name(lecture: Lecture, schedule: Schedule) -> Hashable:
    if lecture.time is None:
        return lecture
    days = tuple(schedule.days[day] for day in lecture.time.days)
    slot = schedule.slots[lecture.time.start]
    start = slot.times[0] if slot.times else slot.name
    return lecture.course, lecture.room, days, start, lecture.time.weeks
