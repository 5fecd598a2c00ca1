"""Unsaved work, kept in the user's state folder until it is saved or discarded.

A draft is a folder. `source.json` has copies of the inputs, and is written once. `work.json` has
the timetable and the locks, and is replaced after every change. `original.json` has the inputs that
the timetable was opened on, if they have been read again since. The editor that works on a draft
holds a lock on it, which the system releases if that editor is killed.
"""

import base64
import fcntl
import json
import os
import re
import secrets
import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs
from werkzeug.exceptions import BadRequest

from fairtt.core.engine import Solution
from fairtt.core.errors import InputError
from fairtt.editor import lectures
from fairtt.editor.carrying import Work
from fairtt.editor.document import Original
from fairtt.editor.inputs import Source, as_text
from fairtt.editor.opening import Opened, open_source
from fairtt.editor.snapshot import Snapshot, Subject
from fairtt.tables.text import replacing

FORMAT = 1
_ID = re.compile(r"[0-9a-f]{16}")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, zlib.error, BadRequest)
GONE = "That work is open in another editor, or was saved or discarded there."
ABANDONED_AFTER = 3600  # seconds; a draft without work was cut short while it was being made


class Offer(NamedTuple):
    id: str
    name: str
    time: float
    steps: int
    note: str

    def as_json(self) -> dict[str, Any]:
        when = datetime.fromtimestamp(self.time)
        words = f"{when.day} {when:%B %Y, %H:%M}"
        return {
            "id": self.id,
            "name": self.name,
            "when": words,
            "steps": self.steps,
            "note": self.note,
        }


def drafts_folder() -> Path:
    return platformdirs.user_state_path("fairtt") / "drafts"


class Draft:
    """One that this editor holds."""

    def __init__(self, id: str) -> None:
        if not _ID.fullmatch(id):
            raise InputError(GONE)
        self.id = id
        self._folder = drafts_folder() / id
        try:
            self._lock = os.open(self._folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        except OSError:
            raise InputError(GONE) from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.release()
            raise InputError(GONE) from None
        except OSError:
            pass  # a file system without locks is no reason to keep no draft

    @classmethod
    def new(cls, source: Source) -> "Draft":
        id = secrets.token_hex(8)
        folder = drafts_folder()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            folder.chmod(0o700)
            (folder / id).mkdir(0o700)
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
        draft = cls(id)
        try:
            draft._write("source.json", source.as_json())
        except InputError:
            draft.remove()
            raise
        return draft

    def keep(self, opened: Opened, work: Work, note: str = "") -> None:
        pack = opened.family.pack
        original = None
        if work.original is not None:
            source, snapshot = work.original
            if not (self._folder / "original.json").exists():
                self._write("original.json", source.as_json())
            original = {
                "hash": snapshot.problem.instance.hash,
                "solution": as_text(snapshot.family.pack(snapshot.solution)),
            }
        stored = {
            "format": FORMAT,
            "name": opened.source.instance.name,
            "time": time.time(),
            "steps": work.steps,
            "note": note,
            "original": original,
            "hash": opened.problem.instance.hash,
            "solution": as_text(pack(work.solution)),
            "first": None if work.first is None else as_text(pack(work.first)),
            "locks": [lectures.as_json(lock) for lock in work.locks],
        }
        self._write("work.json", stored)

    def read(self) -> tuple[Opened, Work]:
        with _undamaged():
            stored = json.loads((self._folder / "work.json").read_bytes())
            if stored["format"] > FORMAT:
                raise InputError("A newer fairtt kept that work. Recover it with that one.")
            source = Source.from_json(json.loads((self._folder / "source.json").read_bytes()))
        opened = open_source(source)
        instance = opened.problem.instance

        def unpacked(text: str) -> Solution:
            return opened.family.unpack(instance, base64.b64decode(text))

        with _undamaged():
            _require_same(source, instance.hash, stored["hash"])
            locks = tuple(map(lectures.from_json, stored["locks"]))
            first = None if stored["first"] is None else unpacked(stored["first"])
            original = self._original(stored["original"]) if stored.get("original") else None
            solution = unpacked(stored["solution"])
            return opened, Work(solution, locks, first, int(stored["steps"]), original)

    def _original(self, stored: dict[str, str]) -> Original:
        source = Source.from_json(json.loads((self._folder / "original.json").read_bytes()))
        _, family, problem, _ = open_source(source)
        _require_same(source, problem.instance.hash, stored["hash"])
        solution = family.unpack(problem.instance, base64.b64decode(stored["solution"]))
        return Original(source, Snapshot(Subject.of(family, problem), solution))

    def release(self) -> None:
        """It stays, and is offered."""
        os.close(self._lock)

    def remove(self) -> None:
        with suppress(OSError):
            (self._folder / "work.json").unlink()  # first, so that half a draft is never offered
        shutil.rmtree(self._folder, ignore_errors=True)
        self.release()

    def _write(self, name: str, stored: dict[str, Any]) -> None:
        with replacing(self._folder / name) as temporary:
            temporary.touch(0o600)
            temporary.write_text(json.dumps(stored), encoding="ascii")
            flush(temporary)


def _require_same(source: Source, read_hash: str, stored_hash: str) -> None:
    if read_hash != stored_hash:
        raise InputError(
            f"{source.instance.name} was read differently when that work was done. "
            "Recover it with the same version of fairtt, started with the same options."
        )


def flush(path: Path) -> None:
    """So that the file outlasts a power cut."""
    with suppress(OSError), path.open("rb") as file:
        os.fsync(file)


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("That work cannot be recovered: its file is damaged.") from None


def offers() -> list[Offer]:
    """The drafts that no editor holds, the latest first."""
    found = []
    with suppress(OSError):
        for folder in drafts_folder().iterdir():
            with suppress(*_DAMAGE):  # InputError, for one that is held, is a ValueError
                if offer := _offer(folder):
                    found.append(offer)
    return sorted(found, key=lambda offer: -offer.time)


def _offer(folder: Path) -> Offer | None:
    work = folder / "work.json"
    if not work.exists():
        if time.time() - folder.stat().st_mtime > ABANDONED_AFTER:
            Draft(folder.name).remove()
        return None
    Draft(folder.name).release()
    stored = json.loads(work.read_bytes())
    note = str(stored.get("note", ""))
    return Offer(
        folder.name, str(stored["name"]), float(stored["time"]), int(stored["steps"]), note
    )
