"""A length of time in minutes, as an office types it."""

import re

from fairtt.tables.cells import plain_digits, without_exponent
from fairtt.tables.clock import DAY, UnclearError, looks_like_date

_MINUTE = r"(?:m|mn|mins?|minutes?|minuten|minutos|['\u2019\u2032])\.?"
_HOUR = r"(?:h|hrs?|hours?|std)\.?"
_MINUTES = re.compile(rf"(\d{{1,9}})(?:[.,]0{{1,2}})? ?-?(?:{_MINUTE})?")
_CLOCK = re.compile(rf"(\d\d?):([0-5]\d)(?::00)? ?(?:{_HOUR})?")
_HOURS_AND_MINUTES = re.compile(rf"(\d\d?) ?{_HOUR} ?(?:and )?([0-5]?\d) ?(?:{_MINUTE})?")
_HOURS = re.compile(rf"(\d\d?(?:[.,]\d{{1,4}})?) ?{_HOUR}")


def length_in_minutes(text: str) -> int:
    """Of 90, 90 min, 1:30, 1.5 h or 1h30. Raises UnclearError."""
    typed = without_exponent(plain_digits(text)).casefold().strip()
    if minutes := _MINUTES.fullmatch(typed):
        length = int(minutes[1])
    elif both := _CLOCK.fullmatch(typed) or _HOURS_AND_MINUTES.fullmatch(typed):
        length = int(both[1]) * 60 + int(both[2])
    elif hours := _HOURS.fullmatch(typed):
        length = _of_hours(text, hours[1].replace(",", "."))
    elif looks_like_date(text):
        raise UnclearError(f'"{text}" is a date. Write a number of minutes, such as 90.')
    else:
        raise UnclearError(f'"{text[:40]}" is not a length. Write whole minutes, such as 90.')
    if length > DAY:
        raise UnclearError(f'"{text}" is longer than a day. Write whole minutes, such as 90.')
    return length


def _of_hours(text: str, number: str) -> int:
    whole, _, decimals = number.partition(".")
    length = round(float(number) * 60)
    if decimals.rstrip("0") not in ("", "25", "5", "75") and int(decimals.ljust(2, "0")) < 60:
        by_clock = int(whole) * 60 + int(decimals.ljust(2, "0"))
        raise UnclearError(f'"{text}" can mean {by_clock} or {length} minutes. Write one of these.')
    return length
