"""Times of day, and the lists and ranges in which an office writes days and times."""

import re

from fairtt.core.errors import plural
from fairtt.tables.cells import ShownDate, plain_digits, whole_number

DAY = 24 * 60
NOON = 12 * 60
_CLOCK = re.compile(
    r"(\d{1,2})(?:([:.,h]) ?(\d\d?)(?::00)?|(\d\d))? ?"
    r"(?:([ap])\.? ?m?\.?|(h|hrs?|uhr|o['\u2019 ]?clock))?"
)
_NAMED_TIMES = (
    (re.compile(r"(12(:00)? ?)?(noon|midday)"), "12"),
    (re.compile(r"(12(:00)? ?)?midnight"), "24"),
    # A spreadsheet holds 24:00 as its first day, which programs give as one of these dates.
    (re.compile(r"(1899-12-31|1900-01-01|1904-01-02) 00:00:00"), "24"),
    (re.compile(r"half past (\d\d?)"), r"\1:30"),
)
_LIST = re.compile(
    r"\s*(?:[;\n/&+\u3001]|,(?![03]0\b(?![:.]))|\band\b|\bund\b)\s*",
    re.IGNORECASE,
)
_RANGE = re.compile(
    r"\s*(?:[-\u2010-\u2015\u2212~\u301c]+|\.\.+|\b(?:to|till?|until|through|thru|bis)\b)\s*",
    re.IGNORECASE,
)
_NUMBERED = re.compile(r"(?:slot|period|day)s? ?(\d+)", re.IGNORECASE)

_MONTH = (
    r"(?:jan|ene|gen|f[e\u00e9][bv]|m[a\u00e4]r|mrz|mrt|a[pvb]r|ma[yig]|mei|ju[nli]|giu|lug|aug|"
    r"ago|ao[u\u00fb]|se[pt]|o[ckut]t|nov|d[e\u00e9i][cz])[^\W\d]{0,6}\.?"
)
# As spreadsheets show and save them, in any order of day, month and year.
_ANY_DATE = re.compile(
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.]) ?\d\d?\2 ?(?:\d{4}|\d\d)|\d\d?/\d\d?|\d\d?\.\d\d?\.|"
    rf"\d\d?[-/. ]*{_MONTH}(?:[-/, ]*\d{{2,4}})?|{_MONTH}[-/ ]*\d{{1,4}}(?:, ?\d{{4}})?|"
    r"(?:\d{4}\u5e74)?\d\d?\u6708\d\d?\u65e5)(?:[ T]\d\d?:\d\d.*)?",
    re.IGNORECASE,
)


class UnclearError(Exception):
    """The text has no meaning, or two. The message is the cause."""


def minutes(text: str) -> list[int]:
    """Each time of day that the text can mean, taken literally. `9.5` has two."""
    text = plain_digits(text).casefold().strip()
    for name, digits in _NAMED_TIMES:
        if named := name.fullmatch(text):
            text = named.expand(digits)
    match = _CLOCK.fullmatch(text)
    if not match:
        return []
    hour = int(match[1])
    digits = match[3] or match[4] or "00"
    if match[5]:
        if hour > 12:
            return []
        hour = hour % 12 + 12 * (match[5] == "p")
    # A spreadsheet shows a typed 9.30 as 9.3.
    past = [int(digits.ljust(2, "0"))] if len(digits) == 2 or match[2] in ".," else []
    past += {"5": [30], "75": [45]}.get(digits, []) if match[2] in (".", ",") else []
    return [hour * 60 + m for m in past if m < 60 and hour * 60 + m <= DAY]


def may_be_afternoon(text: str) -> bool:
    return not re.search(r"^0|[ap]\.? ?m?\.?$", plain_digits(text).strip(), re.IGNORECASE)


def clock(minute: int) -> str:
    return "{:02}:{:02}".format(*divmod(minute, 60))


def ends_of(text: str) -> list[str]:
    """One entry, or the two ends of a range."""
    return _RANGE.split(re.sub(r"(?i)^(from|between|von) ", "", plain_digits(text)))


def parts_of(text: str) -> list[str]:
    return list(filter(None, _LIST.split(plain_digits(text))))


def is_list(text: str) -> bool:
    return bool(_LIST.search(text))


def is_date(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}-\d\d-\d\d( 00:00:00)?", text)) and not minutes(text)


def looks_like_date(text: str) -> bool:
    """Of a cell that cannot hold a time or a day."""
    return isinstance(text, ShownDate) or bool(_ANY_DATE.fullmatch(plain_digits(text)))


def is_numbered(text: str) -> bool:
    """As `slot 3` and `day 2` are."""
    return bool(_NUMBERED.fullmatch(text))


def number_in(text: str) -> int | None:
    numbered = _NUMBERED.fullmatch(text)
    return whole_number(numbered[1] if numbered else text)


def refuse_choice(text: str) -> None:
    if re.search(r"(?i)\sor\s", text):
        raise UnclearError(
            f'"{text}" can mean all of these, or any one of them. For all, write "and". A choice '
            'cannot be stated, but Limits has "days off" and "max slots a day".'
        )


def require_counted(number: int, what: str, count: int, holder: str) -> None:
    if number < 0:
        raise UnclearError(f"{what} is {number}, which is negative and must be at least 0.")
    if number >= count:
        raise UnclearError(
            f"{what} {number} is out of range: {holder} {plural(count, what)}, "
            f"numbered 0 to {count - 1}."
        )
