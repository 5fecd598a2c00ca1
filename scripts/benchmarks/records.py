"""`solve` on the ITC2007 instances, and the upkeep of docs/records."""

import json
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument

import fairtt
from benchmarks.common import ITC, ROOT, file_of, reference, show, timed
from fairtt.core.fairness import parse_short_form, short_form, worst_first

RECORDS = ROOT / "docs" / "records"
FAIREST = ["instance", "paper: known", "paper: annealed", "fairtt", "bound", "proven", "command"]
LEAST = ["instance", "best known", "fairtt", "bound", "proven", "command"]


def records(
    names: Annotated[list[str] | None, Argument()] = None,
    method: str = "leximax",
    seconds: float = 120,
    seed: int = 1000,
    population: int = 0,
    moves: int = 4_000_000,
) -> None:
    """Solve each instance, and keep any better timetable or higher bound in docs/records."""
    rows = []
    by_total = method == "total"
    budget = (
        f"--population {population} --moves {moves}" if population else f"--seconds {seconds:g}"
    )
    flags = f"{'--method total ' * by_total}{budget} --seed {seed}"
    for name in names or ITC:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "timetable.sol"
            _, printed = timed("solve", file_of(name), *flags.split(), "-o", output, "--json")
            result = json.loads(printed)
            bound = str(result["total_bound"]) if by_total else short_form(result["bound"])
            if name in ITC:
                _require_sound(name, result)
                keep(name, output, bound, f"solve {name}.ctt {flags}", by_total)
        found = result["total_penalty"] if by_total else short_form(result["allocation"], 8)
        after = result["proven_after"]
        rows.append(
            [name, found, bound[:60], f"{after:.0f}" if after else "no", result["total_penalty"]]
        )
        print(*rows[-1], sep=" | ", flush=True)
    proven = sum(row[3] != "no" for row in rows)
    summed = sum(row[4] for row in rows)
    header = ["instance", "found", "bound", "proven after, s", "total"]
    show(header, rows, f"Proven on {proven} of {len(rows)}. The totals sum to {summed}.")


def _require_sound(name: str, result: dict) -> None:
    """No bound may exceed a record, or a published total."""
    file = file_of(name)
    published = int(reference()[name]["total_best_2026"])
    fairest, cheapest = (
        fairtt.score(file, fairtt.read_timetable(file, folder / f"{name}.sol"))
        for folder in (RECORDS, RECORDS / "total")
    )
    assert tuple(result["bound"]) <= worst_first(fairest.allocation), name
    assert result["total_bound"] <= min(cheapest.total_penalty, published), name


def keep(name: str, file: Path, bound: str, command: str, by_total: bool) -> None:
    folder, header = (RECORDS / "total", LEAST) if by_total else (RECORDS, FAIREST)
    instance = fairtt.read_instance(file_of(name))
    timetable = fairtt.read_timetable(instance, file)
    scored = fairtt.score(instance, timetable)
    assert scored.feasible
    found = str(scored.total_penalty) if by_total else short_form(worst_first(scored.allocation))
    lines = (folder / "README.md").read_text().splitlines()
    cells = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]
    rows = {row[0]: row for row in cells if row and row[0] in ITC}
    if name in rows:
        bound = max(bound, rows[name][-3], key=parse_short_form)
    if name in rows and parse_short_form(rows[name][-4]) <= parse_short_form(found):
        found = rows[name][-4]
        command = rows[name][-1]
    else:
        fairtt.write_timetable(timetable, folder / f"{name}.sol")
    known = ["total_best_2026"] if by_total else ["paper_known_allocation", "paper_sa_allocation"]
    published = [reference()[name][column] for column in known]
    rows[name] = [name, *published, found, bound, "yes" if found == bound else "no", command]
    table = [header, ["---"] * len(header)] + [
        [cell if cell in (*ITC, "yes", "no") or cell.isdigit() else f"`{cell}`" for cell in row]
        for _, row in sorted(rows.items())
    ]
    prose = [line for line in lines if not line.startswith("|")]
    rendered = (f"| {' | '.join(row)} |" for row in table)
    (folder / "README.md").write_text("\n".join([*prose, *rendered, ""]))
