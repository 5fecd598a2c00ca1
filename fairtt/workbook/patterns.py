"""The columns Pattern and Minutes of Courses."""

import re

from fairtt.core.errors import plural, some
from fairtt.tables.cells import Reader, Row, plain_digits, whole_number, without_exponent
from fairtt.tables.clock import NOON, UnclearError, ends_of
from fairtt.tables.days import Days, UnknownDayError
from fairtt.tables.lengths import length_in_minutes
from fairtt.tables.names import key, means_nobody, one_line
from fairtt.tables.times import minutes as times_of_day
from fairtt.tables.weekdays import WEEKDAYS, english_days
from fairtt.workbook.class_times import ClassTimes, Pattern, Timing
from fairtt.workbook.week import day_names

SHORTEST = 10  # minutes; a smaller number stands for hours or slots
_LONGEST = 600  # characters of a cell
_CHOICE = re.compile(r"(?i)\s*(?:[;\n|]|,? \b(?:or|oder)\b)\s*")
_WITH_LENGTH = re.compile(r"(?i)(\D+?)[ :,=@(]*(?:\b(?:for|x) ?)?(\d[^()]*)\)?")
_ANY = ("any", "anyday", "anydays", "free")
_FORM = 'Write sets of days with semicolons between them, as in "MWF; TTh" or "MWF 50; TTh 75".'


class PatternReader:
    def __init__(self, reader: Reader, times: ClassTimes) -> None:
        self.reader = reader
        self.times = times
        self.week = times.week
        self.names = day_names(times.week)
        self._remarks: dict[str, str] = {}  # by topic; emptied once it has been made
        self._days = Days(self.week.days, self.week.day_names, self._remarks)

    def read(
        self, row: Row, course: str, pattern: str, minutes: str, lectures: str, duration: str
    ) -> Timing:
        """After a problem it is good only for reading on."""
        length = self._minutes(row, minutes)
        patterns = self._patterns(row, pattern)
        if length and patterns:
            self._require_used(row, patterns, length)
        elif not duration:
            length = length or self._shared_length(row, pattern, patterns)
        patterns = [one._replace(minutes=one.minutes or length) for one in patterns]
        timing = Timing(tuple(patterns), None if patterns else length)
        if patterns and lectures:
            self._require_lectures(row, course, patterns, lectures)
        if self._agrees_with_duration(row, course, timing, duration):
            self._require_fitting(row, course, timing, whole_number(duration or "1") or 1)
        return timing

    def _minutes(self, row: Row, text: str) -> int | None:
        if means_nobody(text):
            return None
        try:
            if re.search(r"\d ?[+;] ?\d", text):
                raise UnclearError(
                    f'"{text[:40]}" holds several lengths. Give each a row with its own Type, or '
                    'write each after its days under Pattern, as in "MWF 50; TTh 75".'
                )
            return self._length(text)
        except UnclearError as cause:
            self.reader.problem(row, f"under Minutes, {cause}")
            return None

    def _length(self, text: str) -> int:
        length = length_in_minutes(text)
        if not self.week.has_clock:
            raise UnclearError(
                f'"{text}" needs the times of the slots, under Start and End in Week. Or write a '
                "number of slots under Duration."
            )
        if length < SHORTEST:
            raise UnclearError(
                f'"{text}" is too few minutes for a lecture. Write minutes, such as 90, or a '
                "number of slots under Duration."
            )
        return length

    def _patterns(self, row: Row, text: str) -> list[Pattern]:
        if means_nobody(text) or key(text) in _ANY:
            return []
        try:
            patterns = [self._pattern(choice) for choice in _choices(text)]
        except UnclearError as cause:
            self.reader.problem(row, f"under Pattern, {cause}")
            return []
        if ";" in text and len(patterns) > 1 and all(len(one.days) == 1 for one in patterns):
            self.reader.doubt(
                row,
                f'under Pattern, "{text}" is read as a choice of one of these days. For all of '
                "them, write commas.",
            )
        found: dict[tuple[int, ...], Pattern] = {}
        for pattern in patterns:
            if found.setdefault(pattern.days, pattern) != pattern:
                days = self._named(pattern)
                self.reader.problem(row, f"under Pattern, {days} has two lengths. Keep one.")
        for topic, remark in self._remarks.items():
            if remark:
                self.reader.doubt(row, remark)
                self._remarks[topic] = ""
        return list(found.values())

    def _pattern(self, text: str) -> Pattern:
        """The week's days may have numbers in their names, so the whole is tried first."""
        with_length = _WITH_LENGTH.fullmatch(text)
        if with_length and re.search(r"\d", "".join(self.week.day_names or "")):
            with_length = re.fullmatch(r"(.*\w)[ :(]+(\d\d+[^()]*)\)?", text)
        if not with_length:
            return Pattern(self._days_of(text))
        days, length = with_length.groups()
        if self._is_time_of_day(length):
            raise UnclearError(
                f'"{text}" looks as if it holds a time of day. Write that under Shift, and a '
                'length in whole minutes, as in "MWF 50".'
            )
        return Pattern(self._days_of(days), self._length(length))

    def _is_time_of_day(self, text: str) -> bool:
        if re.search(r"(?i)\d ?(?:[-\u2013]|to) ?\d|[ap]\.?m", text):
            return True
        starts = {slot.start % NOON for own in self.times.slots for slot in own}
        is_start = any(time % NOON in starts for time in times_of_day(text))
        return is_start and bool(re.fullmatch(r"\d\d?([:.]\d\d)?", text))

    def _days_of(self, text: str) -> tuple[int, ...]:
        two_readings = f'"{text}" can mean all of these days, or a choice. {_FORM}'
        if _holds_sets(text) and one_line(text) not in self.names:
            raise UnclearError(two_readings)
        try:
            days = self._days.read(text)
        except UnknownDayError as cause:
            raise UnclearError(self._lacking(text) or f"{cause} {_FORM}") from None
        if len(set(days)) < len(days):
            raise UnclearError(f'"{text}" names a day twice. {_FORM}')
        if len(days) > 3 and list(days) != sorted(days) and len(ends_of(text)) != 2:
            raise UnclearError(two_readings)
        if len(days) == 3 and len(ends := ends_of(text)) == 2:
            raise UnclearError(
                f'"{text}" can mean two days or three. Write them all, with commas, as in '
                f'"{", ".join(ends)}".'
            )
        if lacking := self._lacking(text):
            raise UnclearError(lacking)
        return tuple(sorted(days))

    def _lacking(self, text: str) -> str:
        """The cause, if the text names weekdays that the week lacks."""
        held = self._days.weekdays
        is_english = all(map(english_days, self.names))
        lacking = [WEEKDAYS[day] for day in english_days(text) if day not in held]
        if not (held and is_english and lacking) or key(text).endswith("days"):
            return ""
        return (
            f'"{text}" has {" and ".join(lacking)}, which the sheet Week lacks. Its days are '
            f"{some(self.names, 9)}."
        )

    def _named(self, pattern: Pattern) -> str:
        return " + ".join(self.names[day] for day in pattern.days)

    def _shared_length(self, row: Row, text: str, patterns: list[Pattern]) -> int | None:
        """One length at the end is that of all sets, if they have equally many days."""
        bare = [one for one in patterns if not one.minutes]
        if len(bare) in (0, len(patterns)):
            return None
        is_shared = bare == patterns[:-1] and len({len(one.days) for one in patterns}) == 1
        days = some(map(self._named, bare))
        length = patterns[-1].minutes if is_shared else None
        self.reader.doubt(
            row,
            f'under Pattern, "{one_line(text)}" has no length after {days}, '
            f"which is read as {f'{length} minutes too' if length else 'one slot'}. For another "
            'length, write it after each set, as in "MWF 50; TTh 75".',
        )
        return length

    def _require_used(self, row: Row, patterns: list[Pattern], minutes: int) -> None:
        """Minutes holds for the patterns that have no length of their own."""
        lengths = {pattern.minutes for pattern in patterns}
        if None not in lengths and lengths != {minutes}:
            own = " and ".join(str(length) for length in sorted(filter(None, lengths)))
            cause = f"Minutes is {minutes}, and Pattern has {own} minutes. Leave Minutes empty."
            self.reader.problem(row, cause)

    def _require_lectures(self, row: Row, course: str, patterns: list[Pattern], text: str) -> None:
        counts = {len(pattern.days) for pattern in patterns}
        lectures = whole_number(text) or whole_number(without_exponent(text))
        other = next((one for one in patterns if len(one.days) != lectures), None)
        # What is no number is reported where Lectures is read.
        if other is None or not re.search(r"^\d", plain_digits(text)):
            return
        remedy = f"Write {len(other.days)}, or leave Lectures empty."
        if counts == {1} and lectures == len(patterns):
            remedy = "Semicolons offer a choice. To meet on all of these days, write commas."
        elif len(counts) > 1:
            remedy = "Its patterns differ in their number of days, so leave Lectures empty."
        self.reader.problem(
            row,
            f"Lectures is {text[:40]} for {course}, which disagrees with its pattern "
            f"{self._named(other)}, of {plural(len(other.days), 'day')}. {remedy}",
        )

    def _agrees_with_duration(self, row: Row, course: str, timing: Timing, duration: str) -> bool:
        if duration and (timing.minutes or any(one.minutes for one in timing.patterns)):
            self.reader.problem(
                row,
                f"{course} has a Duration of {duration[:40]}, in slots, and also a length in "
                "Minutes. Keep one of them.",
            )
            return False
        if timing.patterns and re.search(r"\d ?[+\uff0b] ?\d", duration):
            self.reader.problem(
                row,
                f'the Duration "{duration[:40]}" of {course} means lectures of their own lengths, '
                "and those of a Pattern are all alike. Write one length, or leave Pattern empty.",
            )
            return False
        return True

    def _require_fitting(self, row: Row, course: str, timing: Timing, duration: int) -> None:
        if timing.minutes and not self.times.runs_on_any_day(timing.minutes):
            most = max(map(self.times.most_minutes, range(self.week.days)))
            self.reader.problem(row, _too_long(course, timing.minutes, "", most))
        for pattern in timing.patterns if duration > 0 else ():
            if not self.times.runs(pattern, duration):
                self.reader.problem(row, self._misfit(course, pattern, duration))

    def _misfit(self, course: str, pattern: Pattern, duration: int) -> str:
        for day in pattern.days:
            if self.times.runs(Pattern((day,), pattern.minutes), duration):
                continue
            name = self.names[day]
            if pattern.minutes:
                most = self.times.most_minutes(day)
                return _too_long(course, pattern.minutes, f" on {name}", most)
            slots = plural(len(self.times.slots[day]), "slot")
            return f"the duration of {course} is {duration} slots, and {name} has {slots}."
        alike = "start" if pattern.minutes else "start and end"
        remedy = "" if pattern.minutes else "give it a length under Minutes, "
        return (
            f"the pattern {self._named(pattern)} of {course} fits no slot: it meets at one time, "
            f"and no slots that hold it {alike} alike on those days. Choose other days, {remedy}"
            "or give each day a row with its own Type."
        )


def _choices(text: str) -> list[str]:
    """A comma or slash parts two choices only where it cannot join days, as in "MWF, TTh"."""
    if len(text) > _LONGEST:
        raise UnclearError(f'"{text[:40]}..." is too long. {_FORM}')
    text = re.sub(r"(?i)^either ", "", plain_digits(text))
    listing = re.fullmatch(r"(?i)[^;]+(?:,| and) [^;]+ or (\w+)", text)
    if listing and len(english_days(listing[1])) < 2:
        raise UnclearError(f'"{text}" can mean one of these days, or several. {_FORM}')
    return [part for choice in filter(None, _CHOICE.split(text)) for part in _parted(choice)]


def _parted(choice: str) -> list[str]:
    """One sign may join days and the other part the sets, as in "M/W, T/Th"."""
    for signs in (",", "/", ",/"):
        parts = re.split(rf" ?[{signs}] ?(?=[^\W\d])", choice)
        sets = [english_days(re.sub(r"[ :(]*\d.*", "", part)) for part in parts]
        days = [day for own in sets for day in own]
        have_lengths = all(sets) and all(re.search(r"\d", part) for part in parts)
        take_turns = all(len(own) > 1 for own in sets) and days != sorted(set(days))
        if len(parts) > 1 and (take_turns or (have_lengths and max(map(len, sets)) > 1)):
            return parts
    return [choice]


def _holds_sets(text: str) -> bool:
    """Whether its days are bundled in a way that one set has no need of."""
    if "/" in text and "," in text:
        return True
    splits = (re.split(between, text) for between in ("[,/ ]+", ",", "/", " "))
    return any(sum(len(english_days(part)) > 1 for part in parts) > 1 for parts in splits)


def _too_long(course: str, minutes: int, when: str, most: int) -> str:
    return (
        f"the {minutes} minutes of {course} fit no slot{when}: the longest run of slots with no "
        f"break in it has {most} minutes. Shorten the lecture, or lengthen the slots in Week."
    )
