"""How two placed classes stand to each other. All take SPOT records."""

from fairtt.enrolment.engine.layout import Rule, Tables
from fairtt.kernels.compiler import kernel
from fairtt.kernels.records import Record


@kernel
def meet(one: Record, other: Record) -> bool:
    return ((one.days & other.days) != 0) & ((one.weeks & other.weeks) != 0)


@kernel
def within(one: Record, other: Record, gap: int) -> bool:
    """Whether their hours are less than `gap` apart. With 0, whether they intersect."""
    return (one.start < other.end + gap) & (other.start < one.end + gap)


@kernel
def overlap(one: Record, other: Record) -> bool:
    return meet(one, other) & within(one, other, 0)


@kernel
def clash(tables: Tables, one: Record, other: Record) -> bool:
    """Whether a student cannot attend both."""
    return meet(one, other) & within(one, other, tables.travel[one.room, other.room])


@kernel
def _nested(one: int, other: int) -> bool:
    return (one | other) in (one, other)


@kernel
def _earliest(dates: int) -> int:
    return dates & -dates


@kernel
def _precedes(first: Record, second: Record) -> bool:
    if _earliest(first.weeks) != _earliest(second.weeks):
        return _earliest(first.weeks) < _earliest(second.weeks)
    if _earliest(first.days) != _earliest(second.days):
        return _earliest(first.days) < _earliest(second.days)
    return first.end <= second.start


@kernel
def keeps(link: Record, own: Record, other: Record) -> bool:
    """Of a link on times."""
    rule = link.rule
    if rule == Rule.SAME_DAYS.value:
        return _nested(own.days, other.days)
    if rule == Rule.DIFFERENT_DAYS.value:
        return (own.days & other.days) == 0
    if rule == Rule.WORK_DAY.value:
        span = max(own.end, other.end) - min(own.start, other.start)
        return (span <= link.value) | (not meet(own, other))
    if rule == Rule.MIN_GAP.value:
        return not (meet(own, other) & within(own, other, link.value))
    if rule == Rule.SAME_TIME.value:
        return (own.start - other.start) * (own.end - other.end) <= 0
    if rule == Rule.PRECEDENCE.value:
        return _precedes(own, other) if link.listed_first else _precedes(other, own)
    if rule == Rule.SAME_START.value:
        return own.start == other.start
    if rule == Rule.DIFFERENT_TIME.value:
        return not within(own, other, 0)
    if rule == Rule.SAME_WEEKS.value:
        return _nested(own.weeks, other.weeks)
    if rule == Rule.DIFFERENT_WEEKS.value:
        return (own.weeks & other.weeks) == 0
    return rule == Rule.OVERLAP.value and overlap(own, other)
