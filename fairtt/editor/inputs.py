"""The files that the editor was given, held as they were when it read them.

A file on the disk may change or go, and an upload has no file. Work rests on these copies instead.
"""

import base64
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from fairtt import families
from fairtt.core.errors import InputError
from fairtt.report.bundles import file_names
from fairtt.tables.text import read_bytes

Content = bytes | dict[str, bytes]  # of a file, or of a folder's sheets by name
Stamp = tuple[tuple[str, int, int, int], ...]  # each file's name, inode, size and time of change


class Input(NamedTuple):
    name: str  # fit to be a file's
    content: Content
    origin: str | None = None  # its absolute path, unless it was uploaded

    @classmethod
    def on_disk(cls, path: Path) -> "Input":
        content: Content
        if os.path.isdir(path):
            content = {file.name: read_bytes(file) for file in families.sheet_files(path)}
            return cls(path.resolve().name or "folder", content, str(path.absolute()))
        return cls(path.name, read_bytes(path), str(path.absolute()))

    @classmethod
    def uploaded(cls, name: str, content: bytes) -> "Input":
        return cls(plain_name(name), content)

    @classmethod
    def uploaded_folder(cls, name: str, files: Iterable[tuple[str, bytes]]) -> "Input":
        """As on the disk, a folder within it is not read."""
        sheets: dict[str, bytes] = {}
        for given, content in files:
            path = _as_path(given)
            if len(path.parts) > 2 or not families.is_sheet(Path(path.name)):
                continue
            if sheets.setdefault(plain_name(given), content) != content:
                raise InputError(f"Two of these files are called {path.name}. Give one folder.")
        return cls(plain_name(name), sheets)

    def fresh(self) -> "Input":
        """As it is on the disk now."""
        return self if self.origin is None else Input.on_disk(Path(self.origin))

    def as_json(self) -> dict[str, Any]:
        if isinstance(self.content, bytes):
            return self._asdict() | {"content": as_text(self.content)}
        sheets = {name: as_text(content) for name, content in self.content.items()}
        return self._asdict() | {"content": sheets}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Input":
        held = stored["content"]
        if isinstance(held, str):
            return cls(stored["name"], base64.b64decode(held), stored["origin"])
        sheets = {name: base64.b64decode(content) for name, content in held.items()}
        return cls(stored["name"], sheets, stored["origin"])


class Source(NamedTuple):
    """All that a problem is read from."""

    instance: Input
    rules: Input | str | None = None
    stakeholders: str | None = None
    pin: Input | None = None
    skip_unsupported: bool = False

    @property
    def inputs(self) -> list[Input]:
        return [one for one in self if isinstance(one, Input)]

    @property
    def watched(self) -> list[Input]:
        """Pins are not, since the locks on the page take their place."""
        return [one for one in self.inputs if one.origin and one is not self.pin]

    def fresh(self) -> "Source":
        rules = self.rules.fresh() if isinstance(self.rules, Input) else self.rules
        return self._replace(instance=self.instance.fresh(), rules=rules)

    def as_json(self) -> dict[str, Any]:
        fields = self._asdict().items()
        return {name: one.as_json() if isinstance(one, Input) else one for name, one in fields}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Source":
        fields: dict[str, Any] = {
            name: Input.from_json(one) if isinstance(one, dict) else one
            for name, one in stored.items()
        }
        return cls(**fields)


class Watch:
    """Tells whether inputs have changed on the disk. It reads them only if their stamps have."""

    def __init__(self, inputs: Iterable[Input] = ()) -> None:
        self._inputs = list(inputs)
        self._seen: tuple[list[Stamp] | None, bool] = (None, False)

    def has_changed(self) -> bool:
        try:
            stamps = [_stamp(Path(one.origin or "")) for one in self._inputs]
            if stamps != self._seen[0]:
                differs = any(one.fresh().content != one.content for one in self._inputs)
                self._seen = (stamps, differs)
        except (OSError, InputError):
            return False  # gone, or halfway through being saved: there is nothing to read
        return self._seen[1]


def _stamp(path: Path) -> Stamp:
    if not (path.is_file() or path.is_dir()):
        raise FileNotFoundError(path)  # a pipe too, which can be read only once
    files = families.sheet_files(path) if path.is_dir() else [path]
    found = ((file.name, file.stat()) for file in files)
    return tuple((name, one.st_ino, one.st_size, one.st_ctime_ns) for name, one in found)


def as_text(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _as_path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def plain_name(given: str) -> str:
    """A name from the browser, without any folder, and with nothing that a path gives a meaning."""
    name = _as_path(given).name
    stem, suffix = split_name(name)
    return file_names([stem or "file"], suffix)[0]


def split_name(name: str) -> tuple[str, str]:
    """The stem and the extension, which may be .xml.gz."""
    suffix = name[-7:] if name.lower().endswith(".xml.gz") else PurePosixPath(name).suffix
    if not (suffix.isascii() and suffix.replace(".", "").isalnum() and len(suffix) < 10):
        return name, ""
    return name.removesuffix(suffix), suffix


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder that goes afterwards, and that no error names."""
    try:
        with tempfile.TemporaryDirectory(prefix="fairtt-") as folder:
            try:
                yield Path(folder)
            except InputError as error:
                raise InputError(str(error).replace(f"{folder}/", "")) from None
    except OSError as error:
        raise InputError(f"No working copy can be made: {error.strerror or error}.") from None


@contextmanager
def laid_out(given: Input) -> Iterator[Path]:
    """The copy as a file or a folder, which is what the readers take."""
    with scratch_folder() as folder:
        path = folder / Path(given.name).name
        if isinstance(given.content, bytes):
            path.write_bytes(given.content)
        else:
            path.mkdir()
            for name, content in given.content.items():
                (path / Path(name).name).write_bytes(content)
        yield path
