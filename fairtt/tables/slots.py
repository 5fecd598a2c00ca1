"""Which of a day's slots a text names: by time, label, number or part of the day."""

import re
import unicodedata
from collections.abc import Sequence

from fairtt.tables.cells import plain_digits
from fairtt.tables.clock import (
    DAY,
    NOON,
    UnclearError,
    clock,
    ends_of,
    is_date,
    is_numbered,
    may_be_afternoon,
    minutes,
    number_in,
    parts_of,
    refuse_choice,
    require_counted,
)
from fairtt.tables.names import key, means_all, one_line

EVENING = 18 * 60
_EARLY_EVENING = 17 * 60  # from here on, some say afternoon and some evening
_PARTS_OF_DAY = {
    "morning": "morning mornings am forenoon beforenoon beforelunch vormittag vormittags matin",
    "afternoon": "afternoon afternoons nachmittag nachmittags apresmidi",
    "evening": "evening evenings eve night nights abend abends soir",
    "pm": "pm afterlunch",
    "daytime": "daytime day",
    "lunch": "lunch lunchtime lunchbreak lunchhour",
}
_PART_NAMED = {word: part for part, words in _PARTS_OF_DAY.items() for word in words.split()}
_LUNCH = re.compile(
    r"(?i)lunch|mittags?(pause|essen|\b)|d[e\u00e9]jeuner|almuerzo|almo\u00e7o|pranzo"
)
_WHOLE_DAY = re.compile(r"(?i)(the )?(all|whole|full|entire)[ -]?day|always|any ?time")
_FILLER = re.compile(r"(?i)^(?:only )?(?:(?:in|at|during|the|every|all) )*|(?: shift| only)+$")
_EXCEPT = re.compile(r"(?i)(.*?),? ?\b(?:except(?: for)?|other than|excluding) (.+)")
_SINCE = re.compile(
    r"(?i)(?:from|starting(?: at| from)?|ab|not before|no earlier than|>=) ?(?P<a>.+?)"
    r"(?: on(?:wards?)?)?|(?P<b>.+?)(?: on(?:wards?)?| ?[-\u2013]| later)"
)
_AFTER = re.compile(r"(?i)(?:after|later than|past|>(?!=)) ?(.+)")
_UNTIL = re.compile(r"(?i)(?:until|till?|up to|to|by|bis|not after|no later than|<=) ?(.+)")
_BEFORE = re.compile(r"(?i)(?:before|earlier than|<(?!=)) ?(.+)")
_COUNTS = ("one", "two", "three", "four")
_EDGE = re.compile(rf"(?i)(first|last)(?: ([1-9]|{'|'.join(_COUNTS)}))?(?: (?:slot|period)s?)?")


def is_time_word(word: str) -> bool:
    return key(word) in _PART_NAMED or key(word) in ("noon", "midday", "first", "last")


def _refuse_twelve_am(text: str) -> None:
    if re.fullmatch(r"(?i)12([:.]00)? ?a\.? ?m\.?", text):
        raise UnclearError(f'"{text}" can mean noon or midnight. Write 12:00 or 24:00.')


class Slots:
    """A method that cannot read its text raises UnclearError."""

    def __init__(
        self,
        count: int,
        spans: Sequence[tuple[int, int]],
        labels: Sequence[str],
        remarks: dict[str, str],
        doubts_numbers: bool,
        is_open: bool,
    ) -> None:
        self.count = count
        self.spans = spans  # in minutes; empty if the week has no times
        self.labels = labels
        self.remarks = remarks  # by topic: what was assumed
        self.doubts_numbers = doubts_numbers  # a small number may be an hour of the afternoon
        self.is_open = is_open  # a slot must lie wholly within a stretch of time
        self.hours = (spans[0][0], spans[-1][1]) if spans else (0, 0)  # the first start, last end
        self.days_named = ""  # for messages, if these are the slots of only some days

    def read(self, text: str) -> list[int]:
        if one_line(text) in self.labels:
            return self._one(one_line(text))
        text = plain_digits(text)
        if is_date(text):
            raise UnclearError(
                f'"{text}" is a date. A spreadsheet makes one of a range such as 1-3: write times, '
                "as in 13:00-15:00."
            )
        if _WHOLE_DAY.fullmatch(text) or means_all(text, "slot", "period", "time", "hour"):
            return self._every()
        if excepted := _EXCEPT.fullmatch(text):
            left_out = self.read(excepted[2])
            slots = [at for at in self.read(excepted[1] or "all") if at not in left_out]
            if not slots:
                raise UnclearError(f'"{text}" leaves no slot.')
            return slots
        listed = re.sub(r"(?i)^between (.*) and ", r"\1-", text)
        listed = re.sub(r"(?i) (?:and|or) later$", " onwards", listed)
        listed = re.sub(r"(?<=\w) ?\+(?=\s*(?:[,;]|$))", " onwards", listed)
        listed = re.sub(r"(?i) or (?=after )", " and ", listed)
        refuse_choice(listed)
        parts = parts_of(listed) or [text]
        if re.match(r"(?i)(slots|periods) ", parts[0]):
            parts = [f"slot {part}" if part[0].isdigit() else part for part in parts]
        return [slot for part in parts for slot in self._part(part)]

    def between(self, start: str, end: str) -> list[int]:
        """Times end where they say; slots named by label or number include the last."""
        start = plain_digits(start)
        end = plain_digits(end)
        by_label = self._labelled(start) and self._labelled(end)
        numbers = [self._counted(part) for part in (start, end)]
        counted = all(number is not None and number < self.count for number in numbers)
        is_rising = counted and (numbers[0] or 0) <= (numbers[1] or 0)
        if self.spans and not by_label and not is_rising and not is_numbered(start):
            return self._timed(start, end)
        if self.spans and not by_label and not is_numbered(start):
            self._refuse_hours(start, end)
        return self._named_range(start, end)

    def _every(self) -> list[int]:
        return list(range(self.count))

    def _edge(self, count: int, is_first: bool) -> list[int]:
        return self._every()[:count] if is_first else self._every()[-count:]

    def _named_range(self, start: str, end: str) -> list[int]:
        first = self._one(start, is_certain=True)[0]
        last = self._one(end, is_certain=True)[-1]
        if last < first:
            raise UnclearError(f'"{start}-{end}" ends before it starts.')
        return list(range(first, last + 1))

    def _refuse_hours(self, start: str, end: str) -> None:
        """Of two numbers that would do as slots counted from 0."""
        first = number_in(start) or 0
        last = number_in(end) or 0
        is_in_day = self.hours[0] <= first * 60
        if not (is_in_day or self.doubts_numbers):
            return
        begins, ends = self._stretch(start, end)
        if not is_in_day and not NOON < begins < self.hours[1]:
            return
        hours = f"{clock(begins)}-{clock(ends)}"
        counted = f"{clock(self.spans[first][0])}-{clock(self.spans[last][1])}"
        raise UnclearError(
            f'"{start}-{end}" is ambiguous: it can mean the hours {hours}, or slots {first} to '
            f"{last} counted from 0, which are {counted}. Write {hours} or {counted}."
            + self._from_one(first, last)
        )

    def _from_one(self, first: int, last: int) -> str:
        if first < 1 or not self.spans:
            return ""
        times = f"{clock(self.spans[first - 1][0])}-{clock(self.spans[last - 1][1])}"
        return f" For slots counted from 1, write {times}."

    def _part(self, part: str) -> list[int]:
        if self._labelled(part):
            return self._one(part)
        part = _FILLER.sub("", part) if " " in part else part
        if key(part) in _PART_NAMED and part.lower() != "after noon" and not self._labelled(part):
            return self._part_of_day(_PART_NAMED[key(part)], part)
        if edge := _EDGE.fullmatch(part):
            word = (edge[2] or "1").lower()
            count = _COUNTS.index(word) + 1 if word in _COUNTS else int(word)
            return self._edge(count, is_first=edge[1].lower() == "first")
        if bound := _UNTIL.fullmatch(part) or _BEFORE.fullmatch(part):
            return self._up_to(part, bound[1], is_included=bound.re is _UNTIL)
        ends = ends_of(part)
        if len(ends) == 2 and all(ends):
            return self.between(*ends)
        if since := _SINCE.fullmatch(part):
            return self._from(part, since["a"] or since["b"], is_included=True)
        if after := _AFTER.fullmatch(part):
            return self._from(part, after[1], is_included=False)
        return self._one(part)

    def _up_to(self, whole: str, bound: str, is_included: bool) -> list[int]:
        """`is_included` bears only on a bound that names a slot: a time ends where it says."""
        if not self._names_slot(bound):
            _refuse_twelve_am(bound)
            return self._overlapped(whole, 0, self._time(bound, whole))
        return self._some(whole, self._before(bound, is_included))

    def _from(self, whole: str, bound: str, is_included: bool) -> list[int]:
        if not self._names_slot(bound):
            _refuse_twelve_am(bound)
            return self._overlapped(whole, self._time(bound, whole), DAY)
        before = self._before(bound, not is_included)
        return self._some(whole, [slot for slot in self._every() if slot not in before])

    def _before(self, bound: str, is_included: bool) -> Sequence[int]:
        slots = self._one(bound, is_certain=True)
        return range(slots[-1] + 1 if is_included else slots[0])

    def _names_slot(self, text: str) -> bool:
        if not self.spans or is_numbered(text):
            return True
        labelled = self._labelled(text)
        if labelled and (readings := self._readings(text)):
            raise UnclearError(
                f'"{text}" can mean the slot of that name, or the time {clock(readings[0])}. '
                f'Write "slot {text}" or {clock(readings[0])}.'
            )
        return bool(labelled)

    def _part_of_day(self, part: str, text: str) -> list[int]:
        """The morning ends with the week's lunch, or else at noon. A slot goes by its start."""
        if labelled := [at for at, label in enumerate(self.labels) if key(label).startswith(part)]:
            return labelled
        lunch = [
            at
            for at, label in enumerate(self.labels)
            if _LUNCH.match(unicodedata.normalize("NFKC", label))
        ]
        if part == "lunch":
            if not lunch:
                raise UnclearError(f'"{text}" is no slot of Week. Write times: {self._choices()}.')
            return lunch
        if not self.spans and (not lunch or part in ("evening", "daytime")):
            raise UnclearError(
                f'"{text}" needs the times of the slots, under Start and End in Week. Or name '
                f"the slots: {self._choices()}."
            )
        starts = [start for start, _ in self.spans]
        noon = lunch[0] if lunch else sum(start < NOON for start in starts)
        after_noon = lunch[-1] + 1 if lunch else noon
        evening = self.count - sum(start >= EVENING for start in starts)
        unsure = [clock(start) for start in starts if _EARLY_EVENING <= start < EVENING]
        if unsure and part in ("afternoon", "evening", "daytime"):
            self.remarks.setdefault(
                "evening",
                f"the evening is read as starting at {clock(EVENING)}, so the slot at {unsure[0]} "
                f'is of the afternoon. Otherwise write "from {unsure[0]}" or "12:00-{unsure[0]}".',
            )
        slots = {
            "morning": range(noon),
            "afternoon": range(after_noon, evening),
            "evening": range(evening, self.count),
            "pm": range(after_noon, self.count),
            "daytime": range(evening),
        }
        return self._some(text, slots[part])

    def _labelled(self, text: str) -> list[int]:
        keys = {key(text)}
        if not (self.spans and re.search(r"[.,]00$", text)):
            keys.add(str(number_in(text)))
        return [at for at, label in enumerate(self.labels) if label and key(label) in keys]

    def _counted(self, text: str) -> int | None:
        """The slot that the text numbers from 0, where the office has no numbers of its own."""
        is_time = self.spans and re.search(r"[.,]00$|^0\d", text) and self._starting(text)
        own_numbers = any(re.search(r"\d", label) for label in self.labels)
        return None if is_time or own_numbers else number_in(text)

    def _readings(self, text: str) -> list[int]:
        """As a time. One that comes before the day's first slot is taken for the afternoon."""
        found = minutes(text)
        first, last = self.hours
        late = may_be_afternoon(text)
        return [m + NOON if late and 60 <= m < first and m + NOON <= last else m for m in found]

    def _starting(self, text: str) -> list[int]:
        return [at for at, (start, _) in enumerate(self.spans) if start in self._readings(text)]

    def _one(self, text: str, is_certain: bool = False) -> list[int]:
        """`is_certain` tells that a number is known to be a slot's, and no hour."""
        if labelled := self._labelled(text):
            return labelled
        number = self._counted(text)
        timed = self._starting(text) if self.spans else []
        if number is not None and 0 <= number < self.count:
            is_literal = bool(timed) and self.spans[timed[0]][0] == number * 60
            if is_certain or not (is_literal or self.doubts_numbers):
                timed = []
            if timed and timed != [number]:
                hour, other = (clock(self.spans[at][0]) for at in (timed[0], number))
                raise UnclearError(
                    f'"{text}" is ambiguous: it can mean {hour}, or slot {number} counted from 0, '
                    f"which starts at {other}. Write {hour} or {other}."
                )
        elif self.spans or self.labels:
            number = None
        if len(timed) == 1:
            return timed
        if not text:
            raise UnclearError("slot is empty.")
        if number is None:
            raise UnclearError(f'"{text}" is not one slot: {self._choices()}.')
        require_counted(number, "slot", self.count, "a day has")
        if self.spans or self.labels:
            remark = f"slots are counted from 0, so slot {number} is {self._name(number)}."
            if number:
                remark += f" Counted from 1, it is {self._name(number - 1)}: write that, if meant."
            self.remarks.setdefault("slot", remark)
        return [number]

    def _name(self, slot: int) -> str:
        return clock(self.spans[slot][0]) if self.spans else self.labels[slot]

    def _timed(self, start: str, end: str) -> list[int]:
        return self._overlapped(f"{start}-{end}", *self._stretch(start, end))

    def _stretch(self, start: str, end: str) -> tuple[int, int]:
        text = f"{start}-{end}"
        begins = self._time(start, text)
        ends = self._time(end, text)
        if ends <= begins < ends + NOON and may_be_afternoon(end):
            ends += NOON
        if re.search(r"(?i)p\.?m", end) and may_be_afternoon(start) and begins + NOON < ends:
            begins += NOON
        if begins < NOON:
            _refuse_twelve_am(end)
        is_midnight = ends == 0 and begins > 0
        return begins, DAY if is_midnight else ends

    def _time(self, text: str, whole: str) -> int:
        readings = self._readings(text)
        if len(readings) > 1:
            readings = [m for m in readings if any(m in span for span in self.spans)] or readings
        if len(readings) > 1:
            raise UnclearError(f'"{text}" is ambiguous: write {" or ".join(map(clock, readings))}.')
        if not readings or self._labelled(text):
            raise UnclearError(f'"{whole}" is not a range of times: {self._choices()}.')
        return readings[0]

    def _overlapped(self, text: str, begins: int, ends: int) -> list[int]:
        if ends <= begins:
            raise UnclearError(f'"{text}" does not end after it starts.')
        met = [at for at, (start, end) in enumerate(self.spans) if start < ends and begins < end]
        if not self.is_open:
            return self._some(text, met)
        whole = [at for at in met if begins <= self.spans[at][0] and self.spans[at][1] <= ends]
        if met and not whole:
            raise UnclearError(f'"{text}" holds no whole slot: {self._choices()}.')
        for at in (at for at in met if at not in whole):
            slot = "-".join(map(clock, self.spans[at]))
            remark = f'"{text}" holds only a part of the slot {slot}, which is therefore not open.'
            self.remarks.setdefault(text, f"{remark} To open it, write times that hold all of it.")
        return self._some(text, whole)

    def _some(self, text: str, slots: Sequence[int]) -> list[int]:
        if not slots:
            raise UnclearError(f'"{text}" meets no slot: {self._choices()}.')
        return list(slots)

    def _choices(self) -> str:
        known = []
        if self.spans:
            starts = ", ".join(map(clock, sorted({start for start, _ in self.spans})))
            known.append(f"{self.days_named}slots start at {starts}")
        if any(self.labels):
            labels = ", ".join(dict.fromkeys(filter(None, self.labels)))
            known.append(f"the slots are named {labels}")
        numbered = f"the week has no times, and slots are numbered 0 to {self.count - 1}"
        return "; ".join(known) or numbered
