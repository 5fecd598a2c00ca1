"""The commands that work on one instance in this process."""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from fairtt.cli.console import compile_notice, progress_line, require_not_input, say
from fairtt.cli.options import (
    FAIRNESS_HELP,
    MAX_WORST_HELP,
    OBJECTIVE_HELP,
    InstanceArgument,
    JsonOption,
    MaxChangesOption,
    PinOption,
    RulesOption,
    StakeholdersOption,
    StartOption,
    TimetableArgument,
)
from fairtt.core import machine
from fairtt.core.errors import NoTimetableError

if TYPE_CHECKING:
    from fairtt.core.score import Score


def solve(
    instance: InstanceArgument,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            help="Write the timetable: .csv, .xlsx, .sol or .fet, or ITC2019's .xml.",
        ),
    ] = None,
    seconds: Annotated[float | None, Option(help="Search time (default 10).")] = None,
    moves: Annotated[
        int | None, Option(help="Run one chain of this many moves: exactly repeatable.")
    ] = None,
    method: Annotated[
        str, Option(help="leximax, total or welfare; or one chain of mmf-sa or amosa.")
    ] = "leximax",
    objective: Annotated[str | None, Option(help=OBJECTIVE_HELP)] = None,
    population: Annotated[
        int | None, Option(help="Run so many cooperating chains, each with the whole budget.")
    ] = None,
    max_worst: Annotated[int | None, Option(help=MAX_WORST_HELP)] = None,
    fairness: Annotated[str | None, Option(help=FAIRNESS_HELP)] = None,
    seed: Annotated[int, Option(help="The random seed.")] = 0,
    workers: Annotated[int | None, Option(help="At most this many cores (default all).")] = None,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make the fairest timetable that the time allows, with its bound.

    It stops early at a proof. Ctrl-C writes the best so far.
    """

    from fairtt.core.family import Asked, Effort
    from fairtt.families import open_timetabling
    from fairtt.report import outcome
    from fairtt.search.methods import objective_under
    from fairtt.search.options import require_used, settings_of
    from fairtt.solving.solve import Interrupted, solve_problem

    own = dict(population=population, max_worst=max_worst, fairness=fairness, objective=objective)
    settings = settings_of(method=method, seconds=seconds, moves=moves, **own)
    require_used(own, [settings.method])
    sought = objective_under(settings)
    if output:
        require_not_input(output, instance, pin, rules)
    asked = Asked(rules, stakeholders, pin, start, max_changes)
    family, problem = open_timetabling(instance, asked, "solve")
    if output:
        family.require_writable(problem.instance, output)
    family.remark_on(problem)
    began = 0.0
    interrupted = False
    with progress_line() as show, compile_notice():

        def watch(best: "Score", bound: tuple[int, ...] | None, total_bound: int) -> None:
            nonlocal began
            began = began or time.monotonic()  # not before, since compiling is no part of it
            elapsed = time.monotonic() - began
            text = outcome.progress_in_words(sought, best, bound, total_bound)
            show(f"{elapsed:.0f} s: {text}", elapsed / (settings.seconds or float("inf")))

        try:
            result = solve_problem(family, problem, settings, seed, workers, watch)
        except Interrupted as stop:
            result = stop.result
            interrupted = True
    if output:
        one_chain = settings.moves and not settings.population
        cores = 1 if one_chain else min(workers or machine.cores(), machine.cores())
        family.write_found(result.solution, output, Effort(result.seconds, cores))
    if as_json:
        print(json.dumps(outcome.result_as_json(family, problem, asked, result)))
    else:
        print(outcome.result_in_words(family, problem, asked, result, settings), flush=True)
    written = f"Wrote {output}." if output else "--output FILE would save the timetable."
    say(f"{'Interrupted' if interrupted else 'Done'} after {result.seconds:.1f} s. {written}")
    if interrupted:
        raise KeyboardInterrupt


def bound(
    instance: InstanceArgument,
    seconds: Annotated[float, Option(help="The time limit.")] = 30,
    method: Annotated[str, Option(help="leximax, or total to bound the total.")] = "leximax",
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Prove a lower bound on the allocation, or on the total penalty."""
    began = time.monotonic()

    from fairtt.core.fairness import short_form
    from fairtt.core.family import Asked
    from fairtt.core.values import number
    from fairtt.families import open_problem
    from fairtt.solving.bound import Bound, bounded_objective, conditions, raise_bound
    from fairtt.solving.verdict import verdict

    number("seconds", seconds)
    objective = bounded_objective(method)
    found = Bound([], 0)
    interrupted = False
    family, problem = open_problem(instance, Asked(rules, stakeholders, pin, start, max_changes))
    family.remark_on(problem)
    with progress_line() as show:

        def watch(so_far: Bound) -> None:
            nonlocal found
            found = so_far
            shown = short_form(so_far.bound, 6) if objective.fair else so_far.total_bound
            show(f"bound {shown}", (time.monotonic() - began) / seconds)

        try:
            left = max(seconds - (time.monotonic() - began), seconds / 2)
            raise_bound(family, problem, objective, left, watch)
        except KeyboardInterrupt:
            interrupted = True
    if as_json:
        printed = {"bound": found.bound, "complete": found.complete, "grounds": found.grounds}
        totals = {"total_bound": found.total_bound, "total_optimal": found.total_optimal}
        print(json.dumps(printed | ({} if objective.fair else totals)))
    else:
        below = f"has a total penalty below {found.total_bound}"
        fairer = f"is fairer than {short_form(found.bound)}"
        which = f"of {problem.instance.name}"
        if given := conditions(family, problem):
            which += f" that keeps to {given}"
        said = f"No timetable {which} {fairer if objective.fair else below}."
        if objective.fair and not found.bound:
            said = verdict([], [], family.words(problem))
        print(said)
        for ground in found.grounds:
            print(f"  {ground}")
        for line in family.judgement(problem):
            print(line)
        if not family.prover(problem).models_whole:
            print("The instance is too large to model whole, so this bound may be weak.")
        elif not found.complete:
            print("The relaxation was not solved to the end: more --seconds may raise the bound.")
    if interrupted:
        raise KeyboardInterrupt


def score(
    instance: InstanceArgument,
    timetable: TimetableArgument,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
    pin: PinOption = None,
    worst: Annotated[int, Option(min=0, help="How many of the worst off to explain.")] = 3,
    as_json: JsonOption = False,
) -> None:
    """Give any timetable's violations, penalties and fairness."""

    from fairtt.core.family import Asked
    from fairtt.families import open_timetabling
    from fairtt.report.outcome import score_as_json

    family, problem = open_timetabling(instance, Asked(rules, stakeholders, pin), "score")
    solution = family.read_solution(problem.instance, timetable)
    family.remark_on(problem)
    scored = family.score(problem, solution)
    if as_json:
        print(json.dumps(score_as_json(scored)))
    else:
        print(family.describe(problem, solution, scored, worst))
    if not scored.feasible:
        raise Exit(1)


def check(
    instance: InstanceArgument,
    seconds: Annotated[float, Option(help="The time limit.")] = 60,
    rules: RulesOption = None,
    stakeholders: StakeholdersOption = None,
    pin: PinOption = None,
    start: StartOption = None,
    max_changes: MaxChangesOption = None,
) -> None:
    """Say whether an instance is sound and has a timetable, and if not, why."""

    from fairtt.core.family import Asked
    from fairtt.core.values import number
    from fairtt.families import open_timetabling

    number("seconds", seconds)
    asked = Asked(rules, stakeholders, pin, start, max_changes)
    family, problem = open_timetabling(instance, asked, "check")
    family.remark_on(problem)
    print(family.understood(problem), flush=True)
    try:
        with compile_notice():
            family.require_solvable(problem, seconds)
    except NoTimetableError as error:
        print(error)
        raise Exit(1) from None
    print("The input is sound, and a timetable exists.")
