"""The Week sheet: two lists side by side, or a row for each slot of each day."""

from collections import defaultdict
from itertools import pairwise

from fairtt.core.errors import some
from fairtt.enrolment.model import office
from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row, whole_number
from fairtt.tables.clock import clock
from fairtt.tables.names import key
from fairtt.tables.tables import Table
from fairtt.tables.times import DaySlots, Week
from fairtt.tables.weekdays import day_key, english_days, letters, weekdays_of
from fairtt.workbook.week_days import DaysIn, days_of, days_of_term, in_order
from fairtt.workbook.week_slots import Slot, is_break, labels_of, read_slot, remark_on_pauses

__all__ = ["day_names", "is_break", "office_slots", "read_week", "slot_lengths"]


def read_week(
    table: Table, reader: Reader, source: str, is_term: bool = False
) -> tuple[Week, list[int]]:
    """The week, and its periods that are closed to everyone.

    Days whose slots overlap each other's make a term. Only in a term is MWF three days.
    """
    rows = table.rows
    if not any(row.fields[0] for row in rows) or not any(any(row.fields[1:]) for row in rows):
        reader.problem(Row(source, 0, ()), "Week needs at least one day and one slot.")
        reader.finish()
    known = len(reader.problems)
    cells = [row.fields[0] for row in rows if row.fields[0]]
    days_in = days_of_term(cells) if is_term else {cell: days_of(cell) for cell in cells}
    if _is_by_day(rows, is_term):
        by_day = _slots_by_day(reader, rows, days_in, is_term)
        if not is_term and _overlap(by_day) and len(reader.problems) == known:
            return read_week(table, reader, source, is_term=True)
        if is_term:
            by_day = {day: by_day[day] for day in in_order(list(by_day), days_in)}
        has_own_slots = _overlap(by_day) or (is_term and _differ_in_labels(by_day))
        slots = [] if has_own_slots else _all_slots(reader, by_day)
    else:
        slots = _common_slots(reader, rows)
        days = _listed_days(reader, rows, days_in)
        by_day = dict.fromkeys(in_order(days, days_in) if is_term else days, slots)
    names = _day_names(reader, rows, list(by_day))
    if is_term:
        _refuse_sets_left_whole(reader, rows, list(by_day))
    if slots:
        week, closed = _common_week(reader, by_day, slots)
    else:
        week, closed = _week_of_own_slots(reader, by_day)
    if len(reader.problems) > known:
        reader.finish()
    remark_on_pauses(reader, [slots] if slots else list(by_day.values()))
    _remark_on_patterns(reader, rows, list(by_day))
    return week._replace(day_names=names), closed


def office_slots(week: Week) -> tuple[tuple[office.Slot, ...], ...]:
    """For each day. Without clock times, a slot lasts from its number to the next."""
    found = []
    for day in range(week.days):
        spans = week.spans_of(day) or [(slot, slot + 1) for slot in range(week.slots)]
        labels = week.of_day(day).labels or [""] * len(spans)
        slots = zip(spans, labels, strict=True)
        found.append(tuple(office.Slot(*span, label) for span, label in slots))
    return tuple(found)


def day_names(week: Week) -> tuple[str, ...]:
    return tuple(week.day_names or (f"day {day}" for day in range(week.days)))


def slot_lengths(week: Week) -> set[int]:
    """In minutes, of all but the breaks."""
    slots = (slot for own in office_slots(week) for slot in own if week.has_clock)
    return {slot.end - slot.start for slot in slots if not is_break(slot.label)}


def _is_by_day(rows: list[Row], is_term: bool) -> bool:
    """Whether each row is a slot of its day, and not of two lists that stand side by side."""
    if not rows[0].fields[0] or not all(any(row.fields[1:]) for row in rows):
        return False
    cells = [row.fields[0] for row in rows if row.fields[0]]
    typed = [tuple(row.fields[1:]) for row in rows]
    typed = [fields for fields in typed if any(fields[:2]) or not is_break(fields[2])]
    if len(set(typed)) < len(typed) or len(set(map(day_key, cells))) < len(cells):
        return True
    # Nothing repeats. A day may still head its own slots, or a row be that of several days.
    has_headings = any(not above.fields[0] and row.fields[0] for above, row in pairwise(rows))
    has_sets = any(len(days) > 1 for days in days_of_term(cells).values())
    if len(cells) < 2 or not (has_headings or has_sets):
        return False
    has_letters = any(len(english_days(cell)) > len(days_of(cell)) for cell in cells)
    if is_term and has_letters and (has_headings or len(cells) == len(rows)):
        return True
    return _starts_again_at_days(rows)


def _starts_again_at_days(rows: list[Row]) -> bool:
    slots: list[Slot] = []
    for row in rows:
        slots.append(read_slot(Reader(), row, slots))
    going_back = [
        slot.row
        for before, slot in pairwise(slots)
        if slot.times and before.times and slot.times[0] < before.times[1]
    ]
    return bool(going_back) and all(row.fields[0] for row in going_back)


def _slots_by_day(
    reader: Reader, rows: list[Row], days_in: DaysIn, is_term: bool
) -> dict[str, list[Slot]]:
    """In a term, the rows of MWF and those of Mon-Fri are each in an order of their own."""
    by_day: dict[str, list[Slot]] = {}
    in_turn: dict[tuple[str, ...], list[Slot]] = defaultdict(list)
    spellings: dict[str, str] = {}
    cell = ""
    for row in rows:
        cell = row.fields[0] or cell
        for day in days_in[cell]:
            name = spellings.setdefault(day_key(day), day)
            earlier = in_turn[(name, *map(day_key, days_in[cell] if is_term else ()))]
            earlier.append(read_slot(reader, row, earlier))
            by_day.setdefault(name, []).append(earlier[-1])
    if len(in_turn) > len(by_day):
        return {day: _by_time(reader, day, own) for day, own in by_day.items()}
    return by_day


def _by_time(reader: Reader, day: str, slots: list[Slot]) -> list[Slot]:
    slots = sorted(slots, key=lambda slot: slot.times or ())
    for before, slot in pairwise(slots):
        if slot.times and before.times and slot.times[0] < before.times[1]:
            reader.problem(slot.row, f"on {day}, this overlaps {before.row.short_place}.")
    return slots


def _common_slots(reader: Reader, rows: list[Row]) -> list[Slot]:
    slots: list[Slot] = []
    for row in rows:
        if any(row.fields[1:]):
            slots.append(read_slot(reader, row, slots))
    return slots


def _listed_days(reader: Reader, rows: list[Row], days_in: DaysIn) -> list[str]:
    days: list[str] = []
    for row in rows:
        for day in days_in.get(row.fields[0], ()):
            if day_key(reader.name(row, day, "day")) in map(day_key, days):
                reader.problem(row, f'duplicate day "{day}": list each day once.')
            days.append(day)
            if len(days) > limits.PERIODS:
                reader.problem(row, f"the days are over the limit of {limits.PERIODS:,}.")
                reader.finish()
    return days


def _overlap(by_day: dict[str, list[Slot]]) -> bool:
    """Whether two slots overlap and are not the same, so that no one grid holds them."""
    spans = sorted({slot.times for own in by_day.values() for slot in own if slot.times})
    return any(later[0] < earlier[1] for earlier, later in pairwise(spans))


def _differ_in_labels(by_day: dict[str, list[Slot]]) -> bool:
    """Whether a time has two labels, or a label two times."""
    slots = [slot for own in by_day.values() for slot in own if slot.times and not slot.closed]
    pairs = {(slot.times, key(slot.label)) for slot in slots}
    labels = [label for _, label in pairs if label]
    return len({times for times, _ in pairs}) < len(pairs) or len(set(labels)) < len(labels)


def _common_week(
    reader: Reader, by_day: dict[str, list[Slot]], slots: list[Slot]
) -> tuple[Week, list[int]]:
    closed = []
    for day, own in enumerate(by_day.values()):
        held = {slot.identity for slot in own if not slot.closed}
        shut = (at for at, slot in enumerate(slots) if slot.identity not in held)
        closed += [day * len(slots) + at for at in shut]
    return Week(
        len(by_day), len(slots), None, _times(slots) or None, labels_of(reader, slots)
    ), closed


def _week_of_own_slots(reader: Reader, by_day: dict[str, list[Slot]]) -> tuple[Week, list[int]]:
    """The periods beyond the end of a shorter day are closed."""
    width = max(map(len, by_day.values()))
    days = []
    closed = []
    for day, own in enumerate(by_day.values()):
        if not any(slot.times for slot in own):
            reader.problem(own[0].row, "this slot has no Start and End, and others have.")
        days.append(DaySlots(_times(own), labels_of(reader, own)))
        closed += [day * width + at for at in range(width) if at >= len(own) or own[at].closed]
    return Week(len(days), width, own_slots=tuple(days)), closed


def _times(slots: list[Slot]) -> tuple[tuple[str, str], ...]:
    return tuple((clock(slot.times[0]), clock(slot.times[1])) for slot in slots if slot.times)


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


def _refuse_sets_left_whole(reader: Reader, rows: list[Row], names: list[str]) -> None:
    """MWF cannot take its places in a week that has other days than English weekdays."""
    sets = [name for name in names if len(english_days(name)) > 1 and name[:2].isupper()]
    others = some(f'"{name}"' for name in names if not english_days(name))
    if sets and others and not weekdays_of(names):
        row = next(row for row in rows if sets[0] in days_of(row.fields[0]))
        reader.problem(row, f'"{sets[0]}" names weekdays, and {others} does not. Name weekdays.')


def _remark_on_patterns(reader: Reader, rows: list[Row], names: list[str]) -> None:
    """Some offices plan MWF as one day, and repeat it."""
    patterns = [name for name in names if len(letters(name)) > 1]
    if not patterns or not all(map(letters, names)) or weekdays_of(names):
        return
    row = next(row for row in rows if patterns[0] in days_of(row.fields[0]))
    reader.doubt(
        row,
        f'"{patterns[0]}" is read as one day of that name, so a lecture on it counts once. For '
        'several days, write them with commas, as in "Mon, Wed, Fri".',
    )
