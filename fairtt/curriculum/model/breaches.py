"""Where a timetable breaks the wishes, limits and relations of its instance."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fairtt.core.errors import some
from fairtt.curriculum.model import limits, relations
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.relations import Held
from fairtt.curriculum.model.shapes import NO_ROOM, Closure, Limit, Relation, RoomWish
from fairtt.curriculum.model.timetable import Timetable

Rule = Closure | RoomWish | Limit | Relation


class Breach(NamedTuple):
    """It falls on `group` if there is one, else once on each group of any of `courses`."""

    term: str  # wishes, limits or relations
    rule: Rule
    group: int | None
    courses: tuple[int, ...]
    period: int
    units: int

    @property
    def penalty(self) -> int:
        return self.units * (self.rule.weight or 0)

    def bearers(self, instance: Instance) -> set[int]:
        if self.group is not None:
            return {self.group}
        return {group for course in self.courses for group in instance.groups_of[course]}


def breaches(timetable: Timetable) -> list[Breach]:
    """Hard closures are not among them: they are the violation `availability`."""
    instance = timetable.instance
    if not any(instance.shapes):
        return []
    held: list[list[Held]] = [[] for _ in instance.courses]
    for course, period, room in timetable.rows():
        day, slot = divmod(period, instance.slots)
        end = min(slot + int(instance.durations[course]), instance.slots)
        held[course].append(Held(day, slot, end, room))
    return [*_wishes(instance, held), *_limits(instance, held), *_relations(instance, held)]


def _wishes(instance: Instance, held: list[list[Held]]) -> Iterator[Breach]:
    for closure in (closure for closure in instance.shapes.closures if closure.weight):
        group = closure.who if closure.kind == "group" else None
        periods = set(closure.periods)
        for course in instance.courses_under(closure):
            for day, slot, end, room in held[course]:
                first = day * instance.slots + slot
                covered = range(first, first + (1 if closure.kind == "start" else end - slot))
                units = len(periods.intersection(covered))
                if units and (closure.kind != "room" or room == closure.who):
                    yield Breach("wishes", closure, group, (course,), first, units)
    for wish in instance.shapes.room_wishes:
        for day, slot, _, room in held[wish.course]:
            if room not in wish.rooms:
                yield Breach("wishes", wish, None, (wish.course,), day * instance.slots + slot, 1)


def _limits(instance: Instance, held: list[list[Held]]) -> Iterator[Breach]:
    seen = None
    week = dict[int, limits.Day]()
    for limit in instance.shapes.limits:
        if seen != (seen := (limit.group, limit.courses, limit.slots)):
            week = _week(instance, limit, held)
        for day, units in limits.excess(limit, week).items():
            period = day * instance.slots + (week[day].busy[0] if day in week else 0)
            yield Breach("limits", limit, limit.group, limit.courses or (), period, units)


def _week(instance: Instance, limit: Limit, held: list[list[Held]]) -> dict[int, limits.Day]:
    rooms: dict[int, dict[int, int]] = defaultdict(dict)  # by day, then slot
    lectures: Counter[int] = Counter()
    for course in instance.courses_limited(limit):
        for day, first, end, room in held[course]:
            lectures[day] += 1
            for slot in range(first, end):
                if limit.slots is None or slot in limit.slots:
                    rooms[day][slot] = room
    closed = instance.breaks if limit.group is None else instance.closed_to[limit.group]
    week = {}
    for day, by_slot in sorted(rooms.items()):
        sites = [
            (slot, site)
            for slot, room in sorted(by_slot.items())
            if room != NO_ROOM and (site := instance.rooms[room].building)
        ]
        shut = closed[day * instance.slots : (day + 1) * instance.slots].tolist()
        week[day] = limits.Day(sorted(by_slot), shut, lectures[day], sites)
    return week


def _relations(instance: Instance, held: list[list[Held]]) -> Iterator[Breach]:
    breaks = instance.breaks.reshape(instance.days, instance.slots)
    for relation in instance.shapes.relations:
        ones = held[relation.course]
        others = held[relation.other]
        if units := relations.broken(relation, ones, others, breaks):
            period = ones[0].day * instance.slots + ones[0].slot
            yield Breach("relations", relation, None, relation[1:3], period, units)


def rule_in_words(instance: Instance, rule: Rule) -> str:
    """In the office's own names."""
    courses = instance.courses
    if isinstance(rule, RoomWish):
        rooms = some(map(instance.room_name, rule.rooms), 3)
        return f"the wish of {courses[rule.course].name} for {rooms}"
    if isinstance(rule, Relation):
        value = f" {rule.value}" * ("apart" in rule.kind)
        own = rule.course == rule.other
        other = "'s lectures" if own else f" and {courses[rule.other].name}"
        return f'"{rule.kind}{value}" for {courses[rule.course].name}{other}'
    if isinstance(rule, Limit):
        who = [] if rule.group is None else [str(instance.groups[rule.group])]
        who += [some((courses[c].name for c in rule.courses), 3)] if rule.courses else []
        within = f" within {some(map(instance.slot_name, rule.slots), 3)}" if rule.slots else ""
        return f'"{rule.kind} {rule.value}"{within} for {" in ".join(who)}'
    when = instance.periods_name(rule.periods)
    if rule.weight:
        return f"the wish to keep {instance.subject(rule)} free on {when}"
    verb = "may not start" if rule.kind == "start" else "is unavailable"
    return f"{instance.subject(rule)} {verb} on {when}"
