"""A file for each of many names, in a folder or a .zip."""

import os
import re
import tempfile
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fairtt.core.errors import InputError, plural, some, warn
from fairtt.core.hashing import digest
from fairtt.tables import limits
from fairtt.tables.text import read_bytes, replacing

LONGEST_STEM = 120  # bytes; file systems allow 255, and some store accents apart
_PUNCTUATION = " _-.,'()@+"
_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)\d) *(\.|$)", re.IGNORECASE)  # of Windows


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and not path.is_dir()


def is_bundle(path: Path) -> bool:
    return path.is_dir() or is_zip(path)


def file_names(names: Sequence[str], suffix: str) -> list[str]:
    """Safe on any system, and distinct even where case and the form of accents are ignored.

    A name that cannot be kept gets a code after "~", which no kept name has. The code depends on
    the name alone, so that nobody gets another's file when the list changes.
    """
    alike = Counter(map(_folded, names))
    seen: Counter[str] = Counter()
    found = []
    for name in names:
        stem = _safe(name)
        if stem != name or not stem or alike[_folded(name)] > 1:
            stem += f"~{digest([name, seen[name]])[:10]}"
        seen[name] += 1
        found.append(stem + suffix)
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).upper().casefold())


def _safe(name: str) -> str:
    kept = "".join(
        letter if unicodedata.category(letter)[0] in "LMN" or letter in _PUNCTUATION else "_"
        for letter in name
    )
    stem = kept.encode()[:LONGEST_STEM].decode(errors="ignore").lstrip(" .-").rstrip(" ")
    return f"_{stem}" if _DEVICE.match(stem) else stem


def require_bundle(path: Path, suffix: str) -> None:
    """Fails before the work is done rather than after."""
    if is_bundle(path):
        return
    if path.exists() or path.suffix.lower() in (suffix, ".csv", ".xlsx", ".ics", ".html"):
        raise InputError(
            f"{path} names one file, and --each writes many {suffix} files. Give --output a "
            "folder, or a name that ends in .zip."
        )


def read_bundle(path: Path, suffix: str) -> Iterator[bytes]:
    """The files of this kind. A path that is neither a folder nor a .zip is its only file."""
    if path.is_dir():
        yield from map(read_bytes, _files_in(path, suffix))
    elif is_zip(path):
        try:
            with zipfile.ZipFile(path) as archive:
                for entry in archive.infolist():
                    if entry.filename.endswith(suffix) and entry.file_size <= limits.FILE_BYTES:
                        yield archive.read(entry)
        except (OSError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{path}: cannot be read as a .zip ({error}).") from None
    else:
        yield read_bytes(path)


def write_bundle(path: Path, names: Sequence[str], suffix: str, contents: Iterable[bytes]) -> None:
    """Nothing is replaced until all is written. A .zip is replaced whole; a folder is added to."""
    files = file_names(names, suffix)
    if is_zip(path):
        with (
            replacing(path) as temporary,
            zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            for file, content in zip(files, contents, strict=True):
                archive.writestr(file, content)
    else:
        _write_folder(path, files, contents)
        _warn_of_stale(path, files, suffix)
    pairs = zip(names, files, strict=True)
    if renamed := [f'"{name}" is in {file}' for name, file in pairs if file != name + suffix]:
        count = plural(len(renamed), "name is", "names are")
        warn(f"{count} unfit for a file, or too like another: {some(renamed, 3)}.")


def _write_folder(folder: Path, files: list[str], contents: Iterable[bytes]) -> None:
    for file in files:
        if (folder / file).is_dir():
            raise InputError(f"{folder / file} is a folder, so nothing was written. Move it away.")
    moved = 0
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".fairtt-", dir=folder) as staging:
            for file, content in zip(files, contents, strict=True):
                Path(staging, file).write_bytes(content)
            for file in files:
                os.replace(Path(staging, file), folder / file)
                moved += 1
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror or error}.") from None
    finally:
        if 0 < moved < len(files):
            warn(f"Only {moved:,} of {len(files):,} files in {folder} are new. Write them again.")


def _warn_of_stale(folder: Path, files: list[str], suffix: str) -> None:
    """They may be someone's own, so they are not deleted."""
    written = {_folded(file): folder / file for file in files}
    stale = []
    for path in _files_in(folder, suffix):
        # A file system may spell a name otherwise than it was given.
        twin = written.get(_folded(path.name))
        if twin is None or not path.samefile(twin):
            stale.append(path.name)
    if stale:
        warn(
            f"{folder} also has {plural(len(stale), f'older {suffix} file')}, which this command "
            f"did not write: {some(stale)}. Delete what is out of date before handing it out."
        )


def _files_in(folder: Path, suffix: str) -> list[Path]:
    return sorted(path for path in folder.glob(f"*{suffix}") if path.is_file())
