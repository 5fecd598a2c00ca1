"""An outside solver's version: a hash of its program and of the files that its command names."""

import glob
import hashlib
import os
import re
import shlex
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from fairtt.core.hashing import digest

OUTSIDE = "outside"  # begins each such version; alone, it stands for an unknown one
SETTLED_SECONDS = 2.0  # after a change, a file's times may not yet show the next one
_REDIRECTION = re.compile(r""">+\s*("[^"]*"|'[^']*'|\S+)""")
_SEPARATORS = re.compile(r"[=:,;@&|()<]")
_NOT_FILES = ("/dev/", "/proc/", "/sys/")

Fingerprints = dict[str, str]  # by path, the hash of a file's content


def solver_version(command: str) -> str | None:
    """As the files are here and now. None if the program is not here."""
    return version_of(fingerprints(command))


def version_of(files: Fingerprints) -> str | None:
    """Paths are no part of it, so that equal copies on two machines have one version."""
    return f"{OUTSIDE}-{digest(list(files.values()))[:8]}" if files else None


def fingerprints(command: str) -> Fingerprints:
    """The program first. Empty if it is not here."""
    program, *arguments = shlex.split(command)
    found = shutil.which(program)
    if found is None:
        return {}
    files: Fingerprints = {}
    for path in (found, *_named_files(arguments)):
        with suppress(OSError):
            files[path] = _content_hash(path)
    return files


def _named_files(arguments: list[str]) -> Iterator[str]:
    """A name is looked up here, on the PATH, and in each folder that was named before it."""
    folders = [""]
    for name in dict.fromkeys(_names(arguments)):
        if re.search(r"\{\w+\}", name):
            continue  # it differs from run to run
        paths = [os.path.join(folder, name) for folder in folders]
        if name.endswith("/*") or "*." in name:
            paths += sorted(glob.glob(name))
        files = [path for path in paths if _is_file(path)]
        if not files and (program := shutil.which(name)):
            files = [program]
        yield from files
        if os.path.isdir(name):
            folders.append(name)


def _names(arguments: Iterable[str]) -> Iterator[str]:
    """Each word whole, and its parts, as in `--config=a.toml`, `a.jar:b.jar` or `sh -c "./a"`."""
    for argument in arguments:
        yield argument
        line = _REDIRECTION.sub(" ", argument)  # what is written to is no part of the solver
        try:
            words = shlex.split(line)
        except ValueError:
            words = line.split()
        for word in [line, *words]:
            yield from filter(None, map(os.path.expanduser, _SEPARATORS.split(word)))


def _is_file(path: str) -> bool:
    return os.path.isfile(path) and not (path.startswith(_NOT_FILES) and "/shm/" not in path)


def _content_hash(path: str) -> str:
    status = os.stat(path)
    if time.time() - status.st_ctime < SETTLED_SECONDS:
        return _read_hash(path)
    stamp = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _remembered_hash(path, stamp)


@lru_cache(maxsize=1024)
def _remembered_hash(path: str, stamp: tuple[int, ...]) -> str:
    """The file is read again only if its `stamp` has changed."""
    return _read_hash(path)


def _read_hash(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
