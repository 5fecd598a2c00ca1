"""All that one course's lectures bear on, as a problem of its own that is quick to score.

A penalty belongs to a course, a group or a rule. Moving a lecture can change only those of its own
course, of the groups that have the course, and of the rules that count it. Here these have all of
their lectures and closed times, and so the same penalties as in the whole problem. Other courses
and groups are here in part, and their penalties are wrong, but by the same amount before and after
a move. So the difference between two scores here is the difference in the whole problem.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from fairtt.curriculum.model.instance import GroupKind, Instance, Labels
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import Closure, Limit, Relation, Shapes
from fairtt.shapes.rule_table import ClosureKind

Entry = TypeVar("Entry")


class Neighbourhood:
    """Its rooms and periods are the whole problem's. Its courses and groups are numbered anew."""

    def __init__(self, whole: Problem, course: int) -> None:
        instance = whole.instance
        shapes = instance.shapes
        self._whole = instance
        self._own_course = course
        self._limits = [one for one in shapes.limits if course in instance.courses_limited(one)]
        self._relations = [one for one in shapes.relations if course in one.courses]
        courses, groups = self._touched()
        self._courses = {old: new for new, old in enumerate(sorted(courses))}
        part = self._without_rules(groups)
        places = {(group.kind, group.name): at for at, group in enumerate(part.groups)}
        self._groups = {
            old: places[instance.groups[old].kind, instance.groups[old].name] for old in groups
        }
        self.course = self._courses[course]
        self.problem = Problem(self._with_rules(part), whole.rules, whole.stakeholders)
        judged = sorted(groups.intersection(whole.stakeholder_range), key=self._groups.__getitem__)
        # For each of its stakeholders, the place in the whole problem's allocation.
        self.stakeholders = [group - whole.stakeholder_range.start for group in judged]

    def part_of(self, timetable: Timetable) -> Timetable:
        kept = np.isin(timetable.course, list(self._courses))
        courses = np.searchsorted(list(self._courses), timetable.course[kept])
        instance = self.problem.instance
        return Timetable(instance, courses, timetable.period[kept], timetable.room[kept])

    def whole_rules(self) -> dict[Limit | Relation, Limit | Relation]:
        """Each of its limits and relations, as the whole problem numbers it."""
        shapes = self.problem.instance.shapes
        own: list[Limit | Relation] = [*shapes.limits, *shapes.relations]
        whole: list[Limit | Relation] = [*self._limits, *self._relations]
        return dict(zip(own, whole, strict=True))

    def _touched(self) -> tuple[set[int], set[int]]:
        """The courses that are counted together with the course, and the groups that may pay."""
        instance = self._whole
        groups = set(instance.groups_of[self._own_course])
        groups.update(limit.group for limit in self._limits if limit.group is not None)
        courses = {self._own_course}
        for group in groups:
            courses.update(instance.groups[group].courses)
        for limit in self._limits:
            courses.update(instance.courses_limited(limit))
            groups |= instance.groups_charged(limit.group, limit.courses or ())
        for relation in self._relations:
            courses.update(relation.courses)
            groups |= instance.groups_charged(None, relation.courses)
        return courses, groups

    def _without_rules(self, groups: set[int]) -> Instance:
        instance = self._whole
        kept = [instance.groups[group] for group in sorted(groups)]
        teachers = {group.name for group in kept if group.kind == GroupKind.TEACHER}
        rows = list(self._courses)
        shapes = Shapes(
            durations=self._of_courses(instance.shapes.durations),
            teachers=tuple(
                tuple(name for name in names if name in teachers)
                for names in self._of_courses(instance.teachers_of)
            ),
            rooms=self._of_courses(instance.shapes.rooms),
        )
        return replace(
            instance,
            # The rules may ask for data on doubles that only other courses have.
            courses=tuple(
                course._replace(double_lectures=bool(course.double_lectures))
                for course in self._of_courses(instance.courses)
            ),
            curricula=tuple(
                group._replace(courses=self._renumbered(group.courses))
                for group in kept
                if group.kind == GroupKind.CURRICULUM
            ),
            unavailable=instance.unavailable[rows],
            unsuitable=None if instance.unsuitable is None else instance.unsuitable[rows],
            shapes=shapes,
            labels=Labels(),
        )

    def _with_rules(self, part: Instance) -> Instance:
        limits = [
            limit._replace(
                group=None if limit.group is None else self._groups[limit.group],
                courses=None if limit.courses is None else self._renumbered(limit.courses),
            )
            for limit in self._limits
        ]
        relations = [
            one._replace(course=self._courses[one.course], other=self._courses[one.other])
            for one in self._relations
        ]
        room_wishes = [
            wish._replace(course=self.course)
            for wish in self._whole.shapes.room_wishes
            if wish.course == self._own_course
        ]
        shapes = part.shapes._replace(
            closures=tuple(self._closures()),
            room_wishes=tuple(room_wishes),
            limits=tuple(limits),
            relations=tuple(relations),
        )
        return replace(part, shapes=shapes)

    def _closures(self) -> Iterator[Closure]:
        for closure in self._whole.shapes.closures:
            match closure.kind:
                case ClosureKind.GROUP:
                    if closure.who in self._groups:
                        yield closure._replace(who=self._groups[closure.who])
                case ClosureKind.COURSE | ClosureKind.START:
                    if closure.who == self._own_course:
                        yield closure._replace(who=self.course)
                case _:
                    yield closure

    def _of_courses(self, entries: tuple[Entry, ...]) -> tuple[Entry, ...]:
        """Of a table by course, which may be empty."""
        return tuple(entries[course] for course in self._courses) if entries else ()

    def _renumbered(self, courses: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self._courses[course] for course in courses if course in self._courses)
