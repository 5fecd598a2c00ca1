"""The one place that reads a name, or a list of names, as an office types it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from fairtt.core.errors import plural, some, suggestion
from fairtt.tables.cells import Reader, Row, plain_number

_ITEM = re.compile(r'\s*("(?:[^"]|"")*"(?=\s*(?:[;\n]|$))|[^;\n]+)')
# These also occur inside names.
_COMMA = r"\s*,\s*(?:(?:and|&)\s+)?"
_JOINT = r"\s*[/|]\s*|\s+(?:and|or|und|&|\+)\s+"
_DOUBTFUL = re.compile(f"({_COMMA}|{_JOINT})", re.IGNORECASE)
_NOBODY = re.compile(
    r"[-\u2013\u2014?. ]*|\(?(t\.? ?b\.? ?[adc]\.?|n\.? ?n\.?|n ?[/.] ?a\.?|none|nobody|no ?one|"
    r"staff|vacant|unknown|unassigned|no teacher( yet)?|not (yet )?(known|assigned)|"
    r"to be (announced|advised|arranged|confirmed|decided|determined|assigned))\)?\??",
    re.IGNORECASE,
)
_SUFFIX = re.compile(r"(jr|sr|phd|md|msc|ii|iii|dr|prof|\w|\w\. ?\w)\.?", re.IGNORECASE)
_EVERY = re.compile(r"\*|(all|every|each|any)( ?\w+)?", re.IGNORECASE)
_DITTO = re.compile(r"(?i)[\"'\u201d\u3003]+|ditto|idem|(the )?same|(same |see )?(as )?above")
MOST_PARTS = 400


def one_line(text: str) -> str:
    return text.replace("\n", " ") if "\n" in text else text


@lru_cache(maxsize=1 << 17)
def key(name: str) -> str:
    """What is left without case, accents, spacing and punctuation. 1.1 is not 11, nor C++ C."""
    bare = name.casefold()
    if not bare.isascii():
        parts = unicodedata.normalize("NFKD", bare)
        bare = "".join(char for char in parts if not "\u0300" <= char <= "\u036f")
    bare = re.sub(r"(?<=\d)[\W_]+(?=\d)", "#", bare)
    return re.sub(r"[\s.,:;_'\u2019\"()/\u2013\u2014]|-(?!$)", "", bare) or name


def items(text: str) -> list[str]:
    """Split at semicolons and line breaks. Double quotes stay on what they hold together."""
    if ";" not in text and "\n" not in text:
        return [text] if text else []
    return [item for found in _ITEM.findall(text) if (item := found.strip().rstrip(","))]


def _unquoted(item: str) -> str | None:
    return item[1:-1].replace('""', '"') if len(item) > 2 and item[0] == item[-1] == '"' else None


def listed(names: Iterable[str], quote: Callable[[str], bool] = lambda name: False) -> str:
    """A cell that is read back as these names."""

    def written(name: str) -> str:
        odd = ";" in name or _DOUBTFUL.search(name) or _NOBODY.fullmatch(name) or _unquoted(name)
        return '"' + name.replace('"', '""') + '"' if odd or quote(name) else name

    return "; ".join(map(written, names))


def means_nobody(text: str) -> bool:
    return bool(_NOBODY.fullmatch(text))


def is_ditto(text: str) -> bool:
    return bool(_DITTO.fullmatch(text))


def means_all(text: str, *kinds: str) -> bool:
    """`all`, `everyone`, or `all` followed by the start of one of `kinds`."""
    match = _EVERY.fullmatch(text)
    rest = (match[2] or "").strip().casefold() if match else None
    return rest is not None and (rest in ("", "one", "body") or rest.startswith(kinds))


class Known:
    """Finds names that were defined elsewhere, however they are spelled or listed."""

    def __init__(self, reader: Reader, what: str, names: Iterable[str], plural: str = "") -> None:
        self.reader = reader
        self.what = what
        self.many = plural or what + "s"
        self.exact: dict[str, int] = {}
        self.loose: dict[str, set[int]] = defaultdict(set)
        for index, name in enumerate(names):
            if self.exact.setdefault(name, index) == index:
                self.loose[key(name)].add(index)
                self.loose[key(plain_number(name))].add(index)

    def find(self, text: str) -> int | None:
        text = one_line(text)
        for spelling in (text, _unquoted(text)):
            if spelling in self.exact:
                return self.exact[spelling]
        close = self.loose.get(key(text)) or self.loose.get(key(plain_number(text))) or ()
        return next(iter(close)) if len(close) == 1 else None

    def one(self, row: Row, text: str) -> int | None:
        found = self.exact.get(text)
        if found is None and (found := self.find(text)) is None:
            self._unknown(row, one_line(text))
        return found

    def several(self, row: Row, text: str) -> list[int]:
        """Those of a list that are known. Each of the others is a problem."""
        if (whole := self.exact.get(one_line(text))) is not None:
            return [whole]
        found = []
        for item in items(text):
            for part in self.split(item):
                found.append(self.one(row, part))
        return [index for index in found if index is not None]

    def split(self, item: str) -> list[str]:
        """At commas, slashes and "and", keeping the longest known names whole."""
        pieces = _DOUBTFUL.split(item, MOST_PARTS)
        parts = []
        begin = 0
        while begin < len(pieces):
            spans = ("".join(pieces[begin:end]) for end in range(len(pieces), begin, -2))
            part = next((s for s in spans if self._is(s)), pieces[begin])
            parts.append(part)
            begin += len(_DOUBTFUL.split(part)) + 1
        parts = list(filter(None, parts))
        return parts if any(map(self._is, parts)) else [item]

    def _is(self, text: str) -> bool:
        """With the same separators, since "1, 2" is not a name "1.2"."""
        index = self.find(text)
        if index is None or text in self.exact or _unquoted(text) or not _DOUBTFUL.search(text):
            return index is not None
        return any(at == index and _DOUBTFUL.search(name) for name, at in self.exact.items())

    def _unknown(self, row: Row, name: str) -> None:
        hint = suggestion(name, self.exact)
        self.reader.problem(row, f'{self.what} "{name}" is not among the {self.many}.{hint}')


def define(
    reader: Reader,
    cells: Sequence[tuple[Row, str]],
    what: str,
    elsewhere: Iterable[str] = (),
    is_list: Callable[[str, list[str]], bool] = lambda item, parts: True,
) -> list[list[str]]:
    """The names in a column that brings them into being, such as the courses' teachers.

    A comma separates names only if one of them stands alone somewhere, here or in `elsewhere`.
    So do a slash and "and", but between teachers they always do. `is_list` can veto a split.
    """
    people = what == "teacher"
    listings = [items(text) for _, text in cells]
    every = {item for listing in listings for item in listing}
    every |= {item for text in elsewhere for item in items(text)}
    if people:
        every |= {part for item in every for part in re.split(_JOINT, item, flags=re.IGNORECASE)}
    alone = {key(item) for item in every if not _DOUBTFUL.search(item)}
    spellings: dict[str, tuple[str, Row]] = {}
    readings: dict[str, list[str]] = {}
    whole: list[tuple[str, Row]] = []

    def read(row: Row, item: str) -> list[str]:
        if people and is_ditto(item):
            reader.problem(row, f"{item} names no teacher. Write the name out.")
        if name := _unquoted(item):
            return [name]
        if people and means_nobody(item):
            return []
        parts = _parts(item, alone, people) if _DOUBTFUL.search(item) else [item]
        if len(parts) > 1 and is_list(item, parts):
            reader.doubt(
                row,
                f'"{item}" is read as {plural(len(parts), "name")}: {"; ".join(parts)}. Write '
                "semicolons between names, or double quotes around one name.",
            )
        else:
            parts = [item]
            if "," in item or len(_parts(item, alone, people)) > 1:
                whole.append((item, row))
        return [spelled(row, part) for part in parts if not (people and means_nobody(part))]

    def spelled(row: Row, name: str) -> str:
        first, where = spellings.setdefault(key(name), (name, row))
        if first != name:
            reader.doubt(
                row,
                f'{what} "{name}" is read as "{first}" of {where.short_place}. Spell them alike, '
                "or if they differ, put one in double quotes.",
            )
        return first

    found = []
    for (row, _), listing in zip(cells, listings, strict=True):
        for item in listing:
            if item not in readings:
                readings[item] = read(row, item)
        found.append(list(dict.fromkeys(name for item in listing for name in readings[item])))
    if whole:
        quoted = some(f'"{item}"' for item, _ in whole)
        reader.doubt(whole[0][1], f"read as one {what} each: {quoted}. Semicolons make a list.")
    return found


def _parts(item: str, alone: set[str], people: bool) -> list[str]:
    parts = []
    for piece in re.split(_JOINT, item, flags=re.IGNORECASE) if people else [item]:
        split = [p for p in re.split(_COMMA if people else f"{_COMMA}|{_JOINT}", piece) if p]
        named = any(key(part) in alone or means_nobody(part) for part in split)
        titled = people and len(split) == 2 and _SUFFIX.fullmatch(split[1])
        is_list = named and not (titled and key(split[1]) not in alone)
        parts += split if is_list else [piece]
    return list(filter(None, parts))
