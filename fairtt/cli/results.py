"""The commands that read a results folder."""

import json
import math
import re
import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from fairtt.cli.console import say
from fairtt.cli.options import (
    FolderArgument,
    FoldersArgument,
    Form,
    FormOption,
    JsonOption,
    WhereOption,
)
from fairtt.core.errors import FairttError, InputError, plural, some

OnOption = Annotated[
    str | None,
    Option(
        help="Rank runs by leximax, total, worst, power:P, gini, owa:W1,W2,..., a stored "
        "objective's name, or hypervolume. Default: as the methods do."
    ),
]


def status(folder: FolderArgument, as_json: JsonOption = False) -> None:
    """Count the done, failed and remaining runs."""
    from fairtt.core.family import TimetableFamily
    from fairtt.report.tables import status_table
    from fairtt.results import lock, summary
    from fairtt.results.catalogue import Catalogue

    catalogue = Catalogue([folder])
    store = catalogue.stores[0]
    driver = lock.holder(store.folder)
    statuses = summary.status(store)
    counts = {
        "done": sum(job.done for job in statuses),
        "failed": sum(len(job.failed) for job in statuses),
        "remaining": sum(job.remaining for job in statuses),
    }
    resume = None  # a folder holds no code, so only timetabling can go on from it alone
    if isinstance(store.family, TimetableFamily):
        resume = f"fairtt-dist resume {shlex.quote(str(store.folder))}"
    if as_json:
        more = {"running": bool(driver), "damaged": sorted(store.damaged)}
        print(
            json.dumps(
                counts
                | more
                | {"resume": resume if counts["failed"] or counts["remaining"] else None}
            )
        )
        return
    state = "The sweep is complete."
    if driver:
        state = f"A sweep is running (process {driver['pid']} on {driver['host']})."
    elif counts["failed"] or counts["remaining"]:
        state = f"No sweep is running. To do what is left: {resume or 'run its script again.'}"
    print(status_table(catalogue, statuses).render())
    print("\n" + ", ".join(f"{count} {name}" for name, count in counts.items()) + f". {state}")
    print(*catalogue.notes, sep="\n", end="\n" * bool(catalogue.notes))


def collect(
    folders: FoldersArgument,
    to: Annotated[
        Path | None, Option(metavar="FILE", help="All runs as .parquet, .arrow or .csv.")
    ] = None,
    best: Annotated[
        Path | None, Option(metavar="FOLDER", help="Each instance's best timetable or solution.")
    ] = None,
    form: FormOption = Form.text,
    where: WhereOption = None,
) -> None:
    """Summarise each instance and setting, and write out runs or timetables."""
    from fairtt.report import tables
    from fairtt.results.catalogue import Catalogue
    from fairtt.results.export import export_runs
    from fairtt.results.summary import best_runs, summarise

    catalogue = Catalogue(folders, where or ())
    summaries = summarise(catalogue)
    if not summaries:
        say("No run has finished yet.")
    if to:
        whole = export_runs(catalogue, to)
        say(f"Wrote {to}." if whole else f"Wrote {to}, without the timetables.")
    if best:
        family = catalogue.family
        solutions = best_runs(catalogue, summaries)
        for name, (instance, solution, effort) in solutions.items():
            file_name = re.sub(r"[/\\]", "_", name) + family.suffix_for(instance)
            family.write_found(solution, best / file_name, effort)
        say(f"Wrote {plural(len(solutions), family.solution_column)} to {best}.")
    grids = [tables.summary_table(catalogue, summaries), tables.bounds_table(catalogue)]
    print("\n\n".join(grid.render(form) for grid in grids if grid.rows))


def compare(
    folders: FoldersArgument,
    by: Annotated[
        str,
        Option(metavar="COLUMN", help="The setting to compare, such as energy, or search_version."),
    ] = "method",
    alpha: Annotated[float, Option(help="The significance level.")] = 0.01,
    holm: Annotated[
        bool, Option("--holm", help="Correct for the number of tests in a table.")
    ] = False,
    one_sided: Annotated[
        bool, Option("--one-sided", help="Test each direction at --alpha, not the two together.")
    ] = False,
    on: OnOption = None,
    over_time: Annotated[
        bool, Option("--over-time", help="Also show quartiles, and the share of runs at a target.")
    ] = False,
    target: Annotated[
        float | None, Option(help="That target. Default: each instance's median result.")
    ] = None,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FOLDER", help="Write tables as LaTeX, plots as PDF and PNG."
        ),
    ] = None,
    form: FormOption = Form.text,
    where: WhereOption = None,
) -> None:
    """Test which setting is significantly better, on each instance and across them."""
    from fairtt.report import exhibits
    from fairtt.results import comparison
    from fairtt.results.histories import Histories

    testing = comparison.Testing(alpha, holm, one_sided)
    if target is not None and not math.isfinite(target):
        raise InputError(f"--target is {target}. Give a number, such as a known total penalty.")
    if output and output.exists() and not output.is_dir():
        raise InputError(f"--output {output} is a file. Give a folder for the tables and plots.")
    samples, by = comparison.open_samples(folders, by, where or [])
    found = comparison.compare(samples, by, testing, on)
    comparison.require_some(samples, by, found)
    for note in comparison.left_out_notes(samples, by, found):
        say(f"note: {note}")
    over_time = over_time or target is not None
    histories = Histories(samples) if over_time or output else None
    written: list[Path] = []
    for number, each in enumerate(found, 1):
        results = list(exhibits.at_the_end(samples.catalogue, each))
        curves = list(exhibits.over_time(histories, each, target)) if histories else []
        printed = [*results, *curves] if over_time else results
        grids = "\n\n".join(exhibit.grid.render(form) for exhibit in printed)
        print("\n" * (number > 1) + grids, flush=True)
        if output:
            prefix = f"{by}-{number}" if len(found) > 1 else by
            files = exhibits.write_exhibits([*results, *curves], output, prefix)
            say(f"Wrote {plural(len(files), 'file')} as {output / prefix}-*.")
            written += files
    if output and (stale := sorted(set(output.glob(f"{by}-*")) - set(written))):
        say(
            f"note: {output} also holds {plural(len(stale), 'file')} from before, which this "
            f"comparison did not rewrite: {some([file.name for file in stale], 12)}."
        )


def front(
    folder: FolderArgument,
    instance: Annotated[str | None, Option(help="Only this instance.")] = None,
    max_increase: Annotated[
        str | None, Option(help="Pick the fairest within this much more total, as in 5%.")
    ] = None,
    min_jain: Annotated[
        float | None, Option(min=0, max=1, help="Pick the cheapest with at least this index.")
    ] = None,
    max_worst: Annotated[
        int | None, Option(min=0, help="Pick none with a penalty above this.")
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write the picked timetable.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the fronts: .png, .svg or .pdf.")
    ] = None,
    every: Annotated[bool, Option("--all", help="List every point.")] = False,
    form: FormOption = Form.text,
    where: WhereOption = None,
) -> None:
    """Show the trade-off between total penalty and fairness, and pick from it."""
    from fairtt.core.family import TimetableFamily
    from fairtt.report import tables
    from fairtt.results import fronts
    from fairtt.results.catalogue import Catalogue

    catalogue = Catalogue(
        [folder], [*(where or ()), *([f"instance={instance}"] if instance else [])]
    )
    if not isinstance(catalogue.family, TimetableFamily):
        raise InputError(f"{folder} holds runs of {catalogue.family.title}, which have no fronts.")
    found = fronts.read_fronts(catalogue)
    absent = fronts.absent_fronts(catalogue, found)
    for note in absent:
        say(f"note: {note}")
    if not found:
        raise InputError(
            f"{folder} holds no front. Make one with `sweep --method amosa`; if that was run with "
            "--max-worst, no timetable kept to it."
        )
    limits = (
        None if max_increase is None else fronts.parse_increase(max_increase),
        min_jain,
        max_worst,
    )
    picking = any(limit is not None for limit in limits)
    if output and not picking:
        raise InputError(
            "Say which timetable to write, with --max-increase, --min-jain or --max-worst."
        )
    chosen = fronts.choose(found, *limits) if picking else None
    grids = [tables.front_table(each, every) for each in found]
    grids[-1] = grids[-1]._replace(notes=[*grids[-1].notes, *catalogue.notes])
    print("\n\n".join(grid.render(form) for grid in grids), flush=True)
    if plot:
        from fairtt.report import plots

        picked = chosen[1] if chosen else None
        plots.save(plots.fronts_figure(found, picked, [*absent, *catalogue.notes]), plot)
        say(f"Wrote {plot}.")
    if picking and not chosen:
        raise FairttError(
            "No timetable on the front keeps to those limits, so nothing was picked."
            + " `sweep --max-worst` searches within that limit." * (max_worst is not None)
        )
    if chosen:
        worse = chosen[1].worst_penalty > chosen[0].start.worst_penalty
        warning = " Its worst penalty is above the start's; --max-worst prevents that." * worse
        print(f"\nPicked: {tables.in_words(chosen[1])}.{warning}")
        if output:
            catalogue.family.write_solution(fronts.solution_at(catalogue, *chosen), output)
            say(f"Wrote {output}.")
