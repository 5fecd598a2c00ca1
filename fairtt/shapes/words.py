"""A rule in an office's own names, for either family."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Protocol, assert_never

from fairtt.core.errors import some
from fairtt.shapes.records import Closure, Limit, Relation, RoomWish, Rule
from fairtt.shapes.rule_table import CLOSURES, RELATIONS, ClosureKind


class Names(Protocol):
    """For the places by which a rule refers to things."""

    def course_name(self, course: int, /) -> str: ...

    def group_name(self, group: int, /) -> str:
        """With its kind, as in "teacher Ames"."""

    def room_name(self, room: int, /) -> str: ...

    def slot_name(self, slot: int, /) -> str: ...

    def periods_name(self, periods: Iterable[int], most: int = 4, /) -> str: ...


def stretches(periods: Iterable[int], slots_a_day: int) -> Iterator[tuple[int, int, int]]:
    """The day, the first slot and the last slot of each run of periods."""
    runs = groupby(enumerate(sorted(periods)), lambda p: (p[1] - p[0], p[1] // slots_a_day))
    for (_, day), run in runs:
        slots = [period % slots_a_day for _, period in run]
        yield day, slots[0], slots[-1]


def subject(names: Names, closure: Closure) -> str:
    """Whom the closure is for."""
    match closure.kind:
        case ClosureKind.EVERYONE:
            return "everyone"
        case ClosureKind.GROUP:
            return names.group_name(closure.who)
        case ClosureKind.COURSE | ClosureKind.START:
            return names.course_name(closure.who)
        case ClosureKind.ROOM:
            return f"room {names.room_name(closure.who)}"
    assert_never(closure.kind)


def rule_in_words(names: Names, rule: Rule) -> str:
    match rule:
        case RoomWish():
            rooms = some(map(names.room_name, rule.rooms), 3)
            return f"the wish of {names.course_name(rule.course)} for {rooms}"
        case Relation():
            return _relation_in_words(names, rule)
        case Limit():
            return _limit_in_words(names, rule)
        case Closure():
            return _closure_in_words(names, rule)


def _relation_in_words(names: Names, relation: Relation) -> str:
    words = str(relation.kind)
    if RELATIONS[relation.kind].takes_value:
        words += f" {relation.value}"
    name = names.course_name(relation.course)
    if relation.own:
        return f'"{words}" for {name}\'s lectures'
    return f'"{words}" for {name} and {names.course_name(relation.other)}'


def _limit_in_words(names: Names, limit: Limit) -> str:
    words = f'"{limit.kind} {limit.value}"'
    if limit.periods:
        words += f" within {names.periods_name(limit.periods, 3)}"
    elif limit.slots:
        words += f" within {some(map(names.slot_name, limit.slots), 3)}"
    who = []
    if limit.group is not None:
        who.append(names.group_name(limit.group))
    if limit.courses:
        who.append(some(map(names.course_name, limit.courses), 3))
    return f"{words} for {' in '.join(who)}"


def _closure_in_words(names: Names, closure: Closure) -> str:
    who = subject(names, closure)
    when = names.periods_name(closure.periods)
    if closure.weight:
        return f"the wish to keep {who} free on {when}"
    return f"{who} {CLOSURES[closure.kind].verb} on {when}"
