"""Where the editor may write, and when it must ask first."""

import hashlib
import os
from pathlib import Path

from fairtt import families
from fairtt.core.errors import InputError, some
from fairtt.editor.inputs import Input, Source


class Outputs:
    def __init__(self) -> None:
        self._inputs: set[Path] = set()
        # A browser does not say where an upload lies, so it is known by its content or its name.
        self._uploads: set[bytes] = set()
        self._uploaded_names: set[str] = set()
        self._uploaded_folders: list[dict[str, bytes]] = []
        self._written: dict[Path, bytes] = {}  # the digest of each file as this editor left it

    def protect(self, given: Input) -> None:
        """For as long as the editor runs."""
        if given.origin is not None:
            self._inputs.add(Path(given.origin))
        elif isinstance(given.content, bytes):
            self._uploads.add(hashlib.sha256(given.content).digest())
        elif given.content:
            sheets = given.content.items()
            self._uploaded_folders.append({n: hashlib.sha256(one).digest() for n, one in sheets})

    def protect_source(self, source: Source) -> None:
        for given in source.inputs:
            self.protect(given)
        if source.instance.origin is None:
            self._uploaded_names.add(source.instance.name)

    def is_input(self, path: Path) -> bool:
        if any(_is_part_of(path, given) for given in self._inputs):
            return True
        return self._is_uploaded(_real(path)) and not self.is_own(path)

    def _is_uploaded(self, path: Path) -> bool:
        if path.name in self._uploaded_names and os.path.isfile(path):
            return True
        if self._uploads and _digest(path) in self._uploads:
            return True
        return families.is_sheet(path) and any(
            _digest(path.parent / name) == digest
            for sheets in self._uploaded_folders
            for name, digest in sheets.items()
        )

    def require_allowed(self, path: Path) -> None:
        if self.is_input(path):
            raise InputError(
                f"{path} belongs to what you opened, which is never written to. "
                "Choose another name or folder."
            )
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is a device or a pipe. Give the name of a file.")

    def is_own(self, path: Path) -> bool:
        """Whether this editor wrote the file, and nobody has changed it since."""
        written = self._written.get(_real(path))
        return written is not None and written == _digest(path)

    def question(self, *paths: Path) -> str | None:
        """What to ask before these are replaced."""
        said = []
        for path in paths:
            if path.is_dir():
                if others := [file.name for file in _files(path) if not self.is_own(file)]:
                    said.append(f"{path} has files that may be replaced: {some(others, 3)}.")
            elif path.exists() and not self.is_own(path):
                is_known = _real(path) in self._written
                state = "has changed since you saved it" if is_known else "exists already"
                said.append(f"{path} {state}.")
        if not said:
            return None
        is_one = len(said) == 1 and not any(path.is_dir() for path in paths)
        return f"{' '.join(said)} Replace {'it' if is_one else 'them'}?"

    def record(self, path: Path, since: float = 0) -> None:
        """Of a folder, the files that were written since that time."""
        written = [path]
        if path.is_dir():
            written = [file for file in _files(path) if file.stat().st_mtime >= since]
        for file in written:
            if (digest := _digest(file)) is not None:
                self._written[_real(file)] = digest


def target(given: str, folder: Path) -> Path:
    """The path that the user typed, in this folder unless it names another."""
    given = given.strip()
    if not given:
        raise InputError("Give the file a name.")
    try:
        path = folder / os.path.expanduser(given)
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or "a file cannot have this name"
        raise InputError(f"{given[:200]!r} cannot be written: {why}.") from None
    # A folder that does not exist must not hide where "that/.." leads.
    return _real(path) if ".." in path.parts else path


def _is_part_of(path: Path, given: Path) -> bool:
    """Through any link. A new file in a folder of sheets would be read as one of them."""
    if _is_same(path, given):
        return True
    if not given.is_dir():
        return False
    if any(families.is_sheet(way) and _is_same(way.parent, given) for way in (path, _real(path))):
        return True
    return any(_is_same(path, file) for file in given.iterdir() if families.is_sheet(file))


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return _real(one) == _real(other)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.iterdir() if file.is_file())


def _digest(path: Path) -> bytes | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return None
