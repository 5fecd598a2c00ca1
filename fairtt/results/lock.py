"""One driver per folder. A dead driver's lock clears itself."""

import json
import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from typing import Any

import psutil
from filelock import FileLock, Timeout

from fairtt.core.errors import FairttError, InputError, SweepError, warn
from fairtt.results.folder import Folder

LOCK = "driver.lock"
LEASE = "driver.json"
RENEW_SECONDS = 10.0
LEASE_SECONDS = 40.0
SETTLE_ON_DISK = 0.05
SETTLE_ON_S3 = 1.0  # seconds
WATCH_EVERY = 1.0  # seconds
SECOND_SWEEP = (
    "Another sweep{who} is writing to {folder}. Wait for it, stop it, or give another --out."
)
Lease = dict[str, Any]


def holder(folder: Folder) -> Lease | None:
    """The driver that is at work on the folder, as far as one look at its lease tells.

    Another machine's lease is dated by the storage, since that machine's clock may be wrong.
    """
    lease = _lease(folder)
    if lease is None or _is_from_here(lease):
        return lease
    written = folder.modified(LEASE)
    return lease if written is not None and time.time() - written < LEASE_SECONDS else None


def _lease(folder: Folder) -> Lease | None:
    """None also where it is that of a process on this machine that has ended."""
    data = folder.read(LEASE)
    try:
        lease: Lease = json.loads(data or b"")
        pid = lease["pid"]
        if not _is_from_here(lease):
            return lease
        process = psutil.Process(pid)
        same = abs(process.create_time() - lease["born"]) < 2
        return lease if same and process.status() != psutil.STATUS_ZOMBIE else None
    except (ValueError, KeyError, TypeError, psutil.Error):
        return None


def _is_from_here(lease: Lease) -> bool:
    return bool(lease["host"] == socket.gethostname())


def refusal(folder: Folder, words: str) -> InputError:
    """`words` has places for `who` holds the lease, and for the `folder`."""
    lease = _lease(folder)
    who = f" (process {lease['pid']} on {lease['host']})" if lease else ""
    return InputError(words.format(who=who, folder=folder))


class DriverLock:
    """The lease, renewed by a thread, is the lock: S3 has none, and a shared disk's may be local.

    Where a disk's own lock works, it settles a race between two drivers at once.
    """

    def __init__(self, folder: Folder, if_taken: str = SECOND_SWEEP) -> None:
        self.folder = folder
        self._token = uuid.uuid4().hex
        self._released = threading.Event()
        self._lost = False
        self._file = FileLock(folder.path(LOCK), thread_local=False) if folder.local else None
        if self._file:
            try:
                os.makedirs(folder.root, exist_ok=True)
                self._file.acquire(timeout=0)
            except Timeout:
                raise refusal(folder, if_taken) from None
            except OSError as error:
                raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
        try:
            if self._is_leased():
                raise refusal(folder, if_taken)
            self._renew()
            # Of two drivers that start together, the later write wins.
            time.sleep(SETTLE_ON_DISK if self._file else SETTLE_ON_S3)
            if not self._owned():
                raise refusal(folder, if_taken)
        except BaseException:
            if self._file:
                self._file.release()
            raise
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)
        self._renewer.start()

    def _is_leased(self) -> bool:
        """Another machine's lease is live if it changes while it is watched. No date is trusted."""
        first = _lease(self.folder)
        if first is None or _is_from_here(first):
            return first is not None
        warn(
            f"{self.folder} was in use by process {first['pid']} on {first['host']}. Waiting up to "
            f"{LEASE_SECONDS:g} s to see whether it still is."
        )
        deadline = time.monotonic() + LEASE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(WATCH_EVERY)
            if (lease := _lease(self.folder)) != first:
                return lease is not None
        return False

    def _owned(self) -> bool:
        lease = self.folder.read(LEASE)
        return lease is not None and self._token.encode() in lease

    def _renew(self) -> None:
        lease = {
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "born": psutil.Process().create_time(),
            "token": self._token,
            "renewed": time.time(),  # so that each renewal differs
        }
        self.folder.write(LEASE, json.dumps(lease).encode())

    def _keep_renewing(self) -> None:
        while not self._released.wait(RENEW_SECONDS) and not self._lost:
            with suppress(FairttError):
                self._lost = not self._owned()
                if not self._lost:
                    self._renew()

    def check(self) -> None:
        """Called before each write."""
        self._lost = self._lost or not self._owned()
        if self._lost:
            raise SweepError(f"Another sweep has taken over {self.folder}, so this one stops.")

    def release(self) -> None:
        self._released.set()
        self._renewer.join()
        with suppress(FairttError):
            if not self._lost and self._owned():
                self.folder.clear_scratch()
                self.folder.delete(LEASE)
        if self._file:
            self._file.release()
