"""The Limits sheet: how full a teacher's or a group's day and week may be."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from fairtt.core.errors import plural, suggestion
from fairtt.curriculum.model.instance import Instance
from fairtt.shapes.records import Limit
from fairtt.shapes.rule_table import LIMITS, LimitKind
from fairtt.tables.cells import Reader, Row
from fairtt.tables.clock import UnclearError
from fairtt.tables.names import key
from fairtt.tables.tables import Table
from fairtt.tables.times import Week
from fairtt.workbook.mentions import Mentions, weight_of
from fairtt.workbook.week import slot_lengths
from fairtt.workbook.words import DAYS_OFF_WORDS, LIMIT_NAMES, LIMIT_WORDS, gist, spellings

MOST = 1000  # of a limit's or a relation's value
_AN_HOUR = range(50, 61)  # minutes of a slot that an office calls an hour


class Wording(NamedTuple):
    kind: LimitKind
    counts_days_off: bool = False
    counts_lectures: bool = False  # though the kind counts slots


def read_limits(table: Table, mentions: Mentions, week: Week) -> list[Limit]:
    instance = mentions.instance
    reader = mentions.reader
    found: dict[Limit, Row] = {}
    for row in table.rows:
        teacher, curriculum, either, weight = row.fields[2:]
        if not (teacher or curriculum or either):
            reader.problem(row, "name a teacher or a curriculum, or write all.")
        groups = mentions.curricula.places(row, curriculum)
        groups += mentions.teachers.places(row, teacher)
        groups += mentions.either(row, either)
        price = weight_of(reader, row, weight)
        try:
            stated = _stated(row, mentions, week, groups)
        except UnclearError as cause:
            reader.problem(row, str(cause))
            continue
        if stated is None:
            continue
        for group in groups:
            first_row = found.setdefault(Limit(*stated, group, price), row)
            if price and first_row is not row:
                reader.doubt(row, f"an earlier row says the same of {instance.groups[group]}.")
    _require_in_order(reader, instance, found)
    return sorted(found, key=lambda limit: (limit.group, *limit[:2], limit.weight or 0))


def value_of(reader: Reader, row: Row, words: str, cell: str, what: str, least: int) -> int | None:
    """The number under Value, or that within the rule's words. If both have one, they agree."""
    numbers = gist(words).numbers
    if len(numbers) > 1:
        raise UnclearError(f'"{words}" holds several numbers. Write one whole number under Value.')
    value = reader.number(row, cell or "".join(map(str, numbers)), what, least, MOST)
    if value is not None and numbers and numbers != (value,):
        raise UnclearError(f'"{words}" and the Value {value} differ. Keep one of the numbers.')
    return value


def _stated(
    row: Row, mentions: Mentions, week: Week, groups: list[int]
) -> tuple[LimitKind, int] | None:
    reader = mentions.reader
    instance = mentions.instance
    text, number = row.fields[:2]
    if gist(text).words in (("not", "gap"), ("not", "gap", "perday")):
        text = "max 0 gaps a day"
    elif re.fullmatch(r"(?i)(an? )?(day off|free day)", text) and not number:
        number = "1"
    wording = _wording(text)
    is_own_name = key(text) == key(wording.kind)  # in which "one" is no value
    value = value_of(reader, row, "" if is_own_name else text, number, "the limit's value", 0)
    if value is None:
        return None
    if wording.counts_days_off:
        if value > instance.days:
            raise UnclearError(f'"{text}" is {value}, in a week of {plural(instance.days, "day")}.')
        return wording.kind, instance.days - value
    if wording.counts_lectures:
        _require_short_lectures(mentions, text, wording.kind, groups)
    if value and re.search(r"(?i)(?<![a-z])(hours?|hrs?|h)(?![a-z])", text):
        _require_hours(week, text, wording.kind, value)
    return wording.kind, value


@cache
def _wordings() -> dict[frozenset[str], Wording]:
    """By their words in any order."""
    found = {}
    for kind in LimitKind:
        for spelling in spellings(kind.value, LIMIT_WORDS.get(kind)):
            found[frozenset(gist(spelling).words)] = Wording(kind)
    for kind in (LimitKind.MIN_SLOTS_A_DAY, LimitKind.MAX_SLOTS_IN_A_ROW):
        words = frozenset(gist(kind.replace("slots", "lectures")).words)
        found.setdefault(words, Wording(kind, counts_lectures=True))
    for kind, days_off in DAYS_OFF_WORDS.items():
        for spelling in spellings("", days_off):
            for week in ("", " a week"):
                found[frozenset(gist(spelling + week).words)] = Wording(kind, counts_days_off=True)
    return found


def _wording(text: str) -> Wording:
    for kind in LimitKind:
        if key(kind) == key(text):
            return Wording(kind)
    words = frozenset("consecutive" if word == "adjacent" else word for word in gist(text).words)
    if words in _wordings():
        return _wordings()[words]
    readings = {
        wording.kind.value: None
        for known, wording in _wordings().items()
        if len(words) > 1 and words < known and len(known - words) == 1
    }
    cause = f'"{text}" is not a limit.'
    if 0 < len(readings) <= 4:
        choices = " or ".join(f'"{name}"' for name in readings)
        raise UnclearError(f"{cause} It can mean {choices}: write that out.")
    raise UnclearError(
        f"{cause}{hint_among(text, LIMIT_NAMES)} They are: {', '.join(LIMIT_NAMES)}."
    )


def hint_among(text: str, rules: Iterable[str]) -> str:
    """None for a negation or a comparison, where the closest spelling is often the opposite."""
    is_turned = re.search(r"(?i)\b(not?|never|more|less|fewer|under|over|above|below)\b", text)
    return "" if is_turned else suggestion(text, rules)


def _require_short_lectures(
    mentions: Mentions, text: str, kind: LimitKind, groups: list[int]
) -> None:
    """Lectures and slots are the same only while every lecture has one slot."""
    courses = (course for group in groups for course in mentions.instance.groups[group].courses)
    for one in (mentions.classes[course] for course in courses):
        if (slots := max(one.duration, one.fewest_slots)) > 1:
            raise UnclearError(
                f'"{text}" can mean lectures or slots, and a lecture of '
                f"{one.name} has {slots} slots. This "
                f'limit can only count slots: write "{kind}", with their number under Value.'
            )


def _require_hours(week: Week, text: str, kind: LimitKind, value: int) -> None:
    """Hours and slots are the same only while every slot but the breaks is about an hour."""
    lengths = sorted(slot_lengths(week))
    if all(length in _AN_HOUR for length in lengths):
        return
    longest = max(lengths)
    slots = -(-value * 60 // longest) if kind.startswith("min") else value * 60 // longest
    raise UnclearError(
        f'"{text}" can mean slots, or hours by the clock, and a slot here has '
        f'{" or ".join(map(str, lengths))} minutes. Write "{kind}", with the Value {value} for '
        f"{plural(value, 'slot')}, or {slots} for {plural(value, 'hour')}."
    )


def _require_in_order(reader: Reader, instance: Instance, found: dict[Limit, Row]) -> None:
    maxima: dict[tuple[LimitKind | None, int | None], list[Limit]] = defaultdict(list)
    told = set()
    for limit in found:
        maxima[limit.kind, limit.group].append(limit)
    for limit, row in found.items():
        for most in maxima[LIMITS[limit.kind].maximum, limit.group]:
            if limit.value > most.value and row.line not in told:
                told.add(row.line)
                reader.problem(
                    row,
                    f'the minimum is above the maximum: "{limit.kind} {limit.value}" for '
                    f'{instance.groups[limit.group or 0]}, and "{most.kind} {most.value}" in '
                    f"{found[most].short_place}.",
                )
