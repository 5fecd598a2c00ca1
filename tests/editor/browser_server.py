"""The real `edit` command, in a process of its own."""

import os
import subprocess
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import fairtt
from tests.support import COMMAND

PATIENCE = 120  # seconds, for the page or the server


class Server:
    """It runs in the folder, and keeps its drafts there. `code` is where it finds the package."""

    def __init__(self, folder, arguments, code=None):
        environment = os.environ | {
            "XDG_STATE_HOME": str(folder / "state"),
            "PYTHONPATH": str(code or Path(fairtt.__file__).parents[1]),
        }
        self._log = folder / "stderr.txt"
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                [*COMMAND, "edit", *map(str, arguments), "--no-browser"],
                cwd=folder,
                env=environment,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        with self.process.stdout:
            self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.said()
        parts = urlsplit(self.address)
        self.port = parts.port
        self.origin = f"http://{parts.netloc}"
        [self.token] = parse_qs(parts.query)["token"]
        self.api = f"{self.origin}/{self.token}/api"

    def said(self):
        return self._log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait(PATIENCE)

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(PATIENCE)
        finally:
            self.kill()
