"""The sheet Rooms, and the columns Rooms and Preferred rooms of Courses."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fairtt.core.errors import some
from fairtt.curriculum.model.instance import Room
from fairtt.shapes.records import NO_ROOM
from fairtt.tables import names
from fairtt.tables.cells import Reader, Row
from fairtt.tables.names import Known, key
from fairtt.workbook.spelling import joints

PREFERENCE_WEIGHT = 1  # of each lecture that is held elsewhere
_NO_ROOM = ("none", "noroom", "online", "remote")
_ANY_ROOM = ("any", "anyroom", "all", "*")
_BOTH = {"and", "und", "&", "+"}


class Asked(NamedTuple):
    """What a cell asks for."""

    words: tuple[str, ...]  # rooms and features
    rooms: tuple[int, ...] | None  # None for any


def means_no_room(text: str) -> bool:
    return key(text) in _NO_ROOM


def listed_rooms(reader: Reader, rows: list[Row], has_buildings: bool) -> list[Row]:
    """As a `Listing` takes them."""
    sites: dict[str, str] = {}
    found = []
    for row in rows:
        name, capacity, site = row.fields[:3]
        if (first := sites.setdefault(key(site), site)) != site:
            reader.doubt(row, f'building "{site}" is read as "{first}".')
        fields = [name, capacity, first] if has_buildings else [name, capacity]
        found.append(row._replace(fields=fields))
    return found


def features_of(reader: Reader, rows: list[Row]) -> list[list[str]]:
    return names.define(reader, [(row, _as_list(row.fields[3])) for row in rows], "feature")


def _as_list(features: str) -> str:
    """Unlike a person's name, a feature holds no comma."""
    return features if '"' in features else re.sub(r",|/| and | & | \+ ", ";", features)


class RoomLists:
    """Reads cells that list rooms and features, any of which will do."""

    def __init__(self, reader: Reader, rooms: Sequence[Room], features: list[list[str]]) -> None:
        self.reader = reader
        self.numbers = {room.name: at for at, room in enumerate(rooms)}
        self.having: dict[str, set[int]] = defaultdict(set)
        for room, own in enumerate(features):
            for feature in own:
                self.having[feature].add(room)
        self.words = list(dict.fromkeys((*self.numbers, *self.having)))
        self.known = Known(reader, "room or feature", self.words, "rooms or their features")
        self._asked: dict[str, Asked] = {}
        self._allowed: set[str] = set()  # the cells under Rooms that were looked at

    def allowed(self, row: Row, text: str) -> Asked:
        if text not in self._allowed:
            self._allowed.add(text)
            self._refuse_rooms_together(row, text)
        return self._read(row, text)

    def preferred(self, row: Row, text: str, among: str) -> tuple[int, ...]:
        """`among` is the row's cell under Rooms. No rooms mean no wish."""
        if self.known.find(text) is None and names.means_nobody(text):
            return ()
        wished = self._read(row, text)
        allowed = self._read(row, among).rooms
        if not wished.rooms:
            return ()
        usable = set(wished.rooms) - {NO_ROOM} if allowed is None else set(allowed)
        outside = [word for word in wished.words if usable.isdisjoint(self._rooms(word))]
        if outside:
            self.reader.problem(
                row,
                f'Preferred rooms has {some(outside)}, and Rooms allows only "{among or "any"}". '
                "Add it under Rooms, or prefer one of those.",
            )
        return tuple(room for room in wished.rooms if room in usable)

    def _rooms(self, word: str) -> set[int]:
        if word in self.numbers:
            return {self.numbers[word]}
        return self.having.get(word, {NO_ROOM})

    def _read(self, row: Row, text: str) -> Asked:
        if text not in self._asked:
            self._asked[text] = self._parse(row, text)
        return self._asked[text]

    def _parse(self, row: Row, text: str) -> Asked:
        known = self.known
        if not text or (known.find(text) is None and key(text) in _ANY_ROOM):
            return Asked((), None)
        items = names.items(text)
        housed = [item for item in items if known.find(item) is not None or not means_no_room(item)]
        words = [self.words[at] for at in known.several(row, "; ".join(housed))]
        features = [word for word in words if word in self.having]
        if len(set(features)) > 1 and re.search(r"(?i) and |[&+]", text):
            self.reader.problem(
                row,
                f'"{text}" can mean a room with all of these, or with any. For any, write '
                "semicolons. For all, list the rooms, or give them a feature of their own.",
            )
        for word in features:
            if self._rooms(word) != self.having[word]:
                cause = f'"{word}" is a room and also a feature. Rename one of them.'
                self.reader.problem(row, cause)
        for word in words:
            twins = self.known.loose[key(word)]
            if len({frozenset(self._rooms(self.words[at])) for at in twins}) > 1:
                kind = "room" if word in self.numbers else "feature"
                alike = some(f'"{self.words[at]}"' for at in sorted(twins))
                remark = f'"{word}" is read as the {kind} of just that spelling, among {alike}.'
                self.reader.doubt(row, remark)
        rooms = sorted({room for word in words for room in self._rooms(word)})
        if len(housed) < len(items):
            return Asked((*words, "none"), (*rooms, NO_ROOM))
        return Asked(tuple(words), tuple(rooms))

    def _refuse_rooms_together(self, row: Row, text: str) -> None:
        for item in names.items(text):
            parts = self.known.split(item)
            found = {self.words[at] for at in map(self.known.find, parts) if at is not None}
            names_a_room = any(word not in self.having for word in found)
            if len(found) > 1 and names_a_room and joints(item, parts) & _BOTH:
                self.reader.problem(
                    row,
                    f'"{item}" can mean either room, or both at once. For either, write '
                    f'"{"; ".join(parts)}". For both, give the second room a row of its own, with '
                    'another course name and no teacher or groups, and tie the two by "same time" '
                    "in Relations.",
                )
