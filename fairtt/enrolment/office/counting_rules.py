"""The hard limits and relations of a workbook's term that counting shows cannot hold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fairtt.core.errors import plural
from fairtt.enrolment.exact.pairs import Times, clash
from fairtt.enrolment.office.loads import Load, Loads, periods_of
from fairtt.enrolment.office.openings import Openings, union
from fairtt.enrolment.office.pairings import table_of
from fairtt.enrolment.office.translation import limited_classes, never_overlap
from fairtt.enrolment.office.words import places_of
from fairtt.shapes.records import Limit, Relation
from fairtt.shapes.rule_table import LimitKind, RelationKind

_ON_ONE_LECTURE = {
    LimitKind.MAX_SLOTS_A_DAY,
    LimitKind.MAX_SLOTS_IN_A_ROW,
    LimitKind.MAX_SPAN_A_DAY,
}
_ON_THE_LOAD = {
    LimitKind.MAX_SLOTS_A_DAY,
    LimitKind.MAX_SPAN_A_DAY,
    LimitKind.MAX_DAYS,
    LimitKind.MAX_SLOTS_A_WEEK,
    LimitKind.MAX_LECTURES_A_DAY,
}


def limit_shortages(openings: Openings, loads: Loads) -> Iterator[str]:
    alike: dict[tuple[object, ...], list[Limit]] = defaultdict(list)
    for limit in openings.office.limits:
        if limit.weight is None and limit.slots is None and limit.periods is None:
            alike[limit.group, limit.courses].append(limit)
    for limits in alike.values():
        classes, are_all = limited_classes(openings, limits[0])
        if not all(openings.times[index] for index in classes):
            continue
        own = loads.of(classes)
        party = limits[0].group
        if party is not None and limits[0].courses is None:
            choices = [sections for sections in openings.rows_of[party] if len(sections) > 1]
            own += [load for sections in choices for load in loads.of_any(sections)]
        for limit in limits:
            yield from _too_long(openings, limit, own)
            if are_all:
                yield from _too_little(openings, loads, limit, classes)
        binding = [limit for limit in limits if limit.kind in _ON_THE_LOAD]
        if binding and never_overlap(openings, limits[0]):
            yield from _too_much(openings, loads, binding, own)


def _too_long(openings: Openings, limit: Limit, own: Sequence[Load]) -> Iterator[str]:
    longest = max((load.shortest for load in own), default=0)
    if limit.kind in _ON_ONE_LECTURE and longest > limit.value:
        words = openings.names.rule_name(limit)
        yield f"{words} leaves no place for a lecture of {plural(longest, 'slot')}."


def _too_little(
    openings: Openings, loads: Loads, limit: Limit, classes: Sequence[int]
) -> Iterator[str]:
    """A minimum that the classes cannot reach, in some week in which one of them is sure to be."""
    if limit.kind not in (LimitKind.MIN_DAYS, LimitKind.MIN_SLOTS_A_DAY):
        return
    times = openings.instance.times
    words = openings.names.rule_name(limit)
    for week in places_of(union(openings.sure_weeks([index]) for index in classes)):
        held = [
            [at for at in openings.times[one] if times[at].weeks >> week & 1] for one in classes
        ]
        held = [own for own in held if own]
        when = loads.when(1 << week)
        if limit.kind is LimitKind.MIN_DAYS:
            meetings = sum(max(times[at].days.bit_count() for at in own) for own in held)
            days = min(meetings, union(times[at].days for own in held for at in own).bit_count())
            if days < limit.value:
                yield f"{words} cannot hold: the lectures can fill {plural(days, 'day')}{when}."
                return
        else:
            covers = [[openings.covers[at] for at in own] for own in held]
            slots = sum(max(m.bit_count() for one in own for m in one.meetings) for own in covers)
            if slots < limit.value:
                yield f"{words} cannot hold: the lectures can fill {plural(slots, 'slot')}{when}."
                return


def _too_much(
    openings: Openings, loads: Loads, limits: Sequence[Limit], own: Sequence[Load]
) -> Iterator[str]:
    """More slots or lectures than the days that the limits leave can hold."""
    office = openings.office
    whole_day = (1 << office.width) - 1

    def least(*kinds: LimitKind) -> int:
        values = (limit.value for limit in limits if limit.kind in kinds)
        return min(values, default=office.width * len(office.slots))

    for at, span in enumerate(loads.spans):
        periods = periods_of(load for load in own if load.slots[at])
        slots = [(periods >> day * office.width & whole_day) for day in range(len(office.slots))]
        days = sorted((day.bit_count() for day in slots), reverse=True)[: least(LimitKind.MAX_DAYS)]
        a_day = least(LimitKind.MAX_SLOTS_A_DAY, LimitKind.MAX_SPAN_A_DAY)
        most_slots = min(sum(min(day, a_day) for day in days), least(LimitKind.MAX_SLOTS_A_WEEK))
        most_lectures = sum(min(day, least(LimitKind.MAX_LECTURES_A_DAY)) for day in days)
        for unit, needed, most in (
            ("slot", sum(load.slots[at] for load in own), most_slots),
            ("lecture", sum(load.meetings[at] for load in own), most_lectures),
        ):
            if needed > (offered := most * span.bit_count()):
                under = " and ".join(map(openings.names.rule_name, limits))
                yield (
                    f"{office.parties[limits[0].group or 0]} needs {plural(int(needed), unit)}"
                    f"{loads.when(span)} and has {offered:,}, under {under}."
                )
                return


def relation_shortages(openings: Openings) -> Iterator[str]:
    for relation in openings.office.relations:
        has_times = all(openings.series_times[series] for series in relation.courses)
        if relation.weight is None and has_times and (why := _why_not(openings, relation)):
            yield f"{openings.names.rule_name(relation)} cannot hold: {why}."


def _why_not(openings: Openings, relation: Relation) -> str:
    office = openings.office
    ones, others = (office.series[series] for series in relation.courses)
    if relation.kind is RelationKind.SAME_ROOM:
        rooms = [set(openings.rooms[index]) for index in (*ones.classes, *others.classes)]
        is_paired = relation.own or (rooms[0] and rooms[-1])
        is_split = is_paired and all(rooms) and not set.intersection(*rooms)
        return "no room is allowed to all their lectures" if is_split else ""
    table = table_of(openings, relation)
    if table is None:
        return ""
    if relation.own and len(ones.classes) == 1:
        return "" if table.allowed.diagonal().any() else "none of its patterns of days keeps it"
    if not table.allowed.any():
        return "no two of the open times keep it"
    times = [
        [openings.instance.times[at] for at in openings.series_times[series]]
        for series in relation.courses
    ]
    if relation.own and relation.kind is RelationKind.DAYS_APART:
        fit = _most_days(union(time.days for time in times[0]), relation.value)
        if fit < len(ones.classes):
            return f"it leaves days for {fit} of the {len(ones.classes)} lectures"
    if clash(Times.of(times[0]).column(), Times.of(times[1]))[table.allowed].all():
        shared = set(openings.sure_parties[ones.section]) & set(
            openings.sure_parties[others.section]
        )
        if bound := sorted(party for party in shared if party not in office.students):
            return f"the lectures would overlap, and they share {office.parties[bound[0]]}"
    return ""


def _most_days(days: int, apart: int) -> int:
    count = 0
    ready = 0
    for day in places_of(days):
        if day >= ready:
            count += 1
            ready = day + apart
    return count
