"""The editor in a real browser, on generated files with the timetables they were built around."""

import multiprocessing
import os
import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmarks.common import browser_tab, show, timed

if TYPE_CHECKING:
    from playwright.sync_api import Locator, Page

COURSES = 500  # of the faculty, at two lectures each
STUDENTS = 3_000
PATIENCE = 600_000  # milliseconds
CLASS = "#week button.meeting"
SLOT = "#week button.slot"
OPEN_SLOT = f"{SLOT}[data-total]:not([data-status=current])"
# Timed in the page, from the click to the frame after the one in which the selector matches.
CLICK_UNTIL = """(button, selector) => new Promise((resolve) => {
  const began = performance.now();
  const look = () => {
    if (document.querySelector(selector)) setTimeout(() => resolve(performance.now() - began));
    else requestAnimationFrame(look);
  };
  button.click();
  requestAnimationFrame(look);
})"""


def editor(scale: int = 1, classes: int = 20, seed: int = 0) -> None:
    """Seconds until the page is usable, and milliseconds for the previews and for a move."""
    faculty = ("--faculty", "--courses", COURSES * scale)
    term = ("--term", "--students", STUDENTS * scale)
    rows = []
    for sizes in (faculty, term):
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/generated.xlsx"
            timetable = f"{folder}/hidden.csv"
            timed("generate", *sizes, "--seed", seed, "--output", path, "--timetable", timetable)
            with open(timetable, encoding="utf-8") as listed:
                lectures = sum(1 for _ in listed) - 1
            name = f"{STUDENTS * scale:,} students" if sizes is term else f"{lectures:,} lectures"
            rows.append([name, *_measure(folder, path, timetable, classes, seed)])
        print(*rows[-1], flush=True)
    header = ["size", "reading, s", "usable after that, s", "previews, ms", "move, ms", "moves"]
    note = (
        f"The median and the worst of {classes} classes. Each is moved if it has an open slot. "
        "The time until the page is usable includes reading the timetable."
    )
    show(header, rows, note)


def _measure(folder: str, path: str, timetable: str, classes: int, seed: int) -> list[object]:
    draws = random.Random(seed)
    previews = []
    moves = []
    with browser_tab() as tab, _server(folder, path, timetable) as (address, began, read):
        tab.set_viewport_size({"width": 1366, "height": 768})
        tab.set_default_timeout(PATIENCE)
        tab.goto(address)
        tab.locator(CLASS).first.wait_for()
        usable = time.time()
        for _ in range(classes):
            previews.append(_any_class(tab, draws).evaluate(CLICK_UNTIL, SLOT))
            if tab.locator(OPEN_SLOT).count():
                moves.append(_move(tab, draws))
            else:
                _button(tab, "Cancel").dispatch_event("click")
    seconds = [f"{read - began:.1f}", f"{usable - read:.1f}"]
    return [*seconds, _median_and_worst(previews), _median_and_worst(moves), len(moves)]


def _any_class(tab: "Page", draws: random.Random) -> "Locator":
    """In the week of one of the worst-off, whom the page lists."""
    while True:
        person = draws.choice(tab.locator("#people button[data-party]").all())
        party = person.get_attribute("data-party")
        person.evaluate(CLICK_UNTIL, f'#week:not([aria-busy=true]) .sheet[data-party="{party}"]')
        if meetings := tab.locator(CLASS).all():
            return draws.choice(meetings)


def _move(tab: "Page", draws: random.Random) -> float:
    """From confirming the room until the new week is drawn."""
    draws.choice(tab.locator(OPEN_SLOT).all()).dispatch_event("click")
    revision = tab.locator("#week .sheet").get_attribute("data-revision")
    redrawn = f'#week .sheet:not([data-revision="{revision}"])'
    took: float = _button(tab, "Move here").evaluate(CLICK_UNTIL, redrawn)
    return took


def _button(tab: "Page", name: str) -> "Locator":
    """Finding it by its role would keep the browser busier than the editor does."""
    return tab.locator("#inspector button:enabled", has_text=name)


def _median_and_worst(times: list[float]) -> str:
    return f"{statistics.median(times):.0f}, {max(times):.0f}" if times else "-"


@contextmanager
def _server(folder: str, path: str, timetable: str) -> Iterator[tuple[str, float, float]]:
    """Its address, and when it began and ended reading the file."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    server = context.Process(target=_serve, args=(folder, path, timetable, theirs))
    server.start()
    theirs.close()
    try:
        yield ours.recv()
    finally:
        server.kill()
        server.join()


def _serve(folder: str, path: str, timetable: str, pipe: Connection) -> None:
    """As `edit` does, which has no way to tell when the file had been read."""
    from fairtt.editor.server import Editor, listening_socket

    os.environ["XDG_STATE_HOME"] = folder  # for the drafts
    with listening_socket(0) as listener, Editor() as served:
        open_file = served.workspace.open
        opened_at = []

        def open_noting_the_time(*arguments: Any) -> None:
            opened_at.append(time.time())
            open_file(*arguments)

        served.workspace.open = open_noting_the_time  # type: ignore[assignment, method-assign]
        began = time.time()
        served.files.start(path, Path(timetable), None, None, None)
        assert not served.files.mistakes, served.files.mistakes
        pipe.send((served.address(listener), began, opened_at[0]))
        served.serve(listener)
