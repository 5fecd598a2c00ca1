"""The XML form of ectt. No DTD is fetched and no entity expanded."""

import re
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from fairtt.core.errors import InputError
from fairtt.curriculum.formats.ctt import building_numbers
from fairtt.curriculum.formats.listing import Listing
from fairtt.curriculum.model.instance import Instance
from fairtt.tables import limits
from fairtt.tables.cells import Row
from fairtt.tables.text import clean

DEEPEST = 8
# Elements that hold others and say nothing themselves.
_CONTAINERS = {"descriptor", "courses", "rooms", "curricula", "constraints"}


def recognises(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|instance\b)", text, re.IGNORECASE))


def parse(text: str, source: str) -> Listing:
    handler = _Handler(source, text[: len(text) - len(text.lstrip())].count("\n"))
    try:
        handler.parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {error.lineno + handler.blank_lines}: broken XML: "
            f"{expat.ErrorString(error.code)}."
        ) from None
    for lacking in sorted({"days", "periods_per_day"} - handler.seen):
        handler.listing.reader.problem(Row(source, 0, ()), f"<descriptor> has no <{lacking}>.")
    return handler.listing


class _Handler:
    def __init__(self, source: str, blank_lines: int) -> None:
        self.listing = Listing(source)
        self.blank_lines = blank_lines
        self.where = f"{source}, line"
        self.path: list[str] = []
        self.seen: set[str] = set()
        self.elements = 0
        self.members: list[str] = []
        self.constrained = ""
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self.path.pop()
        self.parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not allowed")
        self.parser.AttlistDeclHandler = lambda *_: self._refuse("a DTD in the file is not allowed")

    def _row(self, *fields: str) -> Row:
        return Row(self.where, self.parser.CurrentLineNumber + self.blank_lines, fields)

    def _refuse(self, cause: str) -> None:
        raise InputError(f"{self._row().place}: {cause}.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.lower()
        parent = self.path[-1] if self.path else ""
        self.path.append(tag)
        self.seen.add(tag)
        self.elements += 1
        if len(self.path) > DEEPEST or self.elements > limits.ROWS:
            self._refuse(f"over the limit of {limits.ROWS:,} elements, {DEEPEST} deep")
        if not parent and tag != "instance":
            self._refuse(f"the root is <{tag}>, and an instance has <instance>")
        given = {key.lower(): " ".join(clean(value).split()) for key, value in attributes.items()}

        def fields(names: str, optional: str = "") -> list[str]:
            if lacking := [name for name in names.split() if not given.get(name)]:
                self.listing.reader.problem(self._row(), f"<{tag}> lacks {', '.join(lacking)}.")
            found = [given.get(name) or "0" for name in names.split()]
            return found + ([given[optional]] if optional in given else [])

        listing = self.listing
        match parent, tag:
            case "", _:
                listing.title = given.get("name", "")
            case "descriptor", "days" | "periods_per_day":
                count = listing.reader.number(
                    self._row(), fields("value")[0], tag, 1, limits.PERIODS
                )
                setattr(listing, "days" if tag == "days" else "slots", count)
            case "descriptor", "daily_lectures":
                listing.daily_lectures = self._row(*fields("min max"))
            case "courses", "course":
                names = "id teacher lectures min_days students"
                listing.courses.append(self._row(*fields(names, "double_lectures")))
            case "rooms", "room":
                listing.rooms.append(self._row(*fields("id size", "building")))
                if "building" in given:
                    listing.unsuitable = listing.unsuitable or []
            case "curricula", "curriculum":
                self.members = fields("id")
                listing.curricula.append(self._row()._replace(fields=self.members))
            case "curriculum", "course":
                self.members += fields("ref")
            case "constraints", "constraint":
                self.constrained = fields("course")[0]
            case "constraint", "timeslot":
                listing.unavailable.append(self._row(self.constrained, *fields("day period")))
            case "constraint", "room":
                listing.unsuitable = listing.unsuitable or []
                listing.unsuitable.append(self._row(self.constrained, *fields("ref")))
            case _ if parent != "instance" or tag not in _CONTAINERS:
                listing.reader.problem(self._row(), f"<{tag}> has no meaning inside <{parent}>.")


def render(instance: Instance) -> str:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']

    def element(depth: int, tag: str, children: bool = False, /, **attributes: object) -> None:
        given = {key: value for key, value in attributes.items() if value is not None}
        listed = "".join(f" {key}={quoteattr(str(value))}" for key, value in given.items())
        lines.append("\t" * depth + f"<{tag}{listed}{'' if children else '/'}>")

    element(0, "instance", True, name=instance.title)
    element(1, "descriptor", True)
    element(2, "days", value=instance.days)
    element(2, "periods_per_day", value=instance.slots)
    if instance.daily_lectures:
        element(2, "daily_lectures", min=instance.daily_lectures[0], max=instance.daily_lectures[1])
    lines += ["\t</descriptor>", "\t<courses>"]
    for name, teacher, lectures, min_days, students, double in instance.courses:
        flag = None if double is None else "yes" if double else "no"
        element(2, "course", id=name, teacher=teacher, lectures=lectures, min_days=min_days,
                students=students, double_lectures=flag)  # fmt: skip
    lines += ["\t</courses>", "\t<rooms>"]
    for room, site in zip(instance.rooms, building_numbers(instance), strict=True):
        building = None if room.building is None else site
        element(2, "room", id=room.name, size=room.capacity, building=building)
    lines += ["\t</rooms>", "\t<curricula>"]
    for curriculum in instance.curricula:
        element(2, "curriculum", True, id=curriculum.name)
        for index in curriculum.courses:
            element(3, "course", ref=instance.courses[index].name)
        lines.append("\t\t</curriculum>")
    lines += ["\t</curricula>", "\t<constraints>"]
    for kind, matrix in (("period", instance.unavailable), ("room", instance.unsuitable)):
        for course, row in zip(instance.courses, [] if matrix is None else matrix, strict=False):
            if row.any():
                element(2, "constraint", True, type=kind, course=course.name)
                for index in row.nonzero()[0].tolist():
                    if kind == "room":
                        element(3, "room", ref=instance.rooms[index].name)
                    else:
                        day, slot = divmod(index, instance.slots)
                        element(3, "timeslot", day=day, period=slot)
                lines.append("\t\t</constraint>")
    return "\n".join([*lines, "\t</constraints>", "</instance>", ""])
