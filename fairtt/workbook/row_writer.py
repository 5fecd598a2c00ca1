"""The cells that say each course, closed time and limit of an instance."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from fairtt.core.arrays import Bools
from fairtt.curriculum.formats.labels import day_label, slot_label
from fairtt.curriculum.model.instance import GroupKind, Instance, Origin
from fairtt.shapes.records import NO_ROOM, Closure, Limit
from fairtt.shapes.rule_table import (
    ClosureKind,
    LimitKind,
)
from fairtt.tables.names import key, listed
from fairtt.workbook.layouts import LAYOUTS
from fairtt.workbook.rooms import PREFERENCE_WEIGHT
from fairtt.workbook.week import is_break


def has_preferences(instance: Instance) -> bool:
    """Whether it has wishes for rooms, and the column Preferred rooms can hold them all."""
    wishes = instance.shapes.room_wishes
    are_single = len({wish.course for wish in wishes}) == len(wishes)
    choices = instance.room_choices
    return (
        bool(wishes)
        and are_single
        and all(
            weight == PREFERENCE_WEIGHT and rooms and choices[course, list(rooms)].all()
            for course, rooms, weight in wishes
        )
    )


def is_whole(limit: Limit) -> bool:
    return limit.courses is None and limit.slots is None


class RowWriter:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.alike = Counter(key(name) for name in {group.name for group in instance.groups})
        self.has_doubles = any(course.double_lectures is not None for course in instance.courses)
        wishes = instance.shapes.room_wishes if has_preferences(instance) else ()
        self.preferred = {wish.course: wish.rooms for wish in wishes}

    def names(self, names: Sequence[str]) -> str:
        return listed(names, lambda name: self.alike[key(name)] > 1 or key(name) == "all")

    def course(self, index: int) -> dict[str, object]:
        """Its cells, in the order of the layout."""
        instance = self.instance
        course = instance.courses[index]
        cells: dict[str, object] = dict.fromkeys(LAYOUTS["Courses"].columns, "")
        return cells | {
            "Course": course.name,
            "Teacher": self.names(instance.teachers_of[index]),
            "Lectures": course.lectures,
            "Students": course.students,
            "Min days": course.min_days,
            "Double lectures": ("yes" if course.double_lectures else "no") * self.has_doubles,
            "Duration": int(instance.durations[index]) if instance.shapes.durations else "",
            "Rooms": self._allowed_rooms(index),
            "Preferred rooms": self._rooms(self.preferred.get(index, ())),
        }

    def typed_course(self, row: list[int]) -> list[object]:
        """`row` has the courses that one row makes."""
        instance = self.instance
        labels = instance.labels
        first = row[0]
        origin = labels.origins[first] if labels.origins else Origin(instance.courses[first].name)
        cells = self.course(first) | {
            "Course": origin.course,
            "Min days": instance.courses[first].min_days or "",
            "Groups": "all" if origin.groups == ("all",) else self.names(origin.groups),
            "Type": origin.type,
            "Basket": origin.basket,
            "Shift": labels.shifts[first] if labels.shifts else "",
        }
        if len(row) > 1:
            lengths = [
                instance.durations[at] for at in row for _ in range(instance.courses[at].lectures)
            ]
            cells |= {"Lectures": len(lengths), "Duration": "+".join(map(str, lengths))}
        return list(cells.values())

    def _allowed_rooms(self, course: int) -> str:
        instance = self.instance
        rooms = instance.shapes.rooms[course] if instance.shapes.rooms else None
        if rooms is None or not instance.labels.rooms:
            return self._rooms(rooms or ())
        words = instance.labels.rooms[course][: -1 if NO_ROOM in rooms else None]
        return "; ".join(filter(None, [listed(words), "none" * (NO_ROOM in rooms)]))

    def _rooms(self, rooms: Sequence[int]) -> str:
        words = [self.instance.rooms[room].name for room in rooms if room != NO_ROOM]
        return "; ".join(filter(None, [listed(words), "none" * (NO_ROOM in rooms)]))

    def week(self) -> Iterator[list[object]]:
        instance = self.instance
        labels = self.instance.labels.slots
        for at in range(max(instance.days, instance.slots)):
            times: Sequence[object] = ("", "", "")
            if at < instance.slots:
                label = labels[at] if labels else "" if instance.slot_times else at
                times = (*(instance.slot_times[at] if instance.slot_times else ("", "")), label)
            yield [day_label(instance, at) if at < instance.days else "", *times]

    def unavailability(self) -> Iterator[list[object]]:
        """In a plain instance, what holds for all of a teacher's courses is written once."""
        instance = self.instance
        closed = self.instance.unavailable.copy()
        for at, teacher in enumerate(instance.teachers, len(instance.curricula)):
            members = list(teacher.courses)
            if len(members) > 1 and not any(instance.shapes):
                shared = np.logical_and.reduce(closed[members])
                closed[members] &= ~shared
                yield from self._closed(Closure(ClosureKind.GROUP, at, ()), shared)
        for course, periods in enumerate(closed):
            yield from self._closed(Closure(ClosureKind.COURSE, course, ()), periods)
        named = [is_break(label) for label in instance.labels.slots or [""] * instance.slots]
        for closure in instance.shapes.closures:
            periods = np.isin(np.arange(instance.periods), closure.periods)
            if closure.kind == ClosureKind.EVERYONE and closure.weight is None:
                periods &= ~np.tile(named, instance.days)
            if closure.kind != ClosureKind.START:
                yield from self._closed(closure, periods)

    def _closed(self, closure: Closure, periods: Bools) -> Iterator[list[object]]:
        instance = self.instance
        if not periods.any():
            return
        who = self._who(closure)
        for day, slots in enumerate(periods.reshape(instance.days, -1)):
            labels = [slot_label(instance, slot) for slot in slots.nonzero()[0].tolist()]
            for label in [""] if slots.all() else labels:
                yield [day_label(instance, day), label, "", "", *who, closure.weight or ""]

    def _who(self, closure: Closure) -> list[str]:
        """The cells under Course, Teacher, Room and Curriculum."""
        instance = self.instance
        course = teacher = room = curriculum = ""
        match closure.kind:
            case ClosureKind.GROUP if instance.groups[closure.who].kind == GroupKind.TEACHER:
                teacher = self.names([instance.groups[closure.who].name])
            case ClosureKind.GROUP:
                curriculum = self.names([instance.groups[closure.who].name])
            case ClosureKind.COURSE:
                course = instance.courses[closure.who].name
            case ClosureKind.ROOM:
                room = instance.rooms[closure.who].name
            case ClosureKind.EVERYONE:
                # An empty name below another could mean the same again.
                course = "*" if "all" in instance.courses_named else "all"
            case _:
                raise ValueError(f"No sheet can hold {closure}.")
        return [course, teacher, room, curriculum]

    def limits(self) -> Iterator[list[object]]:
        instance = self.instance

        def alike(limit: Limit) -> tuple[GroupKind, LimitKind, int, int]:
            return (
                instance.groups[limit.group or 0].kind,
                limit.kind,
                limit.value,
                limit.weight or 0,
            )

        whole = sorted(filter(is_whole, instance.shapes.limits), key=alike)
        for (kind, limit, value, weight), same in groupby(whole, alike):
            cells = [self.names([instance.groups[one.group or 0].name]) for one in same]
            everyone = len(instance.teachers if kind == GroupKind.TEACHER else instance.curricula)
            for cell in ["all"] if len(set(cells)) == everyone > 1 else cells:
                who = (cell, "") if kind == GroupKind.TEACHER else ("", cell)
                yield [str(limit), value, *who, "", weight or ""]
