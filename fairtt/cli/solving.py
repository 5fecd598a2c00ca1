"""The commands that work on one instance in this process."""

import json
import time
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from fairtt.cli.console import compile_notice, progress_line, require_not_input, say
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
from fairtt.core.errors import NoTimetableError

CHANGES_LISTED = 20


def solve(
    instance: InstanceArgument,
    output: Annotated[
        Path | None,
        Option("--output", "-o", help="Write the timetable: .sol, .csv, .xlsx or .fet."),
    ] = None,
    seconds: Annotated[float | None, Option(help="Search time (default 10).")] = None,
    moves: Annotated[
        int | None, Option(help="Run one chain of this many moves: exactly repeatable.")
    ] = None,
    method: Annotated[
        str, Option(help="leximax, or total for the least total; or one chain of mmf-sa or amosa.")
    ] = "leximax",
    population: Annotated[
        int | None, Option(help="Run so many cooperating chains, each with the whole budget.")
    ] = None,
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
    from fairtt.core.fairness import short_form
    from fairtt.core.score import Score
    from fairtt.curriculum import summary as wording
    from fairtt.curriculum.formats.exports import require_timetable_path, write_timetable
    from fairtt.curriculum.formats.fet.timetables import original
    from fairtt.curriculum.formats.problems import read_problem, remark_on
    from fairtt.curriculum.understood import caveats
    from fairtt.search.settings import Settings, require_used
    from fairtt.solving.solve import Interrupted, solve_problem
    from fairtt.solving.verdict import total_verdict, verdict

    settings = Settings.of(method=method, seconds=seconds, moves=moves, population=population)
    require_used({"population": population}, [settings.method])
    if output:
        require_timetable_path(output)
        require_not_input(output, instance, pin, rules)
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    if output and output.suffix.lower() == ".fet":
        original(problem.instance, str(output))
    remark_on(problem)
    began = 0.0
    interrupted = False
    with progress_line() as show, compile_notice():

        def watch(best: Score, bound: tuple[int, ...] | None, total_bound: int) -> None:
            nonlocal began
            began = began or time.monotonic()  # not before, since compiling is no part of it
            elapsed = time.monotonic() - began
            found = f"{short_form(best.allocation, 4)} (total {best.total_penalty})"
            proven = total_bound if method == "total" else bound and short_form(bound, 4)
            text = f"{elapsed:.0f} s: best {found}" + f", bound {proven}" * bool(proven)
            show(text, elapsed / (settings.seconds or float("inf")))

        try:
            result = solve_problem(problem, settings, seed, workers, watch)
        except Interrupted as stop:
            result = stop.result
            interrupted = True
    if output:
        write_timetable(result.timetable, output)
    if as_json:
        printed = wording.as_json(result.score) | {"bound": result.bound, "optimal": result.optimal}
        printed |= {"total_bound": result.total_bound, "total_optimal": result.total_optimal}
        printed["proven_after"] = result.proven_after and round(result.proven_after, 3)
        printed["seconds"] = round(result.seconds, 3)
        printed["notes"] = [*caveats(problem, result.timetable), *problem.instance.labels.doubts]
        if problem.start:
            printed["changes"] = [
                {"from": old and old._asdict(), "to": new._asdict()}
                for old, new in result.timetable.moved_from(problem.start)
            ]
        print(json.dumps(printed))
    else:
        print(wording.describe(problem, result.timetable, result.score, causes=True))
        if problem.start:
            print(wording.changes(result.timetable, problem.start, max_changes or CHANGES_LISTED))
        limited = " (Given the pins and the limit on changes.)" * bool(
            problem.pins or max_changes is not None
        )
        said = verdict(result.score.allocation, result.bound, stakeholders)
        if method == "total":
            said = total_verdict(result.score.total_penalty, result.total_bound)
        elif result.optimal and result.cheapest:
            said += " None that is as fair has a lower total."
        print(said + limited, flush=True)
        for doubt in problem.instance.labels.doubts:
            print(f"Mind: {doubt}", flush=True)
    written = f"Wrote {output}." if output else "--output FILE would save the timetable."
    say(f"{'Interrupted' if interrupted else 'Done'} after {result.seconds:.1f} s. {written}")
    if interrupted:
        raise KeyboardInterrupt


def bound(
    instance: InstanceArgument,
    seconds: Annotated[float, Option(help="The time limit.")] = 30,
    method: Annotated[str, Option(help="leximax, or total to bound the total.")] = "leximax",
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = "curricula",
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Prove a lower bound on the allocation, or on the total penalty."""
    began = time.monotonic()
    from fairtt.core.fairness import short_form
    from fairtt.core.values import number
    from fairtt.curriculum.exact.prover import fits_whole
    from fairtt.curriculum.formats.problems import read_problem, remark_on
    from fairtt.solving.bound import Bound, by_total, raise_bound

    number("seconds", seconds)
    of_total = by_total(method)
    found = Bound([], 0)
    interrupted = False
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    remark_on(problem)
    with progress_line() as show:

        def watch(so_far: Bound) -> None:
            nonlocal found
            found = so_far
            shown = so_far.total_bound if of_total else short_form(so_far.bound, 6)
            show(f"bound {shown}", (time.monotonic() - began) / seconds)

        try:
            left = max(seconds - (time.monotonic() - began), seconds / 2)
            raise_bound(problem, of_total, left, watch)
        except KeyboardInterrupt:
            interrupted = True
    if as_json:
        printed = {"bound": found.bound, "complete": found.complete}
        totals = {"total_bound": found.total_bound, "total_optimal": found.total_optimal}
        print(json.dumps(printed | (totals if of_total else {})))
    else:
        below = f"has a total penalty below {found.total_bound}"
        fairer = f"is fairer than {short_form(found.bound)}"
        print(f"No timetable of {problem.instance.name} {below if of_total else fairer}.")
        if not fits_whole(problem):
            print("The instance is too large to model whole, so this bound may be weak.")
        elif not found.complete:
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
    from fairtt.curriculum import summary as wording
    from fairtt.curriculum.formats.problems import read_problem, remark_on
    from fairtt.curriculum.formats.timetables import read_timetable
    from fairtt.curriculum.model import scoring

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
    from fairtt.core.values import number
    from fairtt.curriculum.formats.problems import read_problem, remark_on
    from fairtt.curriculum.start import first_timetable
    from fairtt.curriculum.understood import understood

    number("seconds", seconds)
    problem = read_problem(instance, rules, stakeholders, pin, start, max_changes)
    remark_on(problem)
    print(understood(problem), flush=True)
    try:
        with compile_notice():
            first_timetable(problem, seconds)
    except NoTimetableError as error:
        print(error)
        raise Exit(1) from None
    print("The input is sound, and a timetable exists.")
