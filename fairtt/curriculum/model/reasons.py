"""A timetable's penalties and violations in words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations

from fairtt.core.errors import plural, some
from fairtt.curriculum.model.breaches import Breach, breaches
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.scoring import Charge, charges
from fairtt.curriculum.model.terms import TERMS
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM, RoomWish
from fairtt.shapes.words import rule_in_words


class Reasons:
    def __init__(self, problem: Problem, timetable: Timetable) -> None:
        self.instance = problem.instance
        self.of_course: dict[int, list[Charge]] = defaultdict(list)
        self.of_group: dict[int, list[Charge]] = defaultdict(list)
        for charge in charges(problem, timetable):
            owners = self.of_course if TERMS[charge.term].of_course else self.of_group
            owners[charge.owner].append(charge)
        self.breaches: dict[int, list[Breach]] = defaultdict(list)  # the weighted ones, by group
        for breach in breaches(timetable):
            for group in breach.groups_charged(self.instance) if breach.penalty else ():
                self.breaches[group].append(breach)

    def explain(self, group: int) -> list[str]:
        """Why one of `instance.groups` has its penalty, the largest part first."""
        lines = []
        for penalty, what, places in self.parts(group):
            line = f"{penalty} for {what}"
            lines.append(f"{line} ({places})" if places else line)
        return lines

    def parts(self, group: int) -> list[tuple[int, str, str]]:
        """The penalty of each part, what it is for, and where it falls."""
        by_term: dict[str, list[Charge]] = defaultdict(list)
        for course in self.instance.groups[group].courses:
            for charge in self.of_course[course]:
                by_term[charge.term].append(charge)
        for charge in self.of_group[group]:
            by_term[charge.term].append(charge)
        parts = []
        for found in by_term.values():
            places = some(dict.fromkeys(map(self._place, found)), 4)
            parts.append((sum(charge.penalty for charge in found), summed_up(found), places))
        by_rule: Counter[str] = Counter()
        elsewhere = []
        for breach in self.breaches[group]:
            if isinstance(breach.rule, RoomWish):
                elsewhere.append(breach)
            else:
                by_rule[rule_in_words(self.instance, breach.rule)] += breach.penalty
        parts += [(penalty, f"a breach of {rule}", "") for rule, penalty in by_rule.items()]
        if elsewhere:
            parts.append(self._outside_preferred_rooms(elsewhere))
        return sorted(parts, key=lambda part: (-part[0], part[1]))

    def _outside_preferred_rooms(self, found: list[Breach]) -> tuple[int, str, str]:
        lectures = {(breach.courses, breach.period) for breach in found}
        what = plural(
            len(lectures),
            "lecture outside its preferred rooms",
            "lectures outside their preferred rooms",
        )
        wishes = dict.fromkeys(rule_in_words(self.instance, breach.rule) for breach in found)
        return sum(breach.penalty for breach in found), what, some(wishes, 3)

    def _place(self, charge: Charge) -> str:
        if TERMS[charge.term].of_course:
            return self.instance.courses[charge.owner].name
        return self.instance.period_name(charge.period)


def in_words(term: str, units: int) -> str:
    return plural(units, TERMS[term].unit, TERMS[term].units)


def summed_up(found: list[Charge]) -> str:
    """Charges of one term. A student who lacks a seat twice is still one student."""
    term = found[0].term
    if term != "room_capacity" or len(found) == 1:
        return in_words(term, sum(charge.units for charge in found))
    # Courses may share their students, so only the count in one lecture is a count of people.
    counts = {charge.units for charge in found}
    students = in_words(term, max(counts))
    return f"{'up to ' if len(counts) > 1 else ''}{students}, in {len(found):,} lectures"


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
        when = instance.period_name(period)
        duration = int(instance.durations[index])
        left = instance.slots - period % instance.slots
        covered = range(period, period + min(duration, left))
        for during in covered:
            held[during].append((index, room))
        if duration > left:
            yield f"{when}: {names[index]} lasts {duration} slots, and runs past the day's end"
        elif not instance.starts[index, period]:
            yield f"{when}: {names[index]} is unavailable{_closed_by(instance, index, covered)}"
        if instance.closed_rooms[room, covered].any():
            yield f"{when}: {names[index]} is in room {instance.room_name(room)}, which is closed"
        if room == NO_ROOM and not problem.rooms_for(index, period)[room]:
            yield f"{when}: {names[index]} has no room, and needs one"
        elif problem.is_too_small(index, room):
            yield (
                f"{when}: {names[index]} has {plural(instance.courses[index].students, 'student')}"
                f", and room {instance.room_name(room)} seats {instance.rooms[room].capacity:,}"
            )
        elif not problem.rooms_for(index, period)[room]:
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
            if one != other and room == other_room != NO_ROOM:
                yield f"{both} share room {instance.rooms[room].name}"
    for breach in breaches(timetable):
        if breach.rule.weight is None:
            yield f"{rule_in_words(instance, breach.rule)} is broken, by {breach.units}"


def _closed_by(instance: Instance, course: int, covered: range) -> str:
    if instance.breaks[covered].any():
        return " (the time is closed to everyone)"
    groups = [g for g in instance.groups_of[course] if instance.closed_to[g, covered].any()]
    return f" (the time is closed to {instance.groups[groups[0]]})" if groups else ""
