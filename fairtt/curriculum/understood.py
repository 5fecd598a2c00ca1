"""What fairtt understood of a file, and what a timetable means, in an office's words."""

from collections import defaultdict

import numpy as np

from fairtt.core.errors import plural, some
from fairtt.core.score import Score
from fairtt.core.verdicts import first_of, titled
from fairtt.curriculum.model import reasons
from fairtt.curriculum.model.instance import GroupKind, Instance
from fairtt.curriculum.model.problem import Problem
from fairtt.curriculum.model.rules import NAMED
from fairtt.curriculum.model.terms import Grid, room_constraints
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.records import NO_ROOM, Closure
from fairtt.shapes.rule_table import (
    ClosureKind,
)
from fairtt.shapes.words import rule_in_words


def understood(problem: Problem) -> str:
    instance = problem.instance
    rules = problem.rules
    used, unused = rules.data_use(instance)
    slots = [_slot(instance, slot) for slot in range(instance.slots)]
    lines = [
        f"{instance!r}.",
        f"Days: {some(map(instance.day_name, range(instance.days)), 10)}.",
        f"Slots: {some(slots, 16)}.",
        f"{plural(len(instance.teachers), 'teacher')}: {some(g.name for g in instance.teachers)}.",
        *titled("Groups", _tree(instance)),
        *titled("Baskets", _baskets(instance)),
        *titled("Shifts", _shifts(instance)),
        *titled("Courses", _courses(instance)),
        *titled("Closed", _closed(instance)),
        *titled("Wishes, limits and relations", _rules(instance)),
        f"Rules: {rules.name if rules.name in NAMED else 'your own'}.",
        f"Weights: {rules.in_words}.",
        f"These read: {'; '.join(used) or 'only the courses'}.",
    ]
    unread = [f"the {data}, under these rules" for data in unused] + list(instance.labels.doubts)
    if instance.labels.left_out:
        unread.append(f"the hard constraints {some(instance.labels.left_out)}")
    if unseen := problem.unseen_courses:
        names = some((instance.courses[course].name for course in unseen), 3)
        unread.append(
            f"no group attends {names}, so any group's class may be held at the same time"
        )
    if unread:
        lines += titled("Not used, or assumed", unread)
    elif problem.pins or problem.start is not None:
        # The notes on their files are given as they are read, and are not kept.
        lines.append(f"Nothing in {instance.name} itself was left unused.")
    else:
        lines.append("Everything was used.")
    return "\n".join(lines)


def _slot(instance: Instance, slot: int) -> str:
    if not instance.slot_times:
        return instance.slot_name(slot)
    hours = "-".join(instance.slot_times[slot])
    label = instance.labels.slots[slot] if instance.labels.slots else ""
    return f"{hours} ({label})" if label else hours


def _tree(instance: Instance) -> list[str]:
    return [f"{whole} is made of {some(parts)}" for whole, parts in instance.labels.parts]


def _baskets(instance: Instance) -> list[str]:
    return [
        f"{name}: one of {some(courses)}, for {some(groups, 4)}"
        for name, courses, groups in instance.labels.baskets
    ]


def _shifts(instance: Instance) -> list[str]:
    sharing: dict[str, list[str]] = defaultdict(list)
    for course, shift in zip(instance.courses, instance.labels.shifts, strict=False):
        if shift:
            sharing[shift].append(course.name)
    return [f"{shift}: {some(names, 4)}" for shift, names in sharing.items()]


def _courses(instance: Instance) -> list[str]:
    kinds: dict[str, list[str]] = defaultdict(list)
    for at, course in enumerate(instance.courses):
        rooms = instance.shapes.rooms[at] if instance.shapes.rooms else None
        teachers = len(instance.teachers_of[at])
        if instance.durations[at] > 1:
            kinds[f"{instance.durations[at]} slots long"].append(course.name)
        if teachers != 1:
            kinds["with several teachers" if teachers else "with no teacher"].append(course.name)
        if rooms == (NO_ROOM,):
            kinds["with no room"].append(course.name)
        elif rooms is not None:
            kinds[f"only in {some(map(instance.room_name, rooms), 4)}"].append(course.name)
    return [f"{kind}: {some(names, 4)}" for kind, names in sorted(kinds.items())]


def _closed(instance: Instance) -> list[str]:
    """What holds for all of a teacher's courses is told of the teacher."""
    closures = [closure for closure in instance.shapes.closures if closure.weight is None]
    left = instance.unavailable.copy()
    for at, group in enumerate(instance.teachers if not any(instance.shapes) else ()):
        shared = left[list(group.courses)].all(axis=0)
        left[list(group.courses)] &= ~shared
        periods = tuple(np.flatnonzero(shared).tolist())
        closures.append(Closure(ClosureKind.GROUP, len(instance.curricula) + at, periods))
    closures += [
        Closure(ClosureKind.COURSE, at, tuple(np.flatnonzero(r).tolist()))
        for at, r in enumerate(left)
    ]
    return [
        f"{'starts of ' * (closure.kind == ClosureKind.START)}{instance.subject(closure)}: "
        f"{instance.periods_name(closure.periods, 8)}"
        for closure in sorted(closures, key=lambda closure: closure.kind != ClosureKind.EVERYONE)
        if closure.periods
    ]


def _rules(instance: Instance) -> list[str]:
    def force(weight: int | None) -> str:
        return f"weight {weight}" if weight else "hard"

    shapes = instance.shapes
    alike = defaultdict(list)
    for limit in shapes.limits:
        who = "some lectures" if limit.group is None else str(instance.groups[limit.group])
        alike[f"{limit.kind} {limit.value} ({force(limit.weight)})"].append(who)
    others = [*(c for c in shapes.closures if c.weight), *shapes.relations, *shapes.room_wishes]
    return [f"{limit}: {some(who, 3)}" for limit, who in alike.items()] + [
        f"{rule_in_words(instance, rule)} ({force(rule.weight)})"  # type: ignore[arg-type, attr-defined]
        for rule in others
    ]


def verdict_lines(problem: Problem, timetable: Timetable, scored: Score) -> list[str]:
    """Who is worst off, and then the caveats."""
    lines = [worst_in_words(problem, timetable, scored), *caveats(problem, timetable)]
    return [line for line in lines if line]


def worst_in_words(problem: Problem, timetable: Timetable, scored: Score) -> str:
    worst = scored.worst_penalty
    if not worst:
        return "No group has any penalty." if scored.allocation else ""
    index = problem.stakeholder_range[scored.allocation.index(worst)]
    group = problem.instance.groups[index]
    parts = reasons.Reasons(problem, timetable).parts(index)
    troubles = [_without_jargon(what) for _, what, _ in parts]
    noun = "teacher" if group.kind == GroupKind.TEACHER else "group"
    sentence = f"The worst-off {noun}, {group.name}, has {first_of(troubles)}."
    if tied := scored.allocation.count(worst) - 1:
        sentence += f" It shares last place with {plural(tied, 'other')}."
    return sentence


def _without_jargon(trouble: str) -> str:
    trouble = trouble.replace("isolated lectures", "lectures that stand alone")
    return trouble.replace("isolated lecture", "lecture that stands alone")


def caveats(problem: Problem, timetable: Timetable) -> list[str]:
    """What a verdict on this timetable does not cover."""
    instance = problem.instance
    found = []
    if instance.labels.left_out:
        found.append(
            f"It may NOT keep these hard constraints: {some(instance.labels.left_out, 20)}."
        )
    misplaced = 0
    if instance.unsuitable is not None:
        misplaced = int(room_constraints(Grid(timetable)).sum())
    if misplaced:
        found.append(
            f"{plural(misplaced, 'lecture is', 'lectures are')} in a room that is listed as "
            'unsuitable. To forbid that, give room_constraints the weight "hard" in the Rules '
            "sheet or a --rules file, or use --rules UD4."
        )
    return found
