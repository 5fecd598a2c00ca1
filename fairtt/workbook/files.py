"""A workbook on the disk: one spreadsheet, or a folder of CSV files."""

from pathlib import Path

from fairtt.core.errors import InputError, warn
from fairtt.curriculum.model.instance import Instance
from fairtt.enrolment.model.instance import Instance as Term
from fairtt.tables import books, limits, sheets, text
from fairtt.workbook import writing
from fairtt.workbook.book import Rows, book_of
from fairtt.workbook.layouts import sheet_kind


def is_sheet(file: Path) -> bool:
    """Whether a file of this name is read with its folder."""
    if file.name.startswith((".", "~")):
        return False
    suffix = file.suffix.lower()
    return suffix in (".csv", ".tsv") or (suffix == ".txt" and bool(sheet_kind(file.stem)))


def sheet_files(folder: Path) -> list[Path]:
    try:
        return sorted(filter(is_sheet, folder.iterdir()))
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None


def holds_tables(path: Path) -> bool:
    return path.is_dir() and any(sheet_kind(file.stem) for file in sheet_files(path))


def require_within_limit(folder: Path, files: list[Path]) -> None:
    if sum(file.stat().st_size for file in files if file.exists()) > limits.FILE_BYTES:
        raise InputError(f"{folder}: the files are over the limit of {limits.FILE_BYTES:,} bytes.")


def read_folder(folder: Path) -> list[sheets.Sheet]:
    files = sheet_files(folder)
    require_within_limit(folder, files)
    return [
        sheets.read_csv(text.decode(text.read_bytes(file), str(file)), file.stem, str(file))
        for file in files
    ]


def write_workbook(instance: Instance, path: Path) -> None:
    """A path without an extension becomes a folder of CSV files."""
    write_tables(writing.tables_of(instance), path)
    if dropped := writing.losses(instance):
        warn(f"{path} cannot hold, and leaves out: {', '.join(dropped)}.")


def write_term(instance: Term, path: Path) -> None:
    write_tables(writing.tables_of_term(instance, path), path)


def write_tables(tables: dict[str, Rows], path: Path) -> None:
    if path.suffix:
        text.write_file(path, books.workbook_bytes(book_of(tables)))
    elif path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(f"{path} exists already. Give a new or empty folder for the CSV files.")
    else:
        for name, rows in tables.items():
            text.write_file(path / f"{name.lower().replace(' ', '_')}.csv", sheets.csv_text(rows))
