"""A term's limits and relations, counted by the table of rules in each set of alike weeks."""

from collections.abc import Iterable, Iterator, Sequence

from fairtt.enrolment.office.counts.hits import Hit, Hits, alike_weeks
from fairtt.enrolment.office.counts.layout import Layout
from fairtt.shapes.limits import Week
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.relations import Held, Related
from fairtt.shapes.rule_table import LIMITS, RELATIONS, ClosureKind
from fairtt.shapes.weeks import week_under


def broken_limits(layout: Layout, limits: Iterable[int]) -> Hits:
    """The owners are places in `Office.limits`."""
    found = []
    # Limits on the same classes share their weeks.
    laid_out: dict[tuple[object, ...], dict[int, Week]] = {}
    for number in limits:
        limit = layout.office.limits[number]
        counted = (limit.group, limit.courses, limit.slots, limit.periods)
        if counted not in laid_out:
            laid_out[counted] = _weeks_under(layout, limit)
        for weeks, week in laid_out[counted].items():
            for day, units in LIMITS[limit.kind].counts(week, limit.value).items():
                slots = 1 << week[day].busy[0] if day in week else 0
                found.append(Hit(number, units, weeks, day, slots))
    return Hits.of(found)


def classes_limited(layout: Layout, limit: Limit) -> list[int]:
    if limit.courses is None and limit.group is not None:
        return layout.attendance.classes_of(limit.group)
    return [index for one in limit.courses or () for index in layout.office.series[one].classes]


def _weeks_under(layout: Layout, limit: Limit) -> dict[int, Week]:
    """By each set of alike weeks that has any of the limit's classes."""
    classes = classes_limited(layout, limit)
    closed = layout.tables.breaks
    if limit.group is not None:
        closed = closed | layout.tables.closures[ClosureKind.GROUP].closed(limit.group)
    shut = closed.tolist()
    return {
        weeks: week_under(limit, _held(layout, classes, weeks), shut, layout.office.buildings)
        for weeks in alike_weeks(layout.weeks_of[index] for index in classes)
    }


def _held(layout: Layout, classes: Sequence[int], weeks: int) -> list[Held]:
    weeks_of = layout.weeks_of
    return [held for index in classes if weeks_of[index] & weeks for held in layout.held(index)]


def broken_relations(layout: Layout, relations: Iterable[int]) -> Hits:
    """The owners are places in `Office.relations`."""
    rules = layout.office.relations
    return Hits.of([hit for at in relations for hit in _breaches(layout, at, rules[at])])


def _breaches(layout: Layout, number: int, relation: Relation) -> Iterator[Hit]:
    row = RELATIONS[relation.kind]
    sides = [layout.office.series[one].classes for one in relation.courses]
    week_groups = [(1 << layout.instance.weeks) - 1]
    if row.by_week:
        week_groups = alike_weeks(layout.weeks_of[index] for side in sides for index in side)
    for weeks in week_groups:
        ones, others = (_held(layout, side, weeks) for side in sides)
        if not ones or not others:
            continue
        day, slot, *_ = min(ones)
        if row.by_clock:
            ones = _by_clock(layout, ones)
            others = _by_clock(layout, others)
        related = Related(ones, others, relation.own, relation.value, layout.tables.breaks)
        if units := row.counts(related):
            yield Hit(number, units, weeks, day, 1 << slot)


def _by_clock(layout: Layout, meetings: list[Held]) -> list[Held]:
    """With times of day in place of the first slots."""
    slots = layout.office.slots
    return [held._replace(slot=slots[held.day][held.slot].start) for held in meetings]
