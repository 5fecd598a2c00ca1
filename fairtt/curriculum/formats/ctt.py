"""The `.ctt` format of ITC2007, and its extension `.ectt`."""

import re
from collections.abc import Iterable

from fairtt.core.errors import plural, warn
from fairtt.curriculum.formats.listing import Listing, pairs
from fairtt.curriculum.model.instance import Instance
from fairtt.tables import limits
from fairtt.tables.cells import Row, is_number
from fairtt.tables.text import quoted, words

# Section: the header line that counts it, its limit, and its fields in .ctt and in .ectt.
_SECTIONS = {
    "COURSES": ("courses", limits.COURSES, "course teacher lectures min_days students", "double"),
    "ROOMS": ("rooms", limits.ROOMS, "room capacity", "building"),
    "CURRICULA": ("curricula", limits.CURRICULA, "", ""),
    "UNAVAILABILITY_CONSTRAINTS": ("constraints", limits.ROWS, "course day slot", ""),
    "ROOM_CONSTRAINTS": ("roomconstraints", limits.ROWS, "course room", ""),
}
_HEADINGS = {name.replace("_", "").lower(): name for name in _SECTIONS}
_KEYS = {"name", "days", "periodsperday", "minmaxdailylectures"} | {
    key for key, *_ in _SECTIONS.values()
}
_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def recognises(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(courses|days)[ \t]*:", text, re.IGNORECASE | re.MULTILINE))


def parse(text: str, source: str) -> Listing:
    listing = Listing(source, unsuitable=None)
    header, sections = _split(text, listing)
    extended = bool({"minmaxdailylectures", "roomconstraints"} & header.keys())
    listing.title = " ".join(header["name"].fields) if "name" in header else ""
    listing.days = _header_number(listing, header, "days", "Days", 1, limits.PERIODS)
    listing.slots = _header_number(
        listing, header, "periodsperday", "Periods_per_day", 1, limits.PERIODS
    )
    if row := header.get("minmaxdailylectures"):
        if len(row.fields) == 2:
            listing.daily_lectures = row
        else:
            listing.reader.problem(row, "Min_Max_Daily_Lectures needs two numbers.")
    rows = {
        name: _sized(listing, sections.get(name, []), f"{fields} {more * extended}".split())
        for name, (_, _, fields, more) in _SECTIONS.items()
    }
    listing.courses = rows["COURSES"]
    listing.rooms = rows["ROOMS"]
    listing.curricula = [_curriculum(listing, row) for row in rows["CURRICULA"]]
    listing.unavailable = rows["UNAVAILABILITY_CONSTRAINTS"]
    if extended or "ROOM_CONSTRAINTS" in sections:
        listing.unsuitable = rows["ROOM_CONSTRAINTS"]
    _check_counts(
        listing, header, sections, Row(f"{source}, line", text.rstrip().count("\n") + 1, ())
    )
    return listing


def _split(text: str, listing: Listing) -> tuple[dict[str, Row], dict[str, list[Row]]]:
    header: dict[str, Row] = {}
    sections: dict[str, list[Row]] = {}
    section: list[Row] | None = None
    where = f"{listing.source}, line"
    ended = False
    for number, line in enumerate(text.split("\n"), 1):
        if not (fields := _fields(line)):
            continue
        row = Row(where, number, fields)
        if ended:
            warn(f"{row.place}: what follows END. is passed over.")
            break
        if section is not None and len(fields) > 1 and ":" not in line:
            section.append(row)
            continue
        before, colon, after = line.partition(":")
        key = re.sub(r"[\s_,;-]", "", before if colon else fields[0]).lower()
        if key.rstrip(".") == "end":
            ended = True
        elif key in _HEADINGS and not _fields(after) and (colon or len(fields) == 1):
            section = sections.setdefault(_HEADINGS[key], [])
        elif section is not None:
            section.append(row)
        elif colon and (key := key.removeprefix("unavailability")) in _KEYS:
            if key in header and key != "name":
                listing.reader.problem(row, f"{before.strip()} is given twice in the header.")
            header[key] = row._replace(fields=_fields(after))
        elif header.keys() - {"name"}:
            listing.reader.problem(row, f'"{line.strip()[:60]}" is no header line or heading.')
        else:
            warn(f"{row.place}: passed over as a title.")
    return header, sections


def _fields(line: str) -> list[str]:
    """Tabs or semicolons, where a line has several, separate names that may hold spaces."""
    if ";" in line and '"' not in line and not line.lstrip().startswith(("#", "//")):
        return [" ".join(part.split()) for part in line.split(";") if part.strip()]
    fields = words(line)
    if "\t" in line.strip() and '"' not in line and "#" not in line:
        tabbed = [" ".join(part.split()) for part in line.split("\t") if part.strip()]
        spaced = [part for part in tabbed if " " in part]
        if is_number(tabbed[-1]) and not any(is_number(part.split()[-1]) for part in spaced):
            return tabbed if len(tabbed) in (2, 3, 5, 6) else fields
    return fields


def _header_number(
    listing: Listing, header: dict[str, Row], key: str, label: str, least: int, most: int
) -> int | None:
    if (row := header.get(key)) is None:
        listing.reader.problem(Row(listing.source, 0, ()), f'the header has no "{label}:" line.')
        return None
    return listing.reader.number(row, " ".join(row.fields), label, least, most)


def _sized(listing: Listing, rows: list[Row], expected: list[str]) -> list[Row]:
    kept = []
    for row in rows:
        if (found := len(row.fields)) == len(expected) or not expected:
            kept.append(row)
            continue
        advice = ' Put a name with spaces in "double quotes".' if found > len(expected) else ""
        listing.refused.add(row.fields[0])
        listing.reader.problem(
            row,
            f"{_NUMBER_WORDS[found] if found < 10 else found} field{'s' * (found != 1)} where "
            f"{_NUMBER_WORDS[len(expected)]} are expected: {', '.join(expected)}.{advice}",
        )
    return kept


def _curriculum(listing: Listing, row: Row) -> Row:
    name, *rest = row.fields
    claimed = listing.reader.number(row, rest[0] if rest else "", f"the size of curriculum {name}")
    if claimed is not None and claimed != len(rest) - 1:
        listing.reader.problem(
            row, f"curriculum {name} claims {plural(claimed, 'course')} and lists {len(rest) - 1}."
        )
    return row._replace(fields=[name, *rest[1:]])


def _check_counts(
    listing: Listing, header: dict[str, Row], sections: dict[str, list[Row]], last: Row
) -> None:
    missing = []
    for name, (key, most, _, _) in _SECTIONS.items():
        if key not in header and name not in sections and name.endswith("CONSTRAINTS"):
            continue
        claimed = _header_number(listing, header, key, key.title(), 0, most)
        found = len(sections.get(name, ()))
        if claimed and name not in sections:
            missing.append(name)
        elif claimed is not None and claimed != found:
            cut = " Is the file cut short?" if found < claimed else ""
            listing.reader.problem(
                header[key],
                f"the header counts {claimed:,} under {name}, which has {found:,}.{cut}",
            )
    if missing:
        listing.reader.problem(
            last, f"the file ends without {', '.join(missing)}. Is it cut short?"
        )
        listing.reader.finish()


def render(instance: Instance, extended: bool) -> str:
    courses = instance.courses
    rooms = instance.rooms
    header: dict[str, object] = {
        "Name": " ".join(map(quoted, instance.title.split())),
        "Courses": len(courses),
        "Rooms": len(rooms),
        "Days": instance.days,
        "Periods_per_day": instance.slots,
        "Curricula": len(instance.curricula),
    }
    sections: dict[str, list[Iterable[object]]] = {
        "COURSES": [(*c[:5], int(bool(c.double_lectures)))[: 5 + extended] for c in courses],
        "ROOMS": [
            (room.name, room.capacity, site)[: 2 + extended]
            for room, site in zip(rooms, building_numbers(instance), strict=True)
        ],
        "CURRICULA": [
            (group.name, len(group.courses), *(courses[c].name for c in group.courses))
            for group in instance.curricula
        ],
        "UNAVAILABILITY_CONSTRAINTS": [
            (courses[course].name, *divmod(period, instance.slots))
            for course, period in pairs(instance.unavailable)
        ],
    }
    unavailable = len(sections["UNAVAILABILITY_CONSTRAINTS"])
    if extended:
        sections["ROOM_CONSTRAINTS"] = [
            (courses[course].name, rooms[room].name) for course, room in pairs(instance.unsuitable)
        ]
        least, most = instance.daily_lectures or (0, instance.slots)
        header["Min_Max_Daily_Lectures"] = f"{least} {most}"
        header["UnavailabilityConstraints"] = unavailable
        header["RoomConstraints"] = len(sections["ROOM_CONSTRAINTS"])
    else:
        header["Constraints"] = unavailable
    lines = [f"{key}: {value}" for key, value in header.items()]
    for name, rows in sections.items():
        lines += ["", f"{name}:", *(" ".join(quoted(str(field)) for field in row) for row in rows)]
    return "\n".join([*lines, "", "END.", ""])


def building_numbers(instance: Instance) -> list[str]:
    """Other programs expect a number for each room's building."""
    names = [room.building or "" for room in instance.rooms]
    return names if all(map(str.isdigit, names)) else list(map(str, instance.buildings))
