"""The entry point: the list of commands, and how errors become exit statuses."""

import contextvars
import functools
import inspect
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from fairtt.cli import editing, files, forgetting, making, results, solving, sweep
from fairtt.cli.console import say
from fairtt.core.errors import FairttError, FairttWarning, InputError
from fairtt.core.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


_SKIP = inspect.Parameter(
    "skip_unsupported",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[
        bool,
        typer.Option("--skip-unsupported", help="FET: leave out hard constraints that don't fit."),
    ],
)


def _version(asked: bool) -> None:
    if asked:
        print(f"fairtt {VERSION}")
        raise typer.Exit


@app.callback()
def root(
    encoding: Annotated[
        str | None, typer.Option(help="The code page of input that is not Unicode, as in cp1250.")
    ] = None,
    _: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """University timetables that are fair to each curriculum, or to each student.

    Try: fairtt-dist sweep example --out results
    """
    if encoding:
        os.environ["FAIRTT_ENCODING"] = encoding


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turns errors and warnings into messages. A command that reads an instance gains a flag."""

    def run(**arguments: Any) -> None:
        said: set[str] = set()
        if arguments.pop(_SKIP.name, False):
            from fairtt.families import SKIP_UNSUPPORTED

            SKIP_UNSUPPORTED.set(True)

        def note(message: Warning | str, *_: Any, **__: Any) -> None:
            if str(message) not in said:
                said.add(str(message))
                say(f"note: {message}")

        try:
            with warnings.catch_warnings(action="ignore"):
                warnings.simplefilter("always", FairttWarning)
                warnings.showwarning = note
                command(**arguments)
        except InputError as error:
            say("\n".join(f"error: {line}" for line in str(error).splitlines()))
            raise typer.Exit(2) from None
        except FairttError as error:
            say(str(error))
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            raise typer.Exit(130) from None

    @functools.wraps(command)
    def isolated(**arguments: Any) -> None:
        contextvars.copy_context().run(run, **arguments)

    own = inspect.signature(command)
    if own.parameters.keys() & {"instance", "instances", "source"} and command is not results.front:
        isolated.__signature__ = own.replace(parameters=[*own.parameters.values(), _SKIP])  # type: ignore[attr-defined]
        isolated.__annotations__ = command.__annotations__ | {_SKIP.name: _SKIP.annotation}
    return isolated


for _command in (
    sweep.sweep, sweep.resume, results.status, results.collect, results.compare, results.front,
    forgetting.forget, solving.solve, solving.bound, solving.score, solving.check,
    making.new, files.report, files.convert, files.export, making.generate, editing.edit,
):  # fmt: skip
    app.command()(_guarded(_command))


def main() -> None:
    if os.name != "posix":
        sys.exit("fairtt runs on Linux and macOS. On Windows, use WSL.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="fairtt-dist")
