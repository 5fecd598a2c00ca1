"""The slots in the rows of the sheet Week: their times, labels and breaks."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from fairtt.tables import limits
from fairtt.tables.cells import Reader, Row, whole_number
from fairtt.tables.clock import DAY, NOON, clock, ends_of, may_be_afternoon, minutes
from fairtt.tables.names import key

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


def read_slot(reader: Reader, row: Row, earlier: list[Slot]) -> Slot:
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


def labels_of(reader: Reader, slots: list[Slot]) -> tuple[str, ...]:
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


def remark_on_pauses(reader: Reader, days: list[list[Slot]]) -> None:
    pairs = {(one.times, other.times): (one, other) for own in days for one, other in pairwise(own)}
    for before, slot in pairs.values():
        if slot.times and before.times and slot.times[0] - before.times[1] >= LONG_PAUSE:
            reader.doubt(
                slot.row,
                f"the slots ending {clock(before.times[1])} and starting {clock(slot.times[0])} "
                "count as neighbours, whatever the gap. To part them, add a slot named Break.",
            )
