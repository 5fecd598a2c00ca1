"""A folder on a disk or on S3, in which files appear whole or not at all."""

import ctypes
import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import pyarrow as pa
from pyarrow import fs

from fairtt.core.errors import InputError, SweepError, warn

SCRATCH = "tmp"
S3_PATIENCE = 600.0  # seconds
_BUSY = re.compile(
    r"SLOW_DOWN|THROTTL|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|REQUEST_TIMEOUT|status 5\d\d"
)
T = TypeVar("T")
Data = bytes | bytearray


class Folder:
    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = os.fspath(location).rstrip("/") or os.fspath(location)
        self.local = "://" not in self.location
        self._reached = False  # until then, an error is more likely a wrong address than an outage
        if self.local:
            self.fs, self.root = fs.LocalFileSystem(), os.path.abspath(self.location)
        elif self.location.startswith("s3://"):
            with self._reading(""):
                self.fs, self.root = _s3(self.location)
        else:
            raise InputError(f"{self.location}: results go in a local folder or under s3://.")

    def __str__(self) -> str:
        return self.show("")

    def show(self, name: str) -> str:
        """Without the address's query, and without any password in it."""
        if self.local:
            return f"{self.location}/{name}".removesuffix("/")
        return f"s3://{self.root}/{name}".removesuffix("/")

    def path(self, name: str) -> str:
        return f"{self.root}/{name}".removesuffix("/")

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise
        except (OSError, pa.ArrowException) as error:
            where = self.show(name) if hasattr(self, "root") else self.location.partition("?")[0]
            raise InputError(f"{where} cannot be read: {error}") from None

    @contextmanager
    def writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise SweepError(
                f"{self.show(name)} cannot be written: {error.strerror or error}. What was stored "
                "before is intact. Mend that, and run the same command to go on."
            ) from None

    def _patiently(self, action: Callable[[], T]) -> T:
        """S3 asks for a pause now and then, and pyarrow gives up within seconds."""
        deadline = time.monotonic() + S3_PATIENCE
        pause = 0.5
        while True:
            try:
                result = action()
                self._reached = True
                return result
            except OSError as error:
                passing = _BUSY.search(str(error)) or (self._reached and "NETWORK" in str(error))
                if self.local or not passing or time.monotonic() + pause > deadline:
                    raise
            if pause == 2:
                warn(
                    f"{self} does not answer. Trying for {S3_PATIENCE / 60:.0f} minutes; no row "
                    "is dropped."
                )
            time.sleep(pause)
            pause = min(2 * pause, 15)

    def entries(self, name: str = "") -> list[fs.FileInfo]:
        with self._reading(name):
            if self.local and os.path.isfile(self.path(name)):
                raise InputError(f"{self.show(name)} is a file; a folder is needed.")
            inside = fs.FileSelector(self.path(name), allow_not_found=True)
            found = self._patiently(lambda: self.fs.get_file_info(inside))
        return sorted(found, key=lambda entry: entry.base_name)

    def read(self, name: str) -> bytes | None:
        def whole() -> bytes:
            with self.open(name) as file:
                return bytes(file.read())

        with suppress(FileNotFoundError), self._reading(name):
            return self._patiently(whole)
        return None

    def modified(self, name: str) -> float | None:
        """When the file was last written, in seconds since 1970 by the storage's own clock."""
        with self._reading(name):
            found = self._patiently(lambda: self.fs.get_file_info(self.path(name)))
        return None if found.mtime_ns is None else found.mtime_ns / 1e9

    def open(self, name: str) -> pa.NativeFile:
        return self._patiently(lambda: self.fs.open_input_file(self.path(name)))

    def write(self, name: str, data: Data) -> None:
        def upload() -> None:
            with self.fs.open_output_stream(self.path(name), compression=None) as stream:
                stream.write(data)

        with self.writing(name):
            if not self.local:
                self._patiently(upload)
                return
            scratch = self._scratch()
            try:
                _write_synced(scratch, data)
                os.makedirs(os.path.dirname(self.path(name)), exist_ok=True)
                os.replace(scratch, self.path(name))
                _sync(os.path.dirname(self.path(name)))
            finally:
                Path(scratch).unlink(missing_ok=True)

    def delete(self, name: str) -> None:
        with self.writing(name), suppress(FileNotFoundError):
            self._patiently(lambda: self.fs.delete_file(self.path(name)))

    def move(self, name: str, to: str) -> None:
        with self.writing(to):
            self.fs.create_dir(os.path.dirname(self.path(to)))
            self.fs.move(self.path(name), self.path(to))

    def replace_files(self, table: str, old: Iterable[str], new: str, data: Data) -> None:
        """Puts one file in the place of several: in a single step, where the disk can do that."""
        old = set(old)
        if not (self.local and self._exchange(table, old, new, data)):
            self.write(f"{table}/{new}", data)
            for name in old:
                self.delete(f"{table}/{name}")

    def _exchange(self, table: str, old: set[str], new: str, data: Data) -> bool:
        with self.writing(f"{table}/{new}"):
            twin = self._scratch()
            live = self.path(table)
            os.mkdir(twin)
            try:
                _write_synced(f"{twin}/{new}", data)
                try:
                    shutil.copymode(live, twin)
                    for name in set(os.listdir(live)) - old:
                        os.link(f"{live}/{name}", f"{twin}/{name}")
                except OSError:
                    return False
                _sync(twin)
                exchanged = not os.path.islink(live) and exchange_paths(twin, live)
                _sync(self.root)
                return exchanged
            finally:
                shutil.rmtree(twin, ignore_errors=True)

    def _scratch(self) -> str:
        os.makedirs(self.path(SCRATCH), exist_ok=True)
        return self.path(f"{SCRATCH}/{uuid.uuid4().hex}.tmp")

    def clear_scratch(self) -> None:
        if self.local:
            shutil.rmtree(self.path(SCRATCH), ignore_errors=True)


def _s3(location: str) -> tuple[fs.FileSystem, str]:
    filesystem, root = fs.FileSystem.from_uri(location) if "?" in location else (None, location[5:])
    if filesystem is None:
        endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
        region = os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
        if not region and not endpoint:
            region = fs.resolve_s3_region(root.partition("/")[0])
        filesystem = fs.S3FileSystem(
            region=region or "us-east-1",
            endpoint_override=endpoint,
            connect_timeout=10,
            request_timeout=60,
        )
    return filesystem, root.rstrip("/")


def _write_synced(path: str, data: Data) -> None:
    with open(path, "wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _sync(folder: str) -> None:
    with suppress(OSError):  # not every file system can sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def exchange_paths(one: str, other: str) -> bool:
    """Linux's renameat2 with RENAME_EXCHANGE. False where the system lacks it."""
    call = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    at_cwd = -100
    exchange = 2
    return bool(call and call(at_cwd, os.fsencode(one), at_cwd, os.fsencode(other), exchange) == 0)
