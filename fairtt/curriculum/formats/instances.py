"""Reads an instance in any form, told by its content, and writes it in the form of a file name."""

import gc
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairtt.core.errors import InputError, noting, warn
from fairtt.curriculum.formats import ctt, xml
from fairtt.curriculum.formats.fet import document as fet_document
from fairtt.curriculum.formats.fet import reading as fet_reading
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.shapes import Shapes
from fairtt.curriculum.model.terms import TERMS
from fairtt.tables import limits, sheets, spreadsheets, text
from fairtt.workbook import reading, writing
from fairtt.workbook.layouts import sheet_kind

SKIP_UNSUPPORTED = ContextVar("skip_unsupported", default=False)  # the command line's flag
BUNDLED = ("example", "example-faculty")
TEXT_FORMS = (xml, ctt)
WRITERS: dict[str, Callable[[Instance], str | bytes]] = {
    ".ctt": partial(ctt.render, extended=False),
    ".ectt": partial(ctt.render, extended=True),
    ".xml": xml.render,
    ".xlsx": writing.render,
}
_EXTENDED = ("student_load", "travel_distance", "room_constraints", "double_lectures")


def read_instance(path: str | os.PathLike[str], *, skip_unsupported: bool = False) -> Instance:
    """Reads `.ctt`, `.ectt`, `.fet`, XML, a workbook, a folder of CSV files or a bundled example.

    With `skip_unsupported`, a FET file's hard constraints that cannot be held are left out.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"An instance is read from a path, not from {type(path).__name__}.")
    with noting() as doubts, _collector_paused():
        instance = _read(os.fspath(path), Path(path), skip_unsupported or SKIP_UNSUPPORTED.get())
    return replace(instance, labels=instance.labels._replace(doubts=tuple(doubts)))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes millions of small objects and no cycles, which the collector keeps scanning."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(source: str, path: Path, skip_unsupported: bool) -> Instance:
    if source in BUNDLED and not path.is_file() and not _holds_tables(path):
        path = Path(__file__).parent.parent / "examples" / source
    if os.path.isdir(path):
        return reading.read(_read_folder(path), source, path.resolve().name)
    data = text.read_bytes(path)
    if spreadsheets.is_workbook(data):
        return reading.read(spreadsheets.read_workbook(data, source), source, path.stem)
    content = text.decode(data, source, xml.declared_encoding(data))
    if fet_document.recognises(content):
        return fet_reading.read(content, source, path.stem, skip_unsupported)
    for form in TEXT_FORMS:
        if form.recognises(content):
            return form.parse(content, source).build(path.stem)
    if not content.strip():
        raise InputError(f"{source}: the file is empty.")
    raise InputError(
        f"{source}: this is not an instance, or it is cut short. An instance is a .ctt, .ectt, "
        ".fet or XML file, a workbook, or a folder of CSV files (give the folder, not one file)."
    )


def _table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    suffixes = (".csv", ".tsv", ".txt")
    return [f for f in files if f.suffix.lower() in suffixes and not f.name.startswith((".", "~"))]


def _holds_tables(path: Path) -> bool:
    return path.is_dir() and any(sheet_kind(file.stem) for file in _table_files(path))


def _read_folder(folder: Path) -> list[sheets.Sheet]:
    files = _table_files(folder)
    if sum(file.stat().st_size for file in files if file.exists()) > limits.FILE_BYTES:
        raise InputError(f"{folder}: the files are over the limit of {limits.FILE_BYTES:,} bytes.")
    return [
        sheets.read_csv(text.decode(text.read_bytes(file), str(file)), file.stem, str(file))
        for file in files
        if file.suffix.lower() != ".txt" or sheet_kind(file.stem)
    ]


def write_instance(instance: Instance, path: Path) -> None:
    """A path without an extension becomes a folder of CSV files."""
    suffix = path.suffix.lower()
    if suffix in WRITERS:
        held = instance if suffix == ".xlsx" else flattened(instance, path)
        text.write_file(path, WRITERS[suffix](held))
        _warn_of_losses(instance, path, suffix)
    elif suffix:
        raise InputError(
            f"{path}: an instance is written as {', '.join(WRITERS)}, or as a folder of CSV files "
            "if the name has no extension."
        )
    elif path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} exists already. Give a new or empty folder for the CSV files.")
    else:
        for name, rows in writing.tables_of(instance).items():
            text.write_file(path / f"{name.lower().replace(' ', '_')}.csv", sheets.csv_text(rows))
        _warn_of_losses(instance, path, ".xlsx")


def flattened(instance: Instance, path: Path) -> Instance:
    """As near as the benchmark formats come. `_warn_of_losses` names the difference."""
    if not instance.rooms:
        raise InputError(f"{path} cannot hold an instance without rooms. Write a workbook.")
    courses = tuple(
        course._replace(teacher=teachers[0] if teachers else f"nobody-{index}")
        for index, (course, teachers) in enumerate(
            zip(instance.courses, instance.teachers_of, strict=True)
        )
    )
    return replace(instance, courses=courses, unavailable=instance.closed, shapes=Shapes())


def _warn_of_losses(instance: Instance, path: Path, suffix: str) -> None:
    shapes = instance.shapes
    if suffix == ".xlsx":
        if dropped := writing.losses(instance):
            warn(f"{path} cannot hold, and leaves out: {', '.join(dropped)}.")
        return
    held = {TERMS[term].data: TERMS[term].has_data(instance) for term in _EXTENDED}
    named = any(room.building and not room.building.isdigit() for room in instance.rooms)
    lost: dict[str, object] = {"day names": instance.day_names, "slot times": instance.slot_times}
    lost |= dict.fromkeys(shapes.beyond_periods_and_rooms(), True) | {
        "all but a course's first teacher": any(len(own) > 1 for own in shapes.teachers),
        "courses without a teacher (each gets one of its own)": () in shapes.teachers,
        "lists of rooms": shapes.rooms,
        "room features": instance.labels.features,
        "whom a time is closed to (it is closed to their courses)": instance.closed_to.any(),
        "the workbook's rules": instance.labels.rules,
    }
    lost |= held if suffix == ".ctt" else {"building names (they become numbers)": named}
    if dropped := [what for what, present in lost.items() if present]:
        warn(f"{path} cannot hold, and leaves out: {', '.join(dropped)}.")
    if suffix == ".ectt" and (filled := [what for what, present in held.items() if not present]):
        warn(f"{path} gets neutral values for: {', '.join(filled)}.")
    names = [p.name for parts in (instance.courses, instance.rooms, instance.groups) for p in parts]
    if suffix != ".xml" and any(text.quoted(name) != name for name in names):
        warn(f"{path} has names with spaces in double quotes, which other programs may not read.")
