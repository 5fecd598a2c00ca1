"""Tables 1 to 4 and Figure 1 of the paper, with the published values beside fairtt's."""

import subprocess
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

import fairtt
from benchmarks.common import COMMAND, ITC, ROOT, file_of, reference, run_app, versus
from fairtt.core.fairness import format_jain
from fairtt.curriculum.formats.problems import file_for
from fairtt.report import plots, tables
from fairtt.report.comparison_tables import wins_table
from fairtt.report.grid import Allocation, Grid, allocation_cell
from fairtt.results import fronts
from fairtt.results.catalogue import Catalogue
from fairtt.results.comparison import Testing, compare
from fairtt.results.samples import Samples
from fairtt.results.summary import best_solutions, summarise

SPECS = ROOT / "scripts" / "paper"
# Experiment: its folder, and its seeds and seconds at the small scale. Specs hold the full scale.
EXPERIMENTS = {
    "table1": ("total", 2, 5),
    "table2": ("mmf-sa", 6, 1),
    "table3": ("mmf-sa", 6, 1),
    "table4": ("mmf-sa", 6, 1),
    "figure1": ("amosa", 2, 60),
}
# From the paper's Tables 2 and 3: the instances on which the first setting beat the second.
PUBLISHED = {
    ("delta=1", "delta=0.01"): "02",
    ("delta=1", "delta=0.001"): "02, 05",
    ("delta=1", "delta=1e-06"): "02",
    ("delta=0.01", "delta=1"): "10, 19, 20",
    ("delta=0.01", "delta=0.001"): "09",
    ("delta=0.01", "delta=1e-06"): "19",
    ("delta=0.001", "delta=1"): "01, 10, 19, 20",
    ("delta=0.001", "delta=1e-06"): "03, 19",
    ("delta=1e-06", "delta=1"): "01, 10, 20",
    ("ps", "lex"): "all except 01, 06, 08, 11, 17",
    ("ps", "cw"): "18",
    ("cw", "lex"): "all except 11",
    ("cw", "ps"): "06, 07, 08, 17, 21",
}
# From its section 5.2: (total, Jain) of points that AMOSA found.
POINTS = {"comp05": (302, 0.872), "comp09": (96, 0.833), "comp21": (76, 0.896)}


def reproduce(
    scale: Annotated[str, typer.Option(help="small, or full: 50 runs of 192 s.")] = "small",
    out: Annotated[Path, typer.Option(help="Gets a folder per scale.")] = Path("paper-results"),
    only: Annotated[list[str] | None, typer.Option(help=", ".join(EXPERIMENTS))] = None,
    timetables: Annotated[
        Path | None, typer.Option(help="Table 1 of these, not of our own.")
    ] = None,
    address: Annotated[str | None, typer.Option(help="A Ray cluster.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count the runs.")] = False,
) -> None:
    """Run the paper's experiments, or what is missing of them, and print its tables."""
    if scale not in ("small", "full") or set(only or ()) - set(EXPERIMENTS):
        raise fairtt.InputError(f"--scale is small or full; --only takes {', '.join(EXPERIMENTS)}.")
    out = out / scale
    flags = ["--dry-run"] * dry_run + (["--address", address] if address else [])
    for name in only or EXPERIMENTS:
        folder, seeds, seconds = EXPERIMENTS[name]
        spec = SPECS / f"{name}.toml"
        names = [Path(path).stem for path in tomllib.loads(spec.read_text())["instances"]]
        if scale == "small" and name == "figure1":
            names.remove("comp15")  # comp03 under another name
        budget = ["--seeds", seeds, "--seconds", seconds] if scale == "small" else []
        command = ["sweep", *map(file_of, ITC if names == ["*"] else names), "--spec", spec]
        if name != "table1" or not timetables:
            arguments = map(str, [*command, *budget, "--out", out / folder, *flags])
            if status := subprocess.call(
                [*COMMAND, *arguments], stdout=None if dry_run else subprocess.DEVNULL
            ):
                raise typer.Exit(status)
        if not dry_run:
            text = _report(name, out / folder, timetables).render("markdown")
            out.mkdir(parents=True, exist_ok=True)
            (out / f"{name}.md").write_text(text + "\n")
            print(text, end="\n\n", flush=True)


def _report(name: str, folder: Path, timetables: Path | None) -> Grid:
    if name == "table1":
        return _table1(folder, timetables)
    if name == "table2":
        return _matrix("Table 2", Catalogue([folder], ["energy=cw"]), "delta")
    if name == "table3":
        return _matrix("Table 3", Catalogue([folder], ["delta=0.001", "delta="]), "energy")
    if name == "table4":
        return _table4(Catalogue([folder], ["energy=cw", "delta=0.001"]))
    return _figure1(Catalogue([folder]), folder.parent / "figure1.png")


def _table1(folder: Path, given: Path | None) -> Grid:
    if given:
        present = {file.stem for file in given.glob("*")}
        instances = [fairtt.read_instance(file_of(name)) for name in ITC if name in present]
        found = {i.name: fairtt.read_timetable(i, file_for(i, given)) for i in instances}
    else:
        catalogue = Catalogue([folder])
        found = best_solutions(catalogue, summarise(catalogue))
    rows = []
    for name, timetable in sorted(found.items()):
        scored = fairtt.score(timetable.instance, timetable)
        paper = reference()[name]
        rows.append(
            [
                name + " (infeasible)" * (not scored.feasible),
                scored.total_penalty,
                paper["paper_known_total"],
                format_jain(scored.jain),
                paper["paper_known_jain"] or "undefined",
                allocation_cell(scored.allocation),
                Allocation(paper["paper_known_allocation"]),
            ]
        )
    header = ["instance", "total", "paper", "Jain", "paper", "allocation", "paper"]
    return Grid(header, rows, "Table 1: the fairness of timetables with a low total penalty")


def _matrix(title: str, catalogue: Catalogue, by: str) -> Grid:
    rows = []
    notes = []
    for comparison in compare(Samples(catalogue), by, Testing(one_sided=True)):  # as in the paper
        names = comparison.group.contenders
        notes += comparison.notes
        for one, (_, *cells) in zip(names, wins_table(comparison).rows, strict=True):
            for other, cell in zip(names, cells, strict=True):
                if one != other:
                    ours = str(cell).replace("comp", "")
                    rows.append([one, other, ours, PUBLISHED.get((one, other), "none")])
    header = ["setting", "beats", "here on", "in the paper on"]
    return Grid(header, rows, f"{title}: by {by}, at 0.01", notes)


def _table4(catalogue: Catalogue) -> Grid:
    rows = []
    for summary in summarise(catalogue):
        name = summary.job["instance"]
        allocation = summary.best.allocation
        known, annealed = (
            reference()[name][f"paper_{kind}_allocation"] for kind in ("known", "sa")
        )
        rows.append(
            [
                name,
                allocation_cell(allocation),
                Allocation(annealed),
                versus(allocation, annealed),
                versus(allocation, known),
            ]
        )
    header = ["instance", "best mmf-sa run", "paper", "against it", "against the known best"]
    return Grid(header, rows, "Table 4: the best run with cw")


def _figure1(catalogue: Catalogue, path: Path) -> Grid:
    found = fronts.read_fronts(catalogue)
    plots.save(plots.fronts_figure(found), path)
    rows = []
    for front in found:
        known = int(reference()[front.name]["paper_known_total"])

        def cheapest(jain: float, front: Any = front, known: int = known) -> str:
            if not (chosen := fronts.choose([front], None, jain, None)):
                return "not reached"
            total, worst, _ = chosen[1]
            return f"{total} ({total / known - 1:+.0%}), worst {worst}"

        total, jain = POINTS.get(front.name, (0, 0))
        beside = [f"{jain} at {total}", cheapest(jain)] if total else ["", ""]
        rows.append([front.name, known, tables.in_words(front.start), cheapest(0.94), *beside])
    header = [
        "instance",
        "known total",
        "start",
        "Jain 0.94 costs",
        "paper's point",
        "its Jain costs",
    ]
    return Grid(header, rows, f"Figure 1, drawn in {path.name}")


if __name__ == "__main__":
    run_app(lambda: typer.run(reproduce))
