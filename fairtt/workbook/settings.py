"""The sheet Settings."""

from fairtt.curriculum.formats.listing import Listing
from fairtt.tables.cells import Row
from fairtt.tables.tables import Table, heading
from fairtt.workbook.lookalikes import DIFFERENT_NAMES

SETTINGS = ("Name", "Daily minimum", "Daily maximum", DIFFERENT_NAMES, "Weeks")


def read_settings(listing: Listing, table: Table) -> None:
    reader = listing.reader
    values: dict[str, str] = {}
    for row in table.rows:
        text, value = row.fields
        setting = heading(text)
        if setting == heading(DIFFERENT_NAMES):  # read with the names, and may be repeated
            continue
        if setting not in map(heading, SETTINGS):
            reader.problem(row, f'"{text}" is not one of {", ".join(SETTINGS)}.')
        if values.setdefault(setting, value) != value:
            reader.problem(row, f'"{text}" is there twice, with different values.')
        least = values.get("dailyminimum")
        most = values.get("dailymaximum")
        if (least or most) and setting not in ("name", "weeks"):
            listing.daily_lectures = row._replace(fields=[least or "0", most or str(listing.slots)])
    listing.title = str.__str__(values.get("name", ""))


def weeks_setting(table: Table) -> tuple[Row, str] | None:
    """The length of the term, as typed."""
    stated = (row for row in table.rows if heading(row.fields[0]) == "weeks" and row.fields[1])
    return next(((row, row.fields[1]) for row in stated), None)
