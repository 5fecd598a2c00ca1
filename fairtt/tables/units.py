"""Recognises a row of units under a header, such as "per week, people, slots"."""

import re
from collections.abc import Sequence

_UNITS = (
    r"(?:time ?)?slots?|periods?|hours?|hrs?|h|min(?:ute)?s?|days?|weeks?|weekly|wk|people|"
    r"persons?|pers|students?|pupils?|heads?|seats?|places?|lectures?|sessions?|times|number|"
    r"count|integer|text|names?|code|list|units?|points?|hh|mm|hhmm|24h|optional|required"
)
_FILLERS = r"per|a|an|in|of|each|no|whole"
_WORD = re.compile(f"(?:{_UNITS}|{_FILLERS})", re.IGNORECASE)
_UNIT = re.compile(rf"\b(?:{_UNITS})\b", re.IGNORECASE)
_BRACKETED = re.compile(r"\(.*\)|\[.*\]", re.DOTALL)


def is_row_of_units(cells: Sequence[str], name: str | None, numbers: Sequence[str]) -> bool:
    """`name` and `numbers` are those of the cells that stand where a row's name and counts would.

    In any language, a row is one if it has no name, and counts without a digit.
    """
    filled = [cell for cell in cells if cell]
    counts = [cell for cell in numbers if cell]
    if any(re.search(r"\d", cell) for cell in counts):
        return False
    if name is not None and not re.search(r"\w", name) and counts:
        return True
    if name and not counts and len(filled) < 3:  # too little to go by, as in the setting Name
        return False
    is_all_units = all(_BRACKETED.fullmatch(cell) or _is_unit(cell) for cell in filled)
    return is_all_units and any(map(_UNIT.search, filled))


def _is_unit(cell: str) -> bool:
    """It ends in one, unlike the name "Day A"."""
    words = re.findall(r"\w+", cell)
    return all(map(_WORD.fullmatch, words)) and all(map(_UNIT.fullmatch, words[-1:]))
