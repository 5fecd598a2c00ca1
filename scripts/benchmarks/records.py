"""`solve` on the ITC2007 instances, and the upkeep of docs/records."""

import json
import tempfile
from pathlib import Path
from typing import Annotated

from typer import Argument

import fairtt
from benchmarks.common import ITC, ROOT, file_of, reference, show, timed, versus
from fairtt.model.fairness import parse_short_form, short_form, worst_first

RECORDS = ROOT / "docs" / "records"
TABLE = RECORDS / "README.md"
HEADER = ["instance", "paper: known", "paper: annealed", "fairtt", "bound", "proven", "command"]


def records(
    names: Annotated[list[str] | None, Argument()] = None, seconds: float = 120, seed: int = 0
) -> None:
    """Solve each instance, and keep any fairer timetable or higher bound in docs/records."""
    rows = []
    for name in names or ITC:
        flags = ["--seconds", f"{seconds:g}", "--seed", str(seed)]
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder) / "timetable.sol"
            wall, printed = timed("solve", file_of(name), *flags, "--output", output, "--json")
            result = json.loads(printed)
            keep(name, output, tuple(result["bound"]), f"solve {name}.ctt {' '.join(flags)}")
        papers = [reference()[name][f"paper_{kind}_allocation"] for kind in ("known", "sa")]
        rows.append(
            [
                name,
                "yes" if result["optimal"] else "no",
                f"{wall:.0f}",
                *(versus(result["allocation"], paper) for paper in papers),
            ]
        )
        print(
            *rows[-1],
            short_form(result["allocation"]),
            "|",
            short_form(result["bound"]),
            flush=True,
        )
    proven = sum(row[1] == "yes" for row in rows)
    show(
        ["instance", "proven", "seconds", *HEADER[1:3]], rows, f"Proven on {proven} of {len(rows)}."
    )


def keep(name: str, file: Path, bound: tuple[int, ...], command: str) -> None:
    instance = fairtt.read_instance(file_of(name))
    timetable = fairtt.read_timetable(instance, file)
    scored = fairtt.score(instance, timetable)
    assert scored.feasible
    allocation = worst_first(scored.allocation)
    lines = TABLE.read_text().splitlines()
    cells = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]
    rows = {row[0]: row for row in cells if row and row[0] in ITC}
    if name in rows:
        bound = max(bound, parse_short_form(rows[name][4]))
    if name in rows and parse_short_form(rows[name][3]) <= allocation:
        allocation, command = parse_short_form(rows[name][3]), rows[name][6]
    else:
        fairtt.write_timetable(timetable, RECORDS / f"{name}.sol")
    papers = [reference()[name][f"paper_{kind}_allocation"] for kind in ("known", "sa")]
    proven = "yes" if allocation == bound else "no"
    rows[name] = [name, *papers, short_form(allocation), short_form(bound), proven, command]
    table = [HEADER, ["---"] * len(HEADER)] + [
        [cell if at in (0, 5) else f"`{cell}`" for at, cell in enumerate(row)]
        for _, row in sorted(rows.items())
    ]
    prose = [line for line in lines if not line.startswith("|")]
    TABLE.write_text("\n".join([*prose, *(f"| {' | '.join(row)} |" for row in table), ""]))
