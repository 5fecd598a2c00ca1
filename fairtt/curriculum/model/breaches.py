"""Where a timetable breaks the wishes, limits and relations of its instance."""

from collections.abc import Iterator
from typing import NamedTuple

from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.timetable import Timetable
from fairtt.shapes.limits import Week
from fairtt.shapes.records import Closure, Rule
from fairtt.shapes.relations import Held, Related
from fairtt.shapes.rule_table import LIMITS, RELATIONS, ClosureKind
from fairtt.shapes.weeks import week_under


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

    def groups_charged(self, instance: Instance) -> set[int]:
        return instance.groups_charged(self.group, self.courses)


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
    for closure in instance.shapes.closures:
        if closure.weight:
            yield from _wish_for_periods(instance, closure, held)
    for wish in instance.shapes.room_wishes:
        for day, slot, _, room in held[wish.course]:
            if room not in wish.rooms:
                yield Breach("wishes", wish, None, (wish.course,), day * instance.slots + slot, 1)


def _wish_for_periods(
    instance: Instance, closure: Closure, held: list[list[Held]]
) -> Iterator[Breach]:
    group = closure.who if closure.kind == ClosureKind.GROUP else None
    periods = set(closure.periods)
    for course in instance.courses_under(closure):
        for day, slot, end, room in held[course]:
            if closure.kind == ClosureKind.ROOM and room != closure.who:
                continue
            first = day * instance.slots + slot
            length = 1 if closure.kind == ClosureKind.START else end - slot
            if units := len(periods.intersection(range(first, first + length))):
                yield Breach("wishes", closure, group, (course,), first, units)


def _limits(instance: Instance, held: list[list[Held]]) -> Iterator[Breach]:
    # Limits on the same lectures mostly stand together, and then share one week.
    laid_out = None
    week = Week()
    buildings = [room.building for room in instance.rooms]
    for limit in instance.shapes.limits:
        lectures = (limit.group, limit.courses, limit.slots, limit.periods)
        if lectures != laid_out:
            limited = (one for course in instance.courses_limited(limit) for one in held[course])
            closed = instance.closed_under(limit).reshape(instance.days, instance.slots)
            week = week_under(limit, limited, closed.tolist(), buildings)
            laid_out = lectures
        for day, units in LIMITS[limit.kind].counts(week, limit.value).items():
            period = day * instance.slots + (week[day].busy[0] if day in week else 0)
            yield Breach("limits", limit, limit.group, limit.courses or (), period, units)


def _relations(instance: Instance, held: list[list[Held]]) -> Iterator[Breach]:
    breaks = instance.breaks.reshape(instance.days, instance.slots)
    for relation in instance.shapes.relations:
        ones = held[relation.course]
        others = held[relation.other]
        related = Related(ones, others, relation.own, relation.value, breaks)
        if units := RELATIONS[relation.kind].counts(related):
            period = ones[0].day * instance.slots + ones[0].slot
            yield Breach("relations", relation, None, relation.courses, period, units)
