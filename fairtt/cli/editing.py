"""The command that opens the editor."""

import os
import sys
import threading
import warnings
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fairtt.cli.console import say
from fairtt.cli.options import PinOption, RulesOption, StakeholdersOption
from fairtt.core.errors import FairttWarning


def edit(
    instance: Annotated[
        str | None,
        Argument(metavar="[FILE]", help="An instance or an example. Or drop one on the page."),
    ] = None,
    timetable: Annotated[
        Path | None, Argument(metavar="[TIMETABLE]", help="A timetable to go on from.")
    ] = None,
    port: Annotated[
        int, Option(min=0, max=65535, show_default=False, help="Default: any that is free.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
    pin: PinOption = None,
) -> None:
    """Solve, change and publish a timetable in the browser, on this computer alone."""
    from fairtt.editor.server import Editor, listening_socket

    warnings.simplefilter("ignore", FairttWarning)  # the page shows them
    with listening_socket(port) as listener, Editor() as editor:
        editor.files.start(instance, timetable, rules, stakeholders, pin)
        for mistake in editor.files.mistakes:
            say(f"error: {mistake}")
        address = editor.address(listener)
        print(address, flush=True)
        say("The editor is at this address, for you alone. Ctrl-C ends it.")
        if not no_browser:
            threading.Thread(target=_show, args=(address,), daemon=True).start()
        editor.serve(listener)
    if editor.files.keeper.has_left_work:
        say("The unsaved work is kept, and the next start offers it.")


def _show(address: str) -> None:
    import webbrowser

    # Without a screen, Python would start a browser of text in this terminal.
    ways = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    has_screen = sys.platform == "darwin" or any(map(os.environ.get, ways))
    if not (has_screen and webbrowser.open(address)):
        say("No browser could be started. Copy the address into one.")
