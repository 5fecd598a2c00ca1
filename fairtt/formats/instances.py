"""Reads an instance in any form, told by its content, and writes it in the form of a file name."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from fairtt.errors import InputError, warn
from fairtt.formats import ctt, limits, sheets, text, workbook, xml
from fairtt.model.instance import Instance
from fairtt.model.terms import TERMS

TEXT_FORMS = (xml, ctt)
WRITERS: dict[str, Callable[[Instance], str | bytes]] = {
    ".ctt": partial(ctt.render, extended=False),
    ".ectt": partial(ctt.render, extended=True),
    ".xml": xml.render,
    ".xlsx": workbook.render,
}
_EXTENDED = ("student_load", "travel_distance", "room_constraints", "double_lectures")


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Reads `.ctt`, `.ectt`, XML, a workbook or a folder of CSV files; or the bundled `example`."""
    source, path = os.fspath(path), Path(path)
    if source == "example" and not path.is_file() and not _holds_tables(path):
        path = Path(__file__).parent.parent / "examples" / "example"
    if os.path.isdir(path):
        return workbook.parse(_read_folder(path), source).build(path.resolve().name)
    data = text.read_bytes(path)
    if sheets.is_workbook(data, source):
        return workbook.parse(sheets.read_workbook(data, source), source).build(path.stem)
    content = text.decode(data, source, xml.declared_encoding(data))
    for form in TEXT_FORMS:
        if form.recognises(content):
            return form.parse(content, source).build(path.stem)
    if not content.strip():
        raise InputError(f"{source}: the file is empty.")
    raise InputError(
        f"{source}: this is not an instance, or it is cut short. An instance is a .ctt, .ectt, "
        "XML or .xlsx file, or a folder of CSV files (give the folder, not one file)."
    )


def _table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    suffixes = (".csv", ".tsv", ".txt")
    return [f for f in files if f.suffix.lower() in suffixes and not f.name.startswith((".", "~"))]


def _holds_tables(path: Path) -> bool:
    return path.is_dir() and any(workbook.sheet_kind(file.stem) for file in _table_files(path))


def _read_folder(folder: Path) -> list[sheets.Sheet]:
    files = _table_files(folder)
    if sum(file.stat().st_size for file in files if file.exists()) > limits.FILE_BYTES:
        raise InputError(f"{folder}: the files are over the limit of {limits.FILE_BYTES:,} bytes.")
    return [
        sheets.read_csv(text.decode(text.read_bytes(file), str(file)), file.stem, str(file))
        for file in files
        if file.suffix.lower() != ".txt" or workbook.sheet_kind(file.stem)
    ]


def write_instance(instance: Instance, path: Path) -> None:
    """A path without an extension becomes a folder of CSV files."""
    suffix = path.suffix.lower()
    if suffix in WRITERS:
        text.write_file(path, WRITERS[suffix](instance))
        _warn_of_losses(instance, path, suffix)
    elif suffix:
        raise InputError(
            f"{path}: an instance is written as {', '.join(WRITERS)}, or as a folder of CSV files "
            "if the name has no extension."
        )
    elif path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} exists already. Give a new or empty folder for the CSV files.")
    else:
        for name, rows in workbook.tables_of(instance).items():
            text.write_file(path / f"{name.lower().replace(' ', '_')}.csv", sheets.csv_text(rows))


def _warn_of_losses(instance: Instance, path: Path, suffix: str) -> None:
    if suffix == ".xlsx":
        return
    held = {TERMS[term].data: TERMS[term].has_data(instance) for term in _EXTENDED}
    named = any(room.building and not room.building.isdigit() for room in instance.rooms)
    lost: dict[str, object] = {"day names": instance.day_names, "slot times": instance.slot_times}
    lost |= held if suffix == ".ctt" else {"building names (they become numbers)": named}
    if dropped := [what for what, present in lost.items() if present]:
        warn(f"{path} cannot hold, and leaves out: {', '.join(dropped)}.")
    if suffix == ".ectt" and (filled := [what for what, present in held.items() if not present]):
        warn(f"{path} gets neutral values for: {', '.join(filled)}.")
    names = [p.name for parts in (instance.courses, instance.rooms, instance.groups) for p in parts]
    if suffix != ".xml" and any(text.quoted(name) != name for name in names):
        warn(f"{path} has names with spaces in double quotes, which other programs may not read.")
