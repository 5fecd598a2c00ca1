"""A FET file as an instance. Each active activity is a course of one lecture."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.curriculum.formats.fet import constraints
from fairtt.curriculum.formats.fet.document import NEWEST_VERSION, Document
from fairtt.curriculum.formats.fet.held import Constraint, Held
from fairtt.curriculum.formats.fet.people import People, Person, absences
from fairtt.curriculum.formats.fet.rooms import Housing
from fairtt.curriculum.model.instance import Course, Group, Instance, Labels, Room
from fairtt.shapes.records import MOST_SLOTS, Closure, Limit, Relation, Shapes
from fairtt.shapes.rule_table import ClosureKind, LimitKind, RelationKind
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
    held = Held(source)
    in_force = constraints.understood(document, held)
    housing = housing_of(document, held, in_force)
    away = absences(document, in_force)
    instance, group_of = _entities(document, name, away)
    people = People(document, held, instance.groups, group_of)
    translation = constraints.Translation(document, held, people, set(housing.suites))
    for constraint in in_force:
        if not constraints.asks_for_rooms(constraint):
            translation.add(constraint)
    document.reader.finish()
    _report(document, held, skip_unsupported)
    closed = {group: tuple(sorted(away[person])) for person, group in group_of.items()}
    closures = [Closure(ClosureKind.GROUP, group, closed[group]) for group in sorted(closed)]
    shapes = instance.shapes._replace(
        rooms=tuple(housing.lists),
        closures=tuple(closure for closure in closures + held.closures if closure.periods),
        room_wishes=tuple(housing.wishes),
        relations=tuple(dict.fromkeys(held.relations)),
    )
    instance = _with_companions(replace(instance, shapes=shapes), housing)
    labels = instance.labels._replace(
        rules=(("windows", constraints.IDLE_WEIGHT),),
        left_out=tuple(held.left_out(hard=True)),
        source=text,
    )
    shapes = instance.shapes._replace(limits=_limits(instance, held))
    return replace(instance, shapes=shapes, labels=labels)


def housing_of(document: Document, held: Held, in_force: list[Constraint]) -> Housing:
    for constraint in filter(constraints.asks_for_rooms, in_force):
        constraints.note_rooms(document, held, constraint)
    return Housing(document, held, in_force)


def _report(document: Document, held: Held, skip_unsupported: bool) -> None:
    """Says what is not held, or may not be."""
    source = document.source
    hard = ", ".join(held.left_out(hard=True))
    wishes = ", ".join(held.left_out(hard=False))
    if hard and not skip_unsupported:
        raise InputError(
            f"{source} has hard constraints that fairtt cannot hold: {hard}. To go on "
            "without them, add --skip-unsupported. The timetable may then break them."
        )
    if document.is_newer:
        newest = ".".join(map(str, NEWEST_VERSION))
        warn(
            f"{source} is from FET {document.version}, and fairtt was checked against versions up "
            f"to {newest}. Generate the output in FET to see that it keeps your constraints."
        )
    if hard:
        warn(f"{source}: these hard constraints are left out and may be broken: {hard}.")
    if wishes:
        warn(f"{source}: these wishes cannot be held, and are left out: {wishes}.")
    if document.inactive:
        count = plural(len(document.inactive), "inactive activity", "inactive activities")
        warn(f"{source}: left out, as in FET: {count}.")


def _limits(instance: Instance, held: Held) -> tuple[Limit, ...]:
    closed = instance.closed_to.reshape(-1, instance.days, instance.slots)
    open_days = (~closed).any(axis=2).sum(axis=1)
    every_day = [
        Limit(LimitKind.MIN_DAYS, int(open_days[group]), group) for group in sorted(held.every_day)
    ]
    return tuple(sorted(dict.fromkeys(held.limits + every_day), key=lambda limit: limit.group or 0))


def _with_companions(instance: Instance, housing: Housing) -> Instance:
    """Adds the courses that hold the further real rooms of virtual ones."""
    total = len(housing.lists)
    if total > limits.COURSES:
        raise InputError(
            f"{housing.document.source}: {total:,} activities and further rooms of their virtual "
            f"rooms are over the limit of {limits.COURSES:,}."
        )
    shapes = instance.shapes
    courses = list(instance.courses)
    closures = []
    relations = []
    for leader, suite in housing.suites.items():
        companions = [course for course in suite.courses if course != leader]
        for number, companion in enumerate(companions, 2):
            courses.append(Course(f"{courses[leader].name} (room {number})", "", 1, 0, 0))
            relations.append(Relation(RelationKind.SAME_TIME, leader, companion))
        closures += [
            closure._replace(kind=ClosureKind.COURSE, who=leader)
            for closure in shapes.closures
            if closure.kind == ClosureKind.ROOM and closure.who == suite.room
        ]
    shapes = shapes._replace(
        durations=(*shapes.durations, *(shapes.durations[leader] for leader in housing.leaders)),
        teachers=(*shapes.teachers, *[()] * len(housing.leaders)),
        closures=(*shapes.closures, *closures),
        relations=(*shapes.relations, *relations),
    )
    unavailable = np.zeros((total, instance.periods), bool)
    return replace(instance, courses=tuple(courses), unavailable=unavailable, shapes=shapes)


def _entities(
    document: Document, name: str, away: dict[Person, set[int]]
) -> tuple[Instance, dict[Person, int]]:
    """The instance without its constraints, and the group of each teacher and subgroup."""
    activities = document.activities
    teachers = dict(zip(document.teachers, shown(document.teachers), strict=True))
    taught = tuple(tuple(teachers[teacher] for teacher in a.teachers) for a in activities)
    attends: dict[str, list[int]] = defaultdict(list)
    for course, activity in enumerate(activities):
        for subgroup in sorted(activity.subgroups):
            attends[subgroup].append(course)
    alike: dict[tuple[tuple[int, ...], frozenset[int]], list[str]] = defaultdict(list)
    for subgroup in (subgroup for subgroup in document.sizes if subgroup in attends):
        alike[tuple(attends[subgroup]), frozenset(away["subgroup", subgroup])].append(subgroup)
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
            Group(title, courses) for title, (courses, _) in zip(titles, alike, strict=True)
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
