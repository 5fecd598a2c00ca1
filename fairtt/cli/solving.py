"""The commands that work on one instance in this process."""

import json
import time
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from fairtt.cli.console import progress_line, require_not_input, say
from fairtt.cli.options import (
    InstanceArgument,
    JsonOption,
    MaxChangesOption,
    PinOption,
    RulesOption,
    StakeholdersOption,
    StartOption,
    TimetableArgument,
)
from fairtt.errors import NoTimetableError

CHANGES_LISTED = 20


def solve(
    instance: InstanceArgument,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the timetable: .sol, .csv or .xlsx.")
    ] = None,
    seconds: Annotated[float | None, Option(help="Search time (default 10).")] = None,
    moves: Annotated[
        int | None, Option(help="Run one chain of this many moves: exactly repeatable.")
    ] = None,
    method: Annotated[
        str, Option(help="Other than leximax: one chain of total, mmf-sa or amosa.")
    ] = "leximax",
    seed: Annotated[int, Option(help="The random seed.")] = 0,
    workers: Annotated[int | None, Option(help="At most this many cores (default all).")] = None,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = "curricula",
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make the fairest timetable that the time allows, with its bound.

    It stops early at a proof. Ctrl-C writes the best so far.
    """
    from fairtt.formats.exports import require_timetable_path, write_timetable
    from fairtt.formats.problems import read_problem, remark_on
    from fairtt.kernels.compiler import cache_folder
    from fairtt.model.fairness import short_form
    from fairtt.model.scoring import Score
    from fairtt.report import score as wording
    from fairtt.report.understood import caveats
    from fairtt.search.settings import Settings
    from fairtt.solving.solve import Interrupted, solve_problem
    from fairtt.solving.verdict import verdict

    settings = Settings.of(method=method, seconds=seconds, moves=moves)
    if output:
        require_timetable_path(output)
        require_not_input(output, instance, pin, rules)
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    remark_on(problem)
    if not any(cache_folder().rglob("anneal.*.nbi")):
        say("Compiling the search, which takes under a minute, once per machine.")
    began, interrupted = time.monotonic(), False
    with progress_line() as show:

        def watch(best: Score, bound: tuple[int, ...] | None) -> None:
            elapsed, proven = (
                time.monotonic() - began,
                f", bound {short_form(bound, 4)}" if bound else "",
            )
            found = f"{short_form(best.allocation, 4)} (total {best.total_penalty})"
            text = f"{elapsed:.0f} s: best {found}{proven}"
            show(text, elapsed / (settings.seconds or float("inf")))

        try:
            result = solve_problem(problem, settings, seed, workers, watch)
        except Interrupted as stop:
            result, interrupted = stop.result, True
    if output:
        write_timetable(result.timetable, output)
    if as_json:
        printed = wording.as_json(result.score) | {"bound": result.bound, "optimal": result.optimal}
        printed["seconds"] = round(result.seconds, 3)
        printed["notes"] = [*caveats(problem, result.timetable), *problem.instance.labels.doubts]
        if problem.start:
            printed["changes"] = [
                {"from": old and old._asdict(), "to": new._asdict()}
                for old, new in result.timetable.moved_from(problem.start)
            ]
        print(json.dumps(printed))
    else:
        print(wording.describe(problem, result.timetable, result.score))
        if problem.start:
            print(wording.changes(result.timetable, problem.start, max_changes or CHANGES_LISTED))
        limited = " (Given the pins and the limit on changes.)" * bool(
            problem.pins or max_changes is not None
        )
        print(verdict(result.score.allocation, result.bound, stakeholders) + limited, flush=True)
        for doubt in problem.instance.labels.doubts:
            print(f"Mind: {doubt}", flush=True)
    written = f"Wrote {output}." if output else "--output FILE would save the timetable."
    say(f"{'Interrupted' if interrupted else 'Done'} after {result.seconds:.1f} s. {written}")
    if interrupted:
        raise KeyboardInterrupt


def bound(
    instance: InstanceArgument,
    seconds: Annotated[float, Option(help="The time limit.")] = 30,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = "curricula",
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Prove a lower bound on the allocation."""
    began = time.monotonic()
    from fairtt import machine
    from fairtt.exact.bounds import Bounder, fits_relaxation
    from fairtt.exact.solver import Clock
    from fairtt.formats.problems import read_problem, remark_on
    from fairtt.model.fairness import short_form
    from fairtt.model.values import number
    from fairtt.solving.start import require_enough

    number("seconds", seconds)
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    remark_on(problem)
    require_enough(problem)
    interrupted = False
    with progress_line() as show:
        bounder = Bounder(
            problem,
            publish=lambda b: show(
                f"bound {short_form(b, 6)}", (time.monotonic() - began) / seconds
            ),
            workers=max(machine.cores() // 2, 1),
        )
        try:
            bounder.run(Clock(max(seconds - (time.monotonic() - began), seconds / 2)))
        except KeyboardInterrupt:
            interrupted = True
    if bounder.impossible:
        raise NoTimetableError(
            f"{problem.instance.name} is impossible to timetable. `check` says why."
        )
    if as_json:
        print(json.dumps({"bound": bounder.bound, "complete": bounder.complete}))
    else:
        print(
            f"No timetable of {problem.instance.name} is fairer than {short_form(bounder.bound)}."
        )
        if not fits_relaxation(problem):
            print("The instance is too large for the relaxation, so this bound is weak.")
        elif not bounder.complete:
            print("The relaxation was not solved to the end: more --seconds may raise the bound.")
    if interrupted:
        raise KeyboardInterrupt


def score(
    instance: InstanceArgument,
    timetable: TimetableArgument,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = "curricula",
    pin: PinOption = None,
    worst: Annotated[int, Option(min=0, help="How many of the worst off to explain.")] = 3,
    as_json: JsonOption = False,
) -> None:
    """Give any timetable's violations, penalties and fairness."""
    from fairtt.formats.problems import read_problem, remark_on
    from fairtt.formats.timetables import read_timetable
    from fairtt.model import scoring
    from fairtt.report import score as wording

    problem = read_problem(instance, rules, stakeholders, pin)
    lectures = read_timetable(problem.instance, timetable)
    remark_on(problem)
    scored = scoring.score(problem, lectures)
    print(
        json.dumps(wording.as_json(scored))
        if as_json
        else wording.describe(problem, lectures, scored, worst)
    )
    if not scored.feasible:
        raise Exit(1)


def check(
    instance: InstanceArgument,
    seconds: Annotated[float, Option(help="The time limit.")] = 60,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = "curricula",
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
) -> None:
    """Say whether an instance is sound and has a timetable, and if not, why."""
    from fairtt.formats.problems import read_problem, remark_on
    from fairtt.model.values import number
    from fairtt.report.understood import understood
    from fairtt.solving.start import first_timetable

    number("seconds", seconds)
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    remark_on(problem)
    print(understood(problem), flush=True)
    try:
        first_timetable(problem, seconds)
    except NoTimetableError as error:
        print(error)
        raise Exit(1) from None
    print("The input is sound, and a timetable exists.")
