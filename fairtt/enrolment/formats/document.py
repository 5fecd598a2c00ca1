"""The competition's XML as a stream of elements. No DTD is opened, and no entity expanded."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape

from fairtt.core.errors import InputError, suggestion, warn
from fairtt.enrolment.model import limits
from fairtt.tables import streams
from fairtt.tables.cells import Reader, Row
from fairtt.tables.text import clean

Attributes = dict[str, str]

_DEEPEST = 30
_MOST_UNUSED = 1_000_000  # elements
_MOST_NOTES = 50  # different ones
_LONGEST_SILENCE = 10_000_000  # characters in which no element starts
_MOST_TO_SUGGEST_FROM = 5_000  # ids; comparing with more takes too long
# In a standalone document an unknown entity is an error. Otherwise expat would take it to be
# declared in the DTD that is never opened, and drop it from an attribute without a word.
_STANDALONE = '<?xml version="1.0" standalone="yes"?>'
_DECLARATION = re.compile(r"<\?xml\s[^<>]*\?>", re.IGNORECASE)
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_FIRST_TAG = re.compile(r"<(?:!DOCTYPE\s+)?(\w[\w:.-]*)", re.IGNORECASE)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


def root_of(path: Path) -> str:
    """The root's tag in lower case, from the file's beginning alone; empty if it is no XML."""
    beginning = _COMMENT.sub("", streams.beginning(path)).lstrip()
    found = _FIRST_TAG.search(beginning) if beginning.startswith("<") else None
    return found[1].lower() if found else ""


def quoted(value: str) -> str:
    """As the value of an attribute."""
    return '"' + escape(_NOT_XML.sub(" ", value), _ESCAPES) + '"'


class Element(NamedTuple):
    """What a tag may hold in its place, and who reads it."""

    tag: str
    attributes: frozenset[str]
    read: Callable[[Attributes], None] | None
    children: Mapping[str, "Element"]


def element(
    tag: str,
    attributes: str = "",
    read: Callable[[Attributes], None] | None = None,
    *children: Element,
) -> Element:
    return Element(tag, frozenset(attributes.split()), read, {one.tag: one for one in children})


_UNUSED = element("")


class Document:
    """Reads a file, and gathers its problems and its notes, each with its line.

    A method that meets a bad value notes the problem and returns a stand-in, so that reading goes
    on. `finish` raises all problems at once.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._reader = Reader()
        self._notes: dict[str, tuple[int, str, int]] = {}  # by kind: first line, words, count
        self._open: list[Element] = []
        self._elements = 0
        self._unused = 0
        self._parser = expat.ParserCreate("utf-8")

    @property
    def line(self) -> int:
        """Of the element that is being read."""
        return self._parser.CurrentLineNumber

    @property
    def problems(self) -> int:
        """How many there are so far."""
        return len(self._reader.problems)

    def parse(self, root: Element) -> None:
        self._open = [element("", "", None, root)]
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda _: self._open.pop()
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = lambda *_: self.refuse("XML entities are not allowed.")
        parser.AttlistDeclHandler = lambda *_: self.refuse("a DTD in the file is not allowed.")
        try:
            parser.Parse(_STANDALONE)
            self._feed()
        except expat.ExpatError as error:
            self.refuse(f"broken XML: {expat.ErrorString(error.code)}.", error.lineno)
        try:
            parser.Parse("", True)
        except expat.ExpatError as error:
            inside = f", inside <{self._open[-1].tag}>" if self._open[-1].tag else ""
            cause = f"is cut off{inside}" if self._elements else f"has no <{root.tag}>"
            self.refuse(f"the file {cause}.", error.lineno)
        self._open.clear()  # so that the readers are freed without the collector

    def _feed(self) -> None:
        def doubt(line: int, words: str) -> None:
            self.note("encoding", words, line)

        silence = 0
        for count, piece in enumerate(streams.pieces(self.path, limits.FILE_BYTES, doubt)):
            if count == 0:  # the file's own declaration gives way, and keeps its lines
                piece = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), piece, count=1)
            before = self._elements
            self._parser.Parse(piece)
            silence = silence + len(piece) if self._elements == before else 0
            self.limit(silence, _LONGEST_SILENCE, "characters between two elements")
            self.limit(self._elements, limits.ELEMENTS, "elements")

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._elements += 1
        parent = self._open[-1]
        found = parent.children.get(tag) or parent.children.get(tag.lower())
        if found is None:
            self._pass_over(parent, tag)
            return
        self._open.append(found)
        if not found.attributes.issuperset(attributes):
            attributes = self._known(found, attributes)
        if found.read:
            found.read(attributes)

    def _pass_over(self, parent: Element, tag: str) -> None:
        if len(self._open) == 1:
            self.refuse(f"the root is <{tag}>, where <{next(iter(parent.children))}> is expected.")
        if parent is not _UNUSED:
            words = f"<{tag}> has no meaning inside <{parent.tag}>, and is not used."
            self.note(words, words + self._offer(words, tag, parent.children))
        self._open.append(_UNUSED)
        self._unused += 1
        self.limit(self._unused, _MOST_UNUSED, "elements that are not used")
        self.limit(len(self._open), _DEEPEST, "elements inside each other")

    def _known(self, found: Element, attributes: Attributes) -> Attributes:
        """The attributes that mean something, in whatever letter case they are written."""
        spelled = {name.lower(): name for name in found.attributes}
        known = {name: value for name, value in attributes.items() if name in found.attributes}
        for name, value in attributes.items():
            proper = spelled.get(name.lower())
            if proper and proper not in known:
                known[proper] = value
            elif name != proper:
                words = f"the attribute {name} of <{found.tag}> is not used."
                self.note(words, words + self._offer(words, name, found.attributes - set(known)))
        return known

    def _offer(self, kind: str, name: str, known: Collection[str]) -> str:
        is_new = kind not in self._notes and len(self._notes) < _MOST_NOTES
        return suggestion(name, known) if is_new else ""

    def _text(self, text: str) -> None:
        if not text.isspace() and self._open[-1] is not _UNUSED:
            line = self.line - text.lstrip().count("\n")
            shown = " ".join(text.split())[:40]
            self.note("text", f'the text "{shown}" stands between tags, and is not used.', line)

    def _row(self, line: int | None) -> Row:
        return Row(f"{self.path}, line", line or self.line, ())

    def problem(self, cause: str, line: int | None = None) -> None:
        self._reader.problem(self._row(line), cause)

    def refuse(self, cause: str, line: int | None = None) -> NoReturn:
        """A problem after which reading cannot go on."""
        self.problem(cause, line)
        self.finish()
        raise InputError(cause)

    def limit(self, count: int, most: int, what: str, line: int | None = None) -> None:
        if count > most:
            self.refuse(f"over the limit of {most:,} {what}.", line)

    def note(self, kind: str, words: str, line: int | None = None) -> None:
        """Something that was passed over or assumed. Notes of one kind are given as one."""
        if kind not in self._notes and len(self._notes) >= _MOST_NOTES:
            kind = "further"
            words = "further things are passed over from here on."
        first, said, count = self._notes.get(kind) or (line or self.line, words, 0)
        self._notes[kind] = (first, said, count + 1)

    def finish(self) -> None:
        """Raises the problems so far, if there are any."""
        self._reader.finish()

    def give_notes(self) -> tuple[str, ...]:
        """Gives each as a warning, and returns them."""
        notes = []
        for line, words, count in sorted(self._notes.values()):
            more = f" Likewise {count - 1:,} more." if count > 1 else ""
            notes.append(f"{self._row(line).place}: {words[:500]}{more}")
            warn(notes[-1])
        return tuple(notes)

    def text(self, attributes: Attributes, name: str) -> str:
        """An attribute that must be there."""
        value = clean(attributes.get(name, "")).strip()
        if not value:
            self.problem(f"<{self._open[-1].tag}> lacks {name}.")
        return value

    def id(self, attributes: Attributes, name: str = "id") -> str:
        value = self.text(attributes, name)
        self.limit(len(value), limits.ID_LENGTH, "characters in an id")
        return value

    def number(self, attributes: Attributes, name: str, most: int, least: int = 0) -> int:
        value = attributes.get(name, "")
        if value.isdecimal() and len(value) <= 10 and least <= int(value) <= most:
            return int(value)
        if not (value := self.text(attributes, name)):
            return max(least, 1)
        found = self.whole(value, f"{name} of <{self._open[-1].tag}>", most, least)
        return max(least, 1) if found is None else found

    def whole(self, value: str, what: str, most: int, least: int = 0) -> int | None:
        return self._reader.number(self._row(None), value, what, least, most)

    def flag(self, attributes: Attributes, name: str, default: bool) -> bool:
        value = attributes.get(name, "").strip()
        if value.lower() not in ("", "true", "false", "1", "0", "yes", "no"):
            self.problem(f'{name} is "{value[:40]}"; write true or false.')
        return value.lower() in ("true", "1", "yes") if value else default

    def bits(self, attributes: Attributes, name: str, length: int) -> int:
        """Days or weeks, of which the instance has `length`."""
        value = self.text(attributes, name)
        if value.strip("01"):
            self.problem(f'{name} is "{value[:70]}"; write a 0 or a 1 for each of the {name}.')
        elif value and len(value) != length:
            self.problem(wrong_length(name, value, length))
        elif value:
            return int(value[::-1], 2)
        return 1


def wrong_length(name: str, value: str, length: int) -> str:
    return f'{name}="{value[:70]}" has {len(value)} digits, and the instance has {length} {name}.'


def unknown(what: str, id_: str, known: Collection[str]) -> str:
    """The words for an id that names nothing."""
    is_worth_offering = not id_.isdigit() and len(known) <= _MOST_TO_SUGGEST_FROM
    offer = suggestion(id_, known) if is_worth_offering else ""
    return f'the instance has no {what} "{id_}".{offer}'
