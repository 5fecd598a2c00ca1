"""Standard error: notes, progress and errors. Also the guard on output files."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Protocol

from fairtt.core.errors import InputError

PLAIN_EVERY = 10.0  # seconds between lines when not on a terminal
LIVE_EVERY = 0.2


def say(message: str) -> None:
    with suppress(OSError):  # a closed terminal must not end a sweep
        print(message, file=sys.stderr, flush=True)


class Show(Protocol):
    def __call__(self, text: str, share: float, urgent: bool = False) -> None: ...


@contextmanager
def progress_line() -> Iterator[Show]:
    """A live bar on a terminal, and a plain line now and then elsewhere."""
    live = None
    shown = time.monotonic()
    last = ""
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn
        from rich.table import Column

        text_column = TextColumn(
            "{task.description}", markup=False, table_column=Column(ratio=1, no_wrap=True)
        )
        live = Progress(BarColumn(12), text_column, console=Console(stderr=True), transient=True,
                        expand=True, refresh_per_second=4, redirect_stdout=False)  # fmt: skip
        task = live.add_task("starting", total=1)
        live.start()

    def show(text: str, share: float, urgent: bool = False) -> None:
        nonlocal shown, last
        if text != last and (
            urgent or time.monotonic() - shown >= (LIVE_EVERY if live else PLAIN_EVERY)
        ):
            shown = time.monotonic()
            last = text
            if live:
                live.update(task, description=text, completed=share)
            else:
                say(text)

    try:
        yield show
    finally:
        if live:
            live.stop()


@contextmanager
def compile_notice() -> Iterator[None]:
    """Explains the wait if kernels have to be compiled."""
    from fairtt.kernels.compiler import listeners

    @cache
    def notice() -> None:
        say("Compiling the search, which takes up to a minute, once per machine.")

    listeners.append(notice)
    try:
        yield
    finally:
        listeners.remove(notice)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def require_not_input(output: Path, *inputs: str | Path | None) -> None:
    for source in filter(None, inputs):
        if not (output.exists() and os.path.exists(source)):
            continue
        if output.samefile(source) or (
            output.suffix == ".csv" and output.absolute().parent.samefile(source)
        ):
            raise InputError(f"{output} is an input of this command. Write to another file.")
