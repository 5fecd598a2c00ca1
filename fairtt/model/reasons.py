"""A timetable's penalties and violations in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations

from fairtt.errors import plural, some
from fairtt.model.problem import Problem
from fairtt.model.scoring import Charge, charges
from fairtt.model.terms import TERMS
from fairtt.model.timetable import Timetable


class Reasons:
    def __init__(self, problem: Problem, timetable: Timetable) -> None:
        self.instance = problem.instance
        self.of_course: dict[int, list[Charge]] = defaultdict(list)
        self.of_group: dict[int, list[Charge]] = defaultdict(list)
        for charge in charges(problem, timetable):
            owners = self.of_course if TERMS[charge.term].of_course else self.of_group
            owners[charge.owner].append(charge)

    def explain(self, group: int) -> list[str]:
        """Why one of `instance.groups` has its penalty, the largest part first."""
        parts: dict[str, list[Charge]] = defaultdict(list)
        for course in self.instance.groups[group].courses:
            for charge in self.of_course[course]:
                parts[charge.term].append(charge)
        for charge in self.of_group[group]:
            parts[charge.term].append(charge)
        lines = []
        for name, found in parts.items():
            penalty = sum(charge.penalty for charge in found)
            places = some(dict.fromkeys(map(self._place, found)), 4)
            units = in_words(name, sum(charge.units for charge in found))
            lines.append((-penalty, f"{penalty} for {units} ({places})"))
        return [line for _, line in sorted(lines)]

    def _place(self, charge: Charge) -> str:
        if TERMS[charge.term].of_course:
            return self.instance.courses[charge.owner].name
        return self.instance.period_name(charge.period)


def in_words(term: str, units: int) -> str:
    return plural(units, TERMS[term].unit, TERMS[term].units)


def violations(problem: Problem, timetable: Timetable) -> Iterator[str]:
    """Each breach of the instance's hard constraints."""
    instance = problem.instance
    names = [course.name for course in instance.courses]
    listed = Counter(timetable.course.tolist())
    for index, course in enumerate(instance.courses):
        if listed[index] != course.lectures:
            yield f"{course.name} has {plural(listed[index], 'lecture')}, not {course.lectures}"
    held: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, period, room in timetable.rows():
        held[period].append((index, room))
        when = instance.period_name(period)
        if instance.unavailable[index, period]:
            yield f"{when}: {names[index]} is unavailable"
        if not problem.rooms_for(index, period)[room]:
            yield f"{when}: {names[index]} may not use room {instance.rooms[room].name}"
    for period, lectures in sorted(held.items()):
        when = instance.period_name(period)
        for (one, room), (other, other_room) in combinations(lectures, 2):
            both = f"{when}: {names[one]} and {names[other]}"
            if one == other:
                yield f"{when}: {names[one]} is held twice"
            elif instance.conflicts[one, other]:
                shared = next(g for g in instance.groups if {one, other} <= set(g.courses))
                yield f"{both} share {shared}"
            if one != other and room == other_room:
                yield f"{both} share room {instance.rooms[room].name}"
