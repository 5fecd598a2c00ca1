"""The Week sheet: two lists side by side, or a row for each slot of each day."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row, whole_number
from fairtt.tables.clock import DAY, NOON, clock, ends_of, may_be_afternoon, minutes, parts_of
from fairtt.tables.names import key
from fairtt.tables.tables import Table
from fairtt.tables.times import Week
from fairtt.tables.weekdays import WEEKDAYS, day_key, letters, weekday_name, weekdays_of

_BREAK = re.compile(
    r"(?!.*(before|after|pre|post).*)(.*\b)?(lunch|break|pause|recess|closed|mittag|dejeuner|"
    r"d\u00e9jeuner|almuerzo|almo\u00e7o|pranzo|pausa|pauze|intervalo|kaffeepause)",
    re.IGNORECASE,
)
LONG_PAUSE = 120  # minutes between two slots that are then hardly neighbours


class Slot(NamedTuple):
    label: str
    times: tuple[int, int] | None
    row: Row

    @property
    def identity(self) -> object:
        return self.times or key(self.label)

    @property
    def closed(self) -> bool:
        return is_break(self.label)


def is_break(label: str) -> bool:
    return bool(_BREAK.match(unicodedata.normalize("NFKC", label)))


def read_week(table: Table, reader: Reader, source: str) -> tuple[Week, list[int]]:
    """The week, and its periods that are closed to everyone."""
    rows = table.rows
    if not any(row.fields[0] for row in rows) or not any(any(row.fields[1:]) for row in rows):
        reader.problem(Row(source, 0, ()), "Week needs at least one day and one slot.")
        reader.finish()
    known = len(reader.problems)
    named = [day_key(row.fields[0]) for row in rows if row.fields[0]]
    typed = [tuple(row.fields[1:]) for row in rows if any(row.fields[1:])]
    typed = [fields for fields in typed if any(fields[:2]) or not is_break(fields[2])]
    repeats = len(set(typed)) < len(typed) or len(set(named)) < len(named)
    by_day: dict[str, list[Slot]] = {}
    if repeats and rows[0].fields[0] and all(any(row.fields[1:]) for row in rows):
        cell = ""
        spellings = dict[str, str]()
        for row in rows:
            cell = row.fields[0] or cell
            for day in _days(cell):
                own = by_day.setdefault(spellings.setdefault(day_key(day), day), [])
                own.append(_slot(reader, row, own))
        slots = _all_slots(reader, by_day)
    else:
        slots = []
        for row in (row for row in rows if any(row.fields[1:])):
            slots.append(_slot(reader, row, slots))
        for row in rows:
            for day in _days(row.fields[0]) if row.fields[0] else ():
                if day_key(reader.name(row, day, "day")) in map(day_key, by_day):
                    reader.problem(row, f'duplicate day "{day}": list each day once.')
                by_day[day] = slots
                if len(by_day) > limits.PERIODS:
                    reader.problem(row, f"the days are over the limit of {limits.PERIODS:,}.")
                    reader.finish()
    names = _day_names(reader, rows, list(by_day))
    labels = _labels(reader, slots)
    if len(reader.problems) > known:
        reader.finish()
    times = tuple((clock(s.times[0]), clock(s.times[1])) for s in slots if s.times)
    closed = []
    for number, own in enumerate(by_day.values()):
        held = {slot.identity for slot in own if not slot.closed}
        shut = (at for at, slot in enumerate(slots) if slot.identity not in held)
        closed += [number * len(slots) + at for at in shut]
    _remark_on_pauses(reader, slots)
    _remark_on_patterns(reader, rows, list(by_day))
    return Week(len(by_day), len(slots), names, times or None, labels), closed


def _days(cell: str) -> list[str]:
    """A cell may hold a list or a range of weekdays."""
    found: list[str] = []
    if key(cell) in ("weekdays", "workdays", "workingdays") or ends_of(cell.upper()) == ["M", "F"]:
        return list(WEEKDAYS[:5])
    words = cell.split()
    if len(words) > 2 and all(len(word) > 1 for word in words) and weekdays_of(words):
        return words
    for part in parts_of(cell):
        ends = ends_of(part)
        days = weekdays_of(ends) if (len(ends) == 2 or part != cell) and all(ends) else None
        if days is None or len(ends) > 2:
            return [cell]
        span = range(days[0], days[0] + (days[-1] - days[0]) % 7 + 1)
        found += [weekday_name(day % 7, ends) for day in span] if len(ends) == 2 else ends
    return found or [cell]


def _slot(reader: Reader, row: Row, earlier: list[Slot]) -> Slot:
    _, start, end, label = row.fields
    if len(earlier) >= limits.PERIODS:
        reader.problem(row, f"the slots are over the limit of {limits.PERIODS:,}.")
        reader.finish()
    if not end and len(ends := ends_of(start or label)) == 2 and all(map(minutes, ends)):
        (start, end) = ends
        label = label if start else ""
    if not start and not end:
        return Slot(label, None, row)
    latest = earlier[-1].times[1] if earlier and earlier[-1].times else 0
    times: list[int] = []
    for text in (start, end):
        readings = minutes(text)
        if len(readings) != 1:
            choice = " or ".join(map(clock, readings)) or "times such as 09:30"
            reader.problem(row, f'"{start}" to "{end}": write {choice}.')
            return Slot(label, (latest, latest), row)
        afternoon = may_be_afternoon(text) or text[:2] in ("01", "02", "03", "04", "05", "06")
        late = afternoon and readings[0] < min(latest, 480) and latest <= readings[0] + 720
        is_midnight = bool(times) and times[0] >= NOON and readings[0] == 0
        times.append(latest := DAY if is_midnight else readings[0] + 720 * late)
    if times[1] <= times[0] or (earlier and earlier[-1].times and times[0] < earlier[-1].times[1]):
        shown = " to ".join(map(clock, times))
        reader.problem(row, f"{shown}: slots must be in order and must not overlap.")
    return Slot(label, (times[0], times[1]), row)


def _all_slots(reader: Reader, by_day: dict[str, list[Slot]]) -> list[Slot]:
    """Those of any day. A day is closed in the slots that it does not list."""
    found: dict[object, Slot] = {}
    for day, own in sorted(by_day.items(), key=lambda entry: -len(entry[1])):
        seen = set()
        for slot in own:
            first = found.setdefault(slot.identity, slot)
            if slot.identity in seen:
                reader.problem(slot.row, f"{day} has this slot twice.")
            elif first.closed and not slot.closed:
                found[slot.identity] = slot
            elif not slot.closed and key(slot.label) != key(first.label):
                cause = f'this slot is "{first.label}" in {first.row.short_place}; name it alike.'
                reader.problem(slot.row, cause)
            seen.add(slot.identity)
    slots = list(found.values())
    if all(slot.times for slot in slots):
        slots.sort(key=lambda slot: slot.times or ())
        for before, slot in pairwise(slots):
            if slot.times and before.times and slot.times[0] < before.times[1]:
                cause = f"this overlaps the slot of {before.row.short_place}; all days share slots."
                reader.problem(slot.row, cause)
    elif all(whole_number(slot.label) is not None for slot in slots):
        slots.sort(key=lambda slot: whole_number(slot.label) or 0)
    return slots


def _day_names(reader: Reader, rows: list[Row], names: list[str]) -> tuple[str, ...] | None:
    numbers = [whole_number(name) for name in names]
    if numbers == list(range(len(names))):
        return None
    if any(number is not None for number in numbers):
        if numbers != list(range(1, len(names) + 1)):
            reader.problem(rows[0], "numbered days count 0, 1, 2, ... or 1, 2, 3, ...")
        return tuple(map(str, numbers))
    if 3 < len(names) <= 8 and not weekdays_of(names):
        odd = [name for name in names if weekdays_of([other for other in names if other != name])]
        for row in (row for row in rows if [row.fields[0]] == odd):
            reader.doubt(row, f'"{odd[0]}" is no weekday, and is read as a day.')
    return tuple(map(str.__str__, names))


def _labels(reader: Reader, slots: list[Slot]) -> tuple[str, ...]:
    seen: dict[str, Slot] = {}
    for slot in slots:
        if any(other.times for other in slots) and not slot.times:
            reader.problem(slot.row, "this slot has no Start and End, and others have.")
        elif slot.label and not slot.closed and seen.setdefault(key(slot.label), slot) is not slot:
            reader.problem(slot.row, f'duplicate slot "{slot.label}": give each its own name.')
    numbers = [whole_number(slot.label) for slot in slots]
    if numbers == list(range(len(slots))) or not any(slot.label for slot in slots):
        return ()
    if not slots[0].times and None not in numbers:
        for at, slot in enumerate(slots):
            if numbers[at] != (due := (numbers[0] or 0) + at):
                reader.problem(slot.row, f"numbered slots count up by one; this one must be {due}.")
                break
    return tuple(
        str.__str__(slot.label) if number is None else str(number)
        for slot, number in zip(slots, numbers, strict=True)
    )


def _remark_on_patterns(reader: Reader, rows: list[Row], names: list[str]) -> None:
    """Some offices plan MWF as one day, and repeat it."""
    patterns = [name for name in names if len(letters(name)) > 1]
    if not patterns or not all(map(letters, names)) or weekdays_of(names):
        return
    row = next(row for row in rows if patterns[0] in _days(row.fields[0]))
    reader.doubt(
        row,
        f'"{patterns[0]}" is read as one day of that name, so a lecture on it counts once. For '
        'several days, write them with commas, as in "Mon, Wed, Fri".',
    )


def _remark_on_pauses(reader: Reader, slots: list[Slot]) -> None:
    for before, slot in pairwise(slots):
        if slot.times and before.times and slot.times[0] - before.times[1] >= LONG_PAUSE:
            reader.doubt(
                slot.row,
                f"the slots ending {clock(before.times[1])} and starting {clock(slot.times[0])} "
                "count as neighbours, whatever the gap. To part them, add a slot named Break.",
            )
