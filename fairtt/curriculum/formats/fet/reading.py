"""A FET file as an instance. Each active activity is a course of one lecture."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.curriculum.formats.fet.constraints import IDLE_WEIGHT, Translation
from fairtt.curriculum.formats.fet.document import Document
from fairtt.curriculum.model.instance import Course, Group, Instance, Labels, Room
from fairtt.curriculum.model.rule_table import (
    ClosureKind,
    LimitKind,
)
from fairtt.curriculum.model.shapes import MOST_SLOTS, NO_ROOM, Closure, Limit, RoomWish, Shapes
from fairtt.tables import limits
from fairtt.tables.times import clock, ends_of, minutes


def shown(names: Iterable[str]) -> list[str]:
    """Without odd spacing, and still different from each other."""
    found = []
    seen = Counter[str]()
    for name in names:
        plain = " ".join(name.split())[: limits.NAME_LENGTH - 20] or "(unnamed)"
        seen[plain] += 1
        found.append(plain if seen[plain] == 1 else f"{plain} ({seen[plain]})")
    return found


def read(text: str, source: str, name: str, skip_unsupported: bool) -> Instance:
    document = Document(text, source)
    if len(document.hours) > MOST_SLOTS:
        raise InputError(
            f"{source}: {len(document.hours)} hours a day are over the limit of {MOST_SLOTS}."
        )
    instance, group_of = _entities(document, name)
    rules = Translation(document, instance.groups, group_of)
    document.reader.finish()
    hard, wishes = (
        [f"{kind} ({count})" for kind, count in rules.unheld[hardness].most_common()]
        for hardness in (True, False)
    )
    if hard and not skip_unsupported:
        raise InputError(
            f"{source} has hard constraints that fairtt cannot hold: {', '.join(hard)}. To go on "
            "without them, add --skip-unsupported. The timetable may then break them."
        )
    if hard:
        warn(f"{source}: these hard constraints are left out and may be broken: {', '.join(hard)}.")
    if wishes:
        warn(f"{source}: these wishes cannot be held, and are left out: {', '.join(wishes)}.")
    if document.inactive:
        count = plural(len(document.inactive), "inactive activity", "inactive activities")
        warn(f"{source}: left out, as in FET: {count}.")
    rooms, room_wishes = _rooms(document, instance, rules)
    shapes = instance.shapes._replace(
        rooms=rooms,
        closures=tuple(c for c in (*_absences(instance, rules), *rules.closures) if c.periods),
        room_wishes=tuple(room_wishes),
        relations=tuple(dict.fromkeys(rules.relations)),
    )
    closed = replace(instance, shapes=shapes).closed_to.reshape(-1, instance.days, instance.slots)
    open_days = (~closed).any(axis=2).sum(axis=1)
    every_day = [
        Limit(LimitKind.MIN_DAYS, int(open_days[group]), group) for group in sorted(rules.every_day)
    ]
    ordered = sorted(dict.fromkeys(rules.limits + every_day), key=lambda limit: limit.group or 0)
    labels = instance.labels._replace(
        rules=(("windows", IDLE_WEIGHT),), left_out=tuple(hard), source=text
    )
    return replace(instance, shapes=shapes._replace(limits=tuple(ordered)), labels=labels)


def _entities(document: Document, name: str) -> tuple[Instance, dict[tuple[str, str], int]]:
    """The instance without its constraints, and the group of each teacher and subgroup."""
    activities = document.activities
    teachers = dict(zip(document.teachers, shown(document.teachers), strict=True))
    taught = tuple(tuple(teachers[teacher] for teacher in a.teachers) for a in activities)
    attends: dict[str, list[int]] = defaultdict(list)
    for course, activity in enumerate(activities):
        for subgroup in sorted(activity.subgroups):
            attends[subgroup].append(course)
    alike: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for subgroup in (subgroup for subgroup in document.sizes if subgroup in attends):
        alike[tuple(attends[subgroup])].append(subgroup)
    whole = {subgroups: title for title, subgroups in reversed(document.subgroups.items())}
    titles = shown(whole.get(frozenset(same)) or some(same, 2) for same in alike.values())
    sited = any(element.get("Building") for element in document.room_elements)
    hours = shown(document.hours)
    instance = Instance(
        name=name,
        title=" ".join(document.root.get("Institution_Name").split()),
        days=len(document.days),
        slots=len(hours),
        courses=tuple(
            Course(f"{shown([a.subject])[0]} #{a.id}", "; ".join(own), 1, 0, a.students)
            for a, own in zip(activities, taught, strict=True)
        ),
        rooms=tuple(
            Room(
                title,
                document.number(element, "Capacity"),
                element.get("Building") if sited else None,
            )
            for title, element in zip(shown(document.rooms), document.room_elements, strict=True)
        ),
        curricula=tuple(
            Group(title, courses) for title, courses in zip(titles, alike, strict=True)
        ),
        unavailable=np.zeros((len(activities), len(document.days) * len(hours)), bool),
        day_names=tuple(shown(document.days)),
        slot_times=(times := _times(hours)),
        shapes=Shapes(tuple(min(a.duration, MOST_SLOTS + 1) for a in activities), taught),
        labels=Labels(() if times else tuple(hours)),
    )
    group_of = {("subgroup", one): at for at, same in enumerate(alike.values()) for one in same}
    places = {group.name: at for at, group in enumerate(instance.teachers, len(alike))}
    group_of |= {("teacher", one): places[own] for one, own in teachers.items() if own in places}
    return instance, group_of


def _times(hours: list[str]) -> tuple[tuple[str, str], ...] | None:
    """If the hours are named as ranges of times, in order."""
    spans = [[m for end in ends_of(hour) for m in minutes(end)] for hour in hours]
    flat = [minute for span in spans for minute in span]
    if any(len(s) != 2 or s[0] >= s[1] for s in spans) or any(a > b for a, b in pairwise(flat)):
        return None
    return tuple((clock(start), clock(end)) for start, end in spans) if flat[0] >= 360 else None


def _absences(instance: Instance, rules: Translation) -> Iterable[Closure]:
    """A time that is closed to only some of a group's subgroups is closed to its courses."""
    members: dict[int, list[set[int]]] = defaultdict(list)
    for person, group in rules.group_of.items():
        members[group].append(rules.away[person])
    for group, away in sorted(members.items()):
        shared = set.intersection(*away)
        yield Closure(ClosureKind.GROUP, group, tuple(sorted(shared)))
        if some_only := sorted(set.union(*away) - shared):
            instance.unavailable[np.ix_(instance.groups[group].courses, some_only)] = True


def _rooms(
    document: Document, instance: Instance, rules: Translation
) -> tuple[tuple[tuple[int, ...], ...], list[RoomWish]]:
    """As in FET: a room must hold the students, and an activity that asks for none gets none."""
    lists = []
    wishes = []
    for course, activity in enumerate(document.activities):
        asked = rules.preferred[course] or rules.homes[course]
        hard = [rooms for rooms, weight in asked if weight is None]
        allowed = (
            frozenset.intersection(*hard) if hard else frozenset().union(*(r for r, _ in asked))
        )
        fitting = sorted(
            room for room in allowed if instance.rooms[room].capacity >= activity.students
        )
        lists.append((*fitting, *[NO_ROOM] * (not hard)))
        wishes += [
            RoomWish(course, tuple(sorted(rooms)), weight) for rooms, weight in asked if weight
        ]
    return tuple(lists), wishes
