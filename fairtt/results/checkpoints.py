"""The packed state of each unfinished run. A bad one costs only that run's progress."""

import zlib

from fairtt.core.errors import warn
from fairtt.results.folder import Folder

CHECKPOINTS = "checkpoints"


class Checkpoints:
    def __init__(self, folder: Folder, search_version: str) -> None:
        self.folder = folder
        self._header = f"fairtt checkpoint {search_version}\n".encode()
        self.stored = {entry.base_name for entry in folder.entries(CHECKPOINTS)}

    def save(self, run_id: str, packed: bytes) -> None:
        body = zlib.compress(run_id.encode() + packed, 1)
        self.folder.write(f"{CHECKPOINTS}/{run_id}", self._header + body)
        self.stored.add(run_id)

    def load(self, run_id: str) -> bytes:
        """Empty if there is none that can be used."""
        if run_id not in self.stored:
            return b""
        name = f"{CHECKPOINTS}/{run_id}"
        header, _, body = (self.folder.read(name) or b"").partition(b"\n")
        fault = "is from another version of the search"
        try:
            content = zlib.decompress(body)
            if not content.startswith(run_id.encode()) or not header.startswith(b"fairtt "):
                raise zlib.error
            if header + b"\n" == self._header:
                return content[len(run_id) :]
        except zlib.error:
            fault = "is damaged"
        warn(f"The checkpoint {self.folder.show(name)} {fault}, so its run starts again.")
        self.remove(run_id)
        return b""

    def remove(self, run_id: str) -> None:
        if run_id in self.stored:
            self.folder.delete(f"{CHECKPOINTS}/{run_id}")
            self.stored.remove(run_id)
