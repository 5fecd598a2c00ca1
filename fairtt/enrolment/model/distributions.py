"""The 19 types of distribution: each one's words, parameters and count."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fairtt.core.arrays import I64, Bools, Ints
from fairtt.enrolment.model import limits
from fairtt.enrolment.model.arrays import Lists, integers, pairs_within, per_instance
from fairtt.enrolment.model.instance import Distribution, Instance, Kind, Time
from fairtt.enrolment.model.places import Places, Placing, clash, gap, meet, overlap
from fairtt.enrolment.model.timetable import Timetable


class Pairs(NamedTuple):
    """Pairs of classes under distributions of one type. `one` is listed before `other`."""

    one: Places
    other: Places
    parameter: Ints  # [pair]: of its distribution
    travel: Ints  # `Instance.travel`


def _same_start(pairs: Pairs) -> Bools:
    return pairs.one.start == pairs.other.start


def _same_time(pairs: Pairs) -> Bools:
    one, other = pairs.one, pairs.other
    inside = (other.start <= one.start) & (one.end <= other.end)
    around = (one.start <= other.start) & (other.end <= one.end)
    return inside | around


def _different_time(pairs: Pairs) -> Bools:
    return gap(pairs.one, pairs.other) >= 0


def _nested(one: Ints, other: Ints) -> Bools:
    """One set of bits is within the other."""
    both = one & other
    return (both == one) | (both == other)


def _same_days(pairs: Pairs) -> Bools:
    return _nested(pairs.one.days, pairs.other.days)


def _different_days(pairs: Pairs) -> Bools:
    return (pairs.one.days & pairs.other.days) == 0


def _same_weeks(pairs: Pairs) -> Bools:
    return _nested(pairs.one.weeks, pairs.other.weeks)


def _different_weeks(pairs: Pairs) -> Bools:
    return (pairs.one.weeks & pairs.other.weeks) == 0


def _same_room(pairs: Pairs) -> Bools:
    return pairs.one.room == pairs.other.room


def _different_room(pairs: Pairs) -> Bools:
    return pairs.one.room != pairs.other.room


def _overlap(pairs: Pairs) -> Bools:
    return overlap(pairs.one, pairs.other)


def _not_overlap(pairs: Pairs) -> Bools:
    return ~overlap(pairs.one, pairs.other)


def _same_attendees(pairs: Pairs) -> Bools:
    return ~clash(pairs.one, pairs.other, pairs.travel)


def _lowest_bit(bits: Ints) -> Ints:
    return bits & -bits


def _precedence(pairs: Pairs) -> Bools:
    """The first week decides; if it is the same, the first day; if that is too, the hours."""
    one, other = pairs.one, pairs.other
    weeks_later = _lowest_bit(other.weeks) - _lowest_bit(one.weeks)
    days_later = _lowest_bit(other.days) - _lowest_bit(one.days)
    within_the_week = np.where(days_later == 0, one.end <= other.start, days_later > 0)
    return np.where(weeks_later == 0, within_the_week, weeks_later > 0)


def _work_day(pairs: Pairs) -> Bools:
    one, other = pairs.one, pairs.other
    span = np.maximum(one.end, other.end) - np.minimum(one.start, other.start)
    return ~meet(one, other) | (span <= pairs.parameter)


def _min_gap(pairs: Pairs) -> Bools:
    return ~meet(pairs.one, pairs.other) | (gap(pairs.one, pairs.other) >= pairs.parameter)


def _extra_days(times: Sequence[Time], most: int) -> int:
    used = 0
    for time in times:
        used |= time.days
    return max(used.bit_count() - most, 0)


def _extra_slots(times: Sequence[Time], most: int) -> int:
    return max(sum(time.length for time in times) - most, 0)


class _Block(NamedTuple):
    start: int
    end: int
    classes: int


def _blocks(times: Sequence[Time], pause: int) -> list[_Block]:
    """A class joins a block if it starts at most `pause` after the block's end.

    Classes with the same start and end count as one, as they do for the competition's validator.
    """
    blocks: list[_Block] = []
    for start, end in sorted({(time.start, time.end) for time in times}):
        if blocks and start <= blocks[-1].end + pause:
            last = blocks.pop()
            blocks.append(_Block(last.start, max(last.end, end), last.classes + 1))
        else:
            blocks.append(_Block(start, end, 1))
    return blocks


def _extra_breaks(times: Sequence[Time], most: int, pause: int) -> int:
    return max(len(_blocks(times, pause)) - 1 - most, 0)


def _long_blocks(times: Sequence[Time], most: int, pause: int) -> int:
    blocks = _blocks(times, pause)
    return sum(block.classes > 1 and block.end - block.start > most for block in blocks)


class Rule(NamedTuple):
    """A type has either `keeps` or `excess`."""

    words: str  # what the classes should do; {0} and {1} are the parameters
    parameters: tuple[int, ...] = ()  # the limit of each
    keeps: Callable[[Pairs], Bools] | None = None  # for each pair, whether it is fine
    excess: Callable[..., int] | None = None  # of the classes' times, and then the parameters
    by_date: bool = False  # the excess is summed over all dates, and its cost divided by the weeks
    unit: str = "pair"  # of the count


_SLOTS = limits.SLOTS
RULES: dict[Kind, Rule] = {
    Kind.SAME_START: Rule("start at the same time of day", keeps=_same_start),
    Kind.SAME_TIME: Rule("be at the same time of day", keeps=_same_time),
    Kind.DIFFERENT_TIME: Rule("be at different times of day", keeps=_different_time),
    Kind.SAME_DAYS: Rule("be on the same days", keeps=_same_days),
    Kind.DIFFERENT_DAYS: Rule("be on different days", keeps=_different_days),
    Kind.SAME_WEEKS: Rule("be in the same weeks", keeps=_same_weeks),
    Kind.DIFFERENT_WEEKS: Rule("be in different weeks", keeps=_different_weeks),
    Kind.SAME_ROOM: Rule("be in the same room", keeps=_same_room),
    Kind.DIFFERENT_ROOM: Rule("be in different rooms", keeps=_different_room),
    Kind.OVERLAP: Rule("overlap", keeps=_overlap),
    Kind.NOT_OVERLAP: Rule("not overlap", keeps=_not_overlap),
    Kind.SAME_ATTENDEES: Rule("let one person attend both", keeps=_same_attendees),
    Kind.PRECEDENCE: Rule("first meet in this order", keeps=_precedence),
    Kind.WORK_DAY: Rule("span at most {0} slots of a day", (_SLOTS,), keeps=_work_day),
    Kind.MIN_GAP: Rule("be at least {0} slots apart", (_SLOTS,), keeps=_min_gap),
    Kind.MAX_DAYS: Rule(
        "use at most {0} of the weekdays", (limits.NUMBER,), excess=_extra_days, unit="day"
    ),
    Kind.MAX_DAY_LOAD: Rule(
        "take at most {0} slots a day", (_SLOTS,), excess=_extra_slots, by_date=True, unit="slot"
    ),
    Kind.MAX_BREAKS: Rule(
        "keep a day's breaks of over {1} slots to {0}",
        (limits.NUMBER, _SLOTS),
        excess=_extra_breaks,
        by_date=True,
        unit="break",
    ),
    Kind.MAX_BLOCK: Rule(
        "run for at most {0} slots without a break of over {1}",
        (_SLOTS, _SLOTS),
        excess=_long_blocks,
        by_date=True,
        unit="long block",
    ),
}


def type_of(distribution: Distribution) -> str:
    """As the file has it: MaxBlock(24,6)."""
    listed = ",".join(map(str, distribution.parameters))
    return f"{distribution.kind}({listed})" if listed else str(distribution.kind)


class _Members(NamedTuple):
    """The classes of all distributions of one type, distribution after distribution."""

    classes: I64
    distribution: I64
    parameter: I64


@per_instance
def _members(instance: Instance) -> dict[Kind, _Members]:
    """For each type that holds for pairs."""
    indices = defaultdict(list)
    for index, distribution in enumerate(instance.distributions):
        if RULES[distribution.kind].keeps:
            indices[distribution.kind].append(index)
    members = {}
    for kind, own in indices.items():
        listed = [instance.distributions[index] for index in own]
        classes = Lists([one.classes for one in listed])
        parameters = integers(one.parameters[0] if one.parameters else 0 for one in listed)
        owners = classes.owners()
        members[kind] = _Members(classes.values, integers(own)[owners], parameters[owners])
    return members


def failing_pairs(placing: Placing) -> Iterator[tuple[Ints, Ints, Ints]]:
    """The distribution and the two classes of each pair that fails, in batches."""
    for kind, members in _members(placing.instance).items():
        keeps = RULES[kind].keeps
        assert keeps is not None
        placed = placing.has_time[members.classes]
        classes, distribution, parameter = (column[placed] for column in members)
        places = placing.places.at(classes)
        for first, second in pairs_within(distribution):
            travel = placing.instance.travel
            fails = ~keeps(Pairs(places.at(first), places.at(second), parameter[first], travel))
            yield distribution[first[fails]], classes[first[fails]], classes[second[fails]]


@per_instance
def _with_excess(instance: Instance) -> list[int]:
    return [at for at, one in enumerate(instance.distributions) if RULES[one.kind].excess]


def excesses(timetable: Timetable) -> Iterator[tuple[int, int]]:
    """Each distribution that has an excess, and that excess."""
    instance = timetable.instance
    for index in _with_excess(instance):
        distribution = instance.distributions[index]
        rule = RULES[distribution.kind]
        assert rule.excess is not None
        times = [time for time in map(timetable.time_of, distribution.classes) if time]
        sets = _dates(instance, times) if rule.by_date else [(times, 1)]
        excess = sum(count * rule.excess(held, *distribution.parameters) for held, count in sets)
        if excess:
            yield index, excess


def _dates(instance: Instance, times: list[Time]) -> Iterator[tuple[list[Time], int]]:
    """The times on a date, and on how many dates. Weeks that are alike are looked at once."""
    patterns = {time.weeks for time in times}
    alike = Counter(
        frozenset(pattern for pattern in patterns if pattern >> week & 1)
        for week in range(instance.weeks)
    )
    for running, count in alike.items():
        of_week = [time for time in times if time.weeks in running]
        for day in range(instance.days):
            if held := [time for time in of_week if time.days >> day & 1]:
                yield held, count


def counts(timetable: Timetable, placing: Placing) -> dict[int, int]:
    """For each distribution that is broken, its failing pairs or its excess."""
    failing = np.zeros(len(timetable.instance.distributions), np.int64)
    for distributions, _, _ in failing_pairs(placing):
        np.add.at(failing, distributions, 1)
    broken = np.flatnonzero(failing)
    found = dict(zip(broken.tolist(), failing[broken].tolist(), strict=True))
    return found | dict(excesses(timetable))


def cost(instance: Instance, distribution: Distribution, count: int) -> int:
    """Unweighted: penalty * count, or floor(penalty * count / weeks) if it counts over dates."""
    assert distribution.penalty is not None
    divisor = instance.weeks if RULES[distribution.kind].by_date else 1
    return distribution.penalty * count // divisor
