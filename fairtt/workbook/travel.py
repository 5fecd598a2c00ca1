"""The sheet Travel: the minutes between buildings."""

from collections.abc import Iterable, Iterator
from itertools import product

from fairtt.core.errors import some, suggestion
from fairtt.enrolment.model.office import Travel
from fairtt.tables.cells import Reader, Row
from fairtt.tables.clock import UnclearError
from fairtt.tables.lengths import length_in_minutes
from fairtt.tables.names import Known, items, means_all, means_nobody
from fairtt.tables.tables import Table, without_sums

_FAR = 120  # minutes; 5:00 may have been meant as minutes and seconds
Way = tuple[str, str]  # from one building to another


def read_travel(
    table: Table, buildings: Iterable[str], has_clock: bool, reader: Reader
) -> tuple[Travel, ...]:
    """`buildings` are those of the rooms."""
    names = list(dict.fromkeys(filter(None, buildings)))
    if not table.rows or not _is_usable(reader, table.rows[0], names, has_clock):
        return ()
    known = Known(reader, "building", names)
    named: dict[Way, tuple[int, Row]] = {}
    general: dict[Way, tuple[int, Row]] = {}  # by "all", which gives way to a row with names
    for row in _filled_down(without_sums(table, (2,), reader)):
        minutes = _minutes(reader, row)
        ends = [_buildings(known, names, row, text) for text in row.fields[:2]]
        is_general = any(_is_all(known, text) for text in row.fields[:2])
        is_list = len(ends[0]) > 1 or len(ends[1]) > 1
        for way in product(*ends):
            if minutes is not None and (way[0] != way[1] or not is_list):
                _add(reader, general if is_general else named, (way[0], way[1]), minutes, row)
    pairs = _both_ways(reader, general) | _both_ways(reader, named)
    travel = (Travel(*pair, minutes) for pair, minutes in sorted(pairs.items()))
    return tuple(one for one in travel if one.minutes or one.one != one.other)


def remark_on_rooms_without_building(reader: Reader, rooms: list[Row]) -> None:
    """`rooms` are the rows of Rooms."""
    if lacking := [row for row in rooms if means_nobody(row.fields[2])]:
        reader.doubt(
            lacking[0],
            f"Travel does not hold to or from {some(row.fields[0] for row in lacking)}, where "
            "Building is empty. Fill it in, unless no time is needed to get there.",
        )


def _is_usable(reader: Reader, row: Row, buildings: list[str], has_clock: bool) -> bool:
    if not buildings:
        reader.problem(row, "Travel is between buildings. Name each room's Building in Rooms.")
    if not has_clock:
        reader.problem(row, "Travel needs the times of the slots, under Start and End in Week.")
    return has_clock and bool(buildings)


def _filled_down(rows: list[Row]) -> Iterator[Row]:
    """An empty From is that of the row above."""
    origin = ""
    for row in rows:
        origin = row.fields[0] or origin
        yield row._replace(fields=[origin, *row.fields[1:]])


def _minutes(reader: Reader, row: Row) -> int | None:
    if not row.fields[2]:
        reader.problem(row, "Minutes is empty. Write how long the way takes, such as 15.")
        return None
    try:
        minutes = length_in_minutes(row.fields[2])
    except UnclearError as cause:
        reader.problem(row, f"under Minutes, {cause}")
        return None
    if minutes >= _FAR and ":" in row.fields[2]:
        reader.doubt(row, f'"{row.fields[2]}" is read as hours, so as {minutes} minutes.')
    return minutes


def _is_all(known: Known, text: str) -> bool:
    return known.find(text) is None and means_all(text, "building", "site", "campus", "other")


def _buildings(known: Known, names: list[str], row: Row, text: str) -> list[str]:
    if not text:
        known.reader.problem(row, "name a building under From and one under To.")
    if _is_all(known, text):
        return names
    parts = [text] if text in names else [p for item in items(text) for p in known.split(item)]
    found = []
    for part in parts:
        if (at := known.find(part)) is not None:
            found.append(names[at])
        else:
            hint = suggestion(part, names) or f" They are: {some(names)}."
            known.reader.problem(row, f'building "{part}" is not among those of Rooms.{hint}')
    return found


def _add(
    reader: Reader, ways: dict[Way, tuple[int, Row]], way: Way, minutes: int, row: Row
) -> None:
    earlier, earlier_row = ways.setdefault(way, (minutes, row))
    if earlier != minutes:
        reader.problem(
            row,
            f"{way[0]} to {way[1]} takes {minutes} minutes here, and {earlier} in "
            f"{earlier_row.short_place}. Keep one.",
        )


def _both_ways(reader: Reader, ways: dict[Way, tuple[int, Row]]) -> dict[Way, int]:
    """The longer of the two directions, so that nobody is late."""
    pairs = {}
    for (here, there), (minutes, row) in ways.items():
        back, back_row = ways.get((there, here), (minutes, row))
        if minutes < back:
            reader.doubt(
                row,
                f"{here} to {there} takes {minutes} minutes, and the way back {back} in "
                f"{back_row.short_place}. Travel holds both ways, so {back} counts.",
            )
        pairs[min(here, there), max(here, there)] = max(minutes, back)
    return pairs
