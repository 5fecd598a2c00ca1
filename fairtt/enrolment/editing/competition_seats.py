"""The other classes that a student of ITC2019 could take in a course, and what that would do."""

from collections.abc import Iterator, Sequence

import numpy as np

from fairtt.core.editing import Effect
from fairtt.core.score import Score
from fairtt.enrolment.editing.term import classes_taken
from fairtt.enrolment.model.instance import NONE, Subpart
from fairtt.enrolment.model.places import Placing
from fairtt.enrolment.model.timetable import Timetable

Way = Sequence[int]  # a class of each subpart of one config, each with its parent


class Request:
    """A student and one of their courses."""

    def __init__(self, timetable: Timetable, student: int, course: int) -> None:
        self.timetable = timetable
        self.instance = instance = timetable.instance
        self.student = student
        self.configs = instance.courses[course].configs
        taken = classes_taken(timetable, student)
        self.held = {index for index in taken if instance.positions[index].course == course}
        self.sizes = np.bincount(timetable.seats[:, 1], minlength=len(instance.classes)).tolist()
        self._others = [index for index in taken if index not in self.held]
        self._placing = Placing(timetable)

    def ways(self) -> dict[int, Way]:
        """For each class that is a matter of choice, a way to take it.

        It keeps what it can of the student's classes, and avoids the full ones if it can.
        """
        found = {}
        for config in self.configs:
            for part in config.subparts:
                if len(self.configs) == 1 == len(part.classes):
                    continue
                for index in part.classes:
                    if way := self._way_with(index, config.subparts):
                        found[index] = way
        return found

    def _way_with(self, index: int, parts: Sequence[Subpart]) -> Way | None:
        chosen = self._with_parents({}, index)
        if chosen is None:
            return None
        with_places = next(self._completions(chosen, parts, may_be_full=False), None)
        return with_places or next(self._completions(chosen, parts, may_be_full=True), None)

    def _with_parents(self, chosen: dict[int, int], index: int) -> dict[int, int] | None:
        """`chosen` has a class for some subparts. None if one of those is in the way."""
        chosen = dict(chosen)
        while index != NONE:
            if chosen.setdefault(self.instance.positions[index].subpart, index) != index:
                return None
            index = self.instance.classes[index].parent
        return chosen

    def _completions(
        self, chosen: dict[int, int], parts: Sequence[Subpart], may_be_full: bool
    ) -> Iterator[Way]:
        if not may_be_full and any(map(self._is_full, chosen.values())):
            return
        part = next((part for at, part in enumerate(parts) if at not in chosen), None)
        if part is None:
            yield sorted(chosen.values())
            return
        for index in sorted(part.classes, key=lambda at: (at not in self.held, self._is_full(at))):
            if more := self._with_parents(chosen, index):
                yield from self._completions(more, parts, may_be_full)

    def _is_full(self, index: int) -> bool:
        return index not in self.held and self.sizes[index] >= self.instance.classes[index].limit

    def effect(self, way: Way, scored: Score) -> Effect:
        if full := [self.instance.classes[index].id for index in way if self._is_full(index)]:
            return Effect(tuple(f"class {name} is full" for name in full))
        seats = np.array([(self.student, index) for index in (*self._others, *way)])
        clashes = sum(len(first) for first, _ in self._placing.clashes(seats))
        more = clashes - scored.allocation[self.student]
        total = scored.total_penalty + self.instance.weights.student * more
        return Effect((), total, ((self.student, clashes),) if more else ())

    def changed_to(self, way: Way) -> Timetable:
        timetable = self.timetable
        who, taken = timetable.seats.T
        kept = timetable.seats[(who != self.student) | ~np.isin(taken, list(self.held))]
        seats = np.concatenate([kept, [(self.student, index) for index in way]])
        return Timetable(self.instance, timetable.time, timetable.room, seats)
