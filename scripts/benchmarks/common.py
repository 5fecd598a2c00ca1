"""What the benchmarks share: the data, chains on a core each, and printing."""

import csv
import multiprocessing
import os
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import fairtt
from fairtt.core import machine
from fairtt.core.engine import SearchSpace
from fairtt.core.fairness import parse_short_form, worst_first
from fairtt.core.family import Asked
from fairtt.families import BUNDLED, family_of, open_problem
from fairtt.report.grid import Grid
from fairtt.search.chain import Chain
from fairtt.search.options import settings_of

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("FAIRTT_DATA", ROOT.parent / "shared" / "data"))
COMMAND = [sys.executable, "-m", "fairtt"]
PLACES = ("ctt/{}.ctt", "ectt/{}", "ectt/{}.ectt", "field/{}.xml", "itc2019/{}.xml.gz")
ITC = [f"comp{number:02}" for number in range(1, 22)]
SEVEN = [f"comp{number:02}" for number in (2, 3, 5, 7, 12, 20, 21)]
LARGE = ["erlangen2011_2", "erlangen2012_2", "UUMCAS_A131", "DDS1", "DDS4", "EA03", "test4", "fiek"]


def run_app(app: Callable[[], None]) -> None:
    warnings.simplefilter("ignore", fairtt.FairttWarning)
    try:
        app()
    except fairtt.FairttError as error:
        sys.exit(f"error: {error}")


def file_of(name: str) -> str:
    """An instance of the data folder by its name, or any other by its path."""
    for place in PLACES:
        if (file := DATA / place.format(name)).is_file():
            return str(file)
    if name not in BUNDLED and not os.path.exists(name):
        raise fairtt.InputError(
            f"{name} is not in {DATA}. Set FAIRTT_DATA: see docs/benchmarks.md."
        )
    return name


@cache
def reference() -> dict[str, dict[str, str]]:
    with Path(file_of(str(DATA / "reference.csv"))).open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def versus(allocation: Sequence[int], published: str) -> str:
    """Compares as far as the allocation was printed."""
    theirs = parse_short_form(published)
    ours = worst_first(allocation)[: len(theirs)]
    return "fairer" if ours < theirs else "equal" if ours == theirs else "WORSE"


class Outcome(NamedTuple):
    timetable: fairtt.Timetable
    score: fairtt.Score
    rate: float  # evaluated moves a second
    proposed: float  # moves a second


@cache
def problem_of(name: str, rules: str | None = None, who: str | None = None) -> Any:
    return open_problem(file_of(name), Asked(rules, who))[1]


@cache
def space_of(name: str, rules: str | None = None, who: str | None = None) -> SearchSpace:
    problem = problem_of(name, rules, who)
    family = family_of(problem.instance)
    return family.space(problem, family.first_solution(problem, 60))


def outcome_of(run: Chain) -> Outcome:
    timetable, scored = run.run()
    return Outcome(timetable, scored, run.engine.evaluated / run.seconds, run.moves / run.seconds)


def chain(
    name: str,
    method: str,
    seconds: float,
    seed: int,
    rules: str | None = None,
    who: str | None = None,
) -> Outcome:
    settings = settings_of(method=method, seconds=seconds)
    return outcome_of(Chain(space_of(name, rules, who), settings, seed))


def _claim_core(free: Any) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[free.get()]})


def on_each_core(function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> dict[Any, Any]:
    """Each case has one core to itself, and so has any process that it starts."""
    cases = list(cases)
    context = multiprocessing.get_context("fork")
    free = context.Queue()
    for core in range(machine.cores()):
        free.put(core)
    with context.Pool(machine.cores(), _claim_core, (free,)) as pool:
        return dict(zip(cases, pool.starmap(function, cases, chunksize=1), strict=True))


def timed(*arguments: object, **options: Any) -> tuple[float, str]:
    """The wall time and the output of a fairtt-dist command."""
    began = time.perf_counter()
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options
    )
    if done.returncode:
        raise fairtt.FairttError(done.stderr)
    return time.perf_counter() - began, done.stdout


def has_browser() -> bool:
    return bool(find_spec("playwright") and shutil.which("chromium"))


@contextmanager
def browser_tab() -> Iterator[Any]:
    """It reaches nothing beyond this computer."""
    if not has_browser():
        raise fairtt.InputError("This needs Chromium, and the environment that scripts/test makes.")
    from playwright.sync_api import sync_playwright

    no_hosts = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    quiet = ["--disable-background-networking", no_hosts]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        yield browser.new_page()


def show(header: Sequence[str], rows: Sequence[Sequence[object]], *notes: str) -> None:
    hardware = f"{machine.cores()} cores of {machine.cpu_name()}."
    print(Grid(header, rows, notes=[*notes, hardware]).render("markdown"), end="\n\n", flush=True)
