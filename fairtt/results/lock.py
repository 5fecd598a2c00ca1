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

from fairtt.core.errors import FairttError, InputError, SweepError
from fairtt.results.folder import Folder

LOCK = "driver.lock"
LEASE = "driver.json"
RENEW_SECONDS = 10.0
LEASE_SECONDS = 40.0
SETTLE_ON_DISK = 0.05
SETTLE_ON_S3 = 1.0  # seconds


def holder(folder: Folder) -> dict[str, Any] | None:
    """The driver that is at work on the folder, as far as its lease tells."""
    try:
        lease: dict[str, Any] = json.loads(folder.read(LEASE) or b"")
        if lease["host"] == socket.gethostname():
            process = psutil.Process(lease["pid"])
            same = abs(process.create_time() - lease["born"]) < 2
            return lease if same and process.status() != psutil.STATUS_ZOMBIE else None
        return lease if time.time() - lease["renewed"] < LEASE_SECONDS else None
    except (ValueError, KeyError, TypeError, psutil.Error):
        return None


class DriverLock:
    """The lease, renewed by a thread, is the lock: S3 has none, and a shared disk's may be local.

    Where a disk's own lock works, it settles a race between two drivers at once.
    """

    def __init__(self, folder: Folder) -> None:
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
                raise self._refusal() from None
            except OSError as error:
                raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
        try:
            self._await_expiry()
            self._renew()
            # Of two drivers that start together, the later write wins.
            time.sleep(SETTLE_ON_DISK if self._file else SETTLE_ON_S3)
            if not self._owned():
                raise self._refusal()
        except BaseException:
            if self._file:
                self._file.release()
            raise
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)
        self._renewer.start()

    def _await_expiry(self) -> None:
        """A lease from another machine is live only if it is renewed."""
        first = holder(self.folder)
        while first and (lease := holder(self.folder)):
            if lease != first or lease["host"] == socket.gethostname():
                raise self._refusal()
            time.sleep(1)

    def _refusal(self) -> InputError:
        lease = holder(self.folder)
        who = f" (process {lease['pid']} on {lease['host']})" if lease else ""
        return InputError(
            f"Another sweep{who} is writing to {self.folder}. Wait for it, stop it, or give "
            "another --out."
        )

    def _owned(self) -> bool:
        lease = self.folder.read(LEASE)
        return lease is not None and self._token.encode() in lease

    def _renew(self) -> None:
        lease = {
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "born": psutil.Process().create_time(),
            "token": self._token,
            "renewed": time.time(),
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
