"""Exports: all that the commands `export`, `report` and `convert` write, through their code."""

import shutil
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from fairtt import families
from fairtt.core.errors import InputError, noting, warn
from fairtt.editor.changes import move_in_words
from fairtt.editor.document import Document
from fairtt.editor.inputs import plain_name, scratch_folder
from fairtt.editor.saving import require_suffix, require_timetable
from fairtt.report import publishing
from fairtt.report.bundles import is_zip
from fairtt.report.publishing import CalendarFlags, IncompleteTermError

KINDS = ("timetable", "pins", "page", "public-page", "calendar", "instance")
NO_CALENDAR = CalendarFlags(None, None, None, (), None, None)
# The library's messages name the commands' flags, for which the page has fields.
_TERM_FIELDS = {
    "--term-start": "the first day",
    "--term-end": "the last day",
    "--timezone": "the time zone",
}
_FIELDS = _TERM_FIELDS | {
    "--holiday": "The holiday",
    "with --slot-times": "as in",
    "--each writes": "this export has",
    "Give --output a": "Give a",
    "this command": "this export",
    "`score`, `report` and --start read only .xml": "Only .xml can be opened again",
}


class Export(NamedTuple):
    what: str  # one of KINDS
    only: str | None = None
    each: str | None = None
    calendar: CalendarFlags = NO_CALENDAR
    with_changes: bool = False  # a page compares the timetable with the one that was opened


def day(text: str) -> datetime:
    try:
        return datetime.strptime(text.strip(), "%Y-%m-%d")
    except ValueError:
        raise InputError(f'"{text[:40]}" is not a date. Write it as in 2027-04-12.') from None


def write(document: Document, export: Export, path: Path) -> list[str]:
    """Returns what was written, and then the warnings."""
    try:
        with noting() as warnings:
            written = _write(document, export, path)
    except IncompleteTermError as error:
        lacking = " and ".join(_TERM_FIELDS[flag] for flag in error.flags)
        raise InputError(f"A calendar still needs {lacking}.") from None
    except InputError as error:
        raise InputError(_for_the_page(str(error))) from None
    return [written, *map(_for_the_page, dict.fromkeys(warnings))]


def download(document: Document, export: Export, name: str) -> tuple[str, bytes, list[str]]:
    """The file's name and content, and the warnings. A folder comes as a .zip."""
    with scratch_folder() as folder:
        path = folder / plain_name(name)
        _, *warnings = write(document, export, path)
        if path.is_dir():
            path = Path(shutil.make_archive(str(path), "zip", path))
        return path.name, path.read_bytes(), [one.replace(f"{folder}/", "") for one in warnings]


def _write(document: Document, export: Export, path: Path) -> str:
    if export.only is not None and export.each is not None:
        raise InputError("Export either one week, or one for each, not both.")
    if export.what == "instance":
        families.write_instance(document.problem.instance, path)
        return f"Wrote {path}."
    require_timetable(document)
    if export.what == "pins":
        if not document.locks:
            warn("Nothing is locked.")
        document.editing.write_pins(document.locks, path)
        return f"Wrote {path}."
    timetable = (document.family, document.present().problem, document.solution)
    if not document.present().score.feasible:
        warn("This timetable breaks hard rules, or has classes without a place.")
    if export.what == "timetable":
        if export.each is not None or path.suffix.lower() in ("", ".ics", ".zip"):
            suffixes = " or ".join(document.editing.suffixes())
            raise InputError(f"A timetable is one file, with a name that ends in {suffixes}.")
        return publishing.write_export(*timetable, path, export.only, None, NO_CALENDAR)
    if export.what == "calendar":
        if export.each is None and (export.only is not None or not is_zip(path)):
            require_suffix(path, (".ics",), "a calendar")
        return publishing.write_export(*timetable, path, export.only, export.each, export.calendar)
    return _write_pages(document, export, path)


def _write_pages(document: Document, export: Export, path: Path) -> str:
    family = document.family
    problem = document.present().problem
    if export.each is not None:
        schedule = family.schedule(problem, document.solution)
        return publishing.write_pages(schedule, export.each, path)
    require_suffix(path, (".html", ".htm"), "a page")
    if export.only is not None or export.what == "public-page":
        schedule = family.schedule(problem, document.solution)
        return publishing.write_page(schedule, export.only, path)
    if not export.with_changes or document.opened is None:
        return publishing.write_report(family, problem, document.solution, path)
    name = "the timetable that was opened"
    caveat = _adaptation(document)
    if caveat:
        name += ", fitted to the changed file"
        warn(caveat)
    other = (name, document.opened)
    return publishing.write_report(family, problem, document.solution, path, other, caveat)


def _adaptation(document: Document) -> str:
    """A page compares two timetables of one file, so it has to tell what the file changed."""
    if document.original is None:
        return ""
    original = document.original.snapshot
    fitted = document.snapshot(document.opened)
    if not document.adaptations and original.score == fitted.score:
        return ""
    said = (
        "The file has changed since the timetable was opened, and the comparison is with that "
        f"timetable as it fits now. When opened, its worst penalty was "
        f"{original.score.worst_penalty:,} and its total {original.score.total_penalty:,}."
    )
    if moves := [move_in_words(original, fitted, move) for move in document.adaptations]:
        said += f" The new file itself changed these classes. {'. '.join(moves)}."
    return said


def _for_the_page(message: str) -> str:
    for flag, field in _FIELDS.items():
        message = message.replace(flag, field)
    return message
