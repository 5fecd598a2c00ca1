"""fairtt beside FET on FET's own example files, with FET as the judge."""

import os
import re
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import fairtt
from benchmarks.common import show, space_of
from fairtt.curriculum.formats.problems import read_problem
from fairtt.curriculum.model.terms import Grid, windows
from fairtt.curriculum.start import first_timetable

SOLVED = (
    "ET2012-2013-S1 ET2012-2013-S2 EXAM-2013-2014-S1 input_Lectures_40 THE-2008-2009-exams-sep "
    "timetable_July_Nov_09_9 MED_2019-20-1 REVA-UNIVERSITY_JANUARY2016 "
    "St-Marys-College-Puthanagadi TelPolytech_even TelPolytech_odd Sharif Computers-Craiova "
    "Khartoum-2010-02-13 Hopwood"
)
HARD = (
    "SNV-BBA-2019-2020-S1-VF institution-2012-2013 Eng_College timetable-ru Econ-Timisoara "
    "Econ-Tim-ver8 Econ-v0.8 v1_7"
)


def run_fet(program: str, file: Path, out: Path, seconds: float) -> int | None:
    """Its count of broken wishes, or None if it found no timetable."""
    command = [program, f"--inputfile={file}", f"--outputdir={out}", "--htmllevel=0"]
    command += [f"--timelimitseconds={seconds:.0f}"]
    command += [f"--randomseeds{part}{n}=1" for part in (1, 2) for n in range(3)]
    offscreen = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    try:
        subprocess.run(command, env=offscreen, capture_output=True, timeout=seconds + 5)
    except subprocess.TimeoutExpired:
        return None
    result = (out / "logs" / "result.txt").read_text()
    if not re.search("(Simulation|Generation) successful", result):
        return None
    conflicts = next(out.rglob("*_soft_conflicts.txt")).read_text()
    return int(re.findall(r"broken soft constraints: (\d+)", conflicts)[0])


def idle(timetable: fairtt.Timetable) -> int:
    students = windows(Grid(timetable))[: len(timetable.instance.curricula)]
    return int(students.sum(axis=(1, 2)).max(initial=0))


def compare(
    program: str, file: Path, work: Path, seconds: float, seed: int, with_fet: bool
) -> list[object]:
    instance = fairtt.read_instance(file, skip_unsupported=True)
    began = time.monotonic()
    row: list[object] = ["none", "", "", ""]
    if with_fet and run_fet(program, file, work / "own", seconds) is not None:
        took = f"{time.monotonic() - began:.1f}"
        own = fairtt.read_timetable(instance, next((work / "own").rglob("*_activities.xml")))
        fairtt.write_timetable(own, work / "own.fet")
        feasible = "yes" if fairtt.score(instance, own).feasible else "NO"
        row = [took, feasible, idle(own), run_fet(program, work / "own.fet", work / "judged", 10)]
    try:
        began = time.monotonic()
        first_timetable(read_problem(instance), seconds)
        first = time.monotonic() - began
        ours = fairtt.solve(instance, seconds=max(seconds - first, 1), seed=seed).timetable
    except fairtt.NoTimetableError:
        return [*row, "none", "", "", ""]
    fairtt.write_timetable(ours, work / "ours.fet")
    broken = run_fet(program, work / "ours.fet", work / "ours", 10)
    return [*row, f"{first:.1f}", "NO" if broken is None else "yes", idle(ours), broken]


def outcome(file: Path) -> str:
    try:
        return "read" if fairtt.read_instance(file) else ""
    except fairtt.InputError as error:
        return next((k for k in ("mode", "cannot hold") if k in str(error)), f"{error}"[:200])


def fet(
    examples: Annotated[Path, Argument(help="The folder of FET's examples.")],
    seconds: float = 30,
    seed: int = 1000,
    hard: Annotated[bool, Option(help="The eight files that FET does not solve in 30 s.")] = False,
    read: Annotated[bool, Option(help="Only count what becomes of every file.")] = False,
    program: Annotated[str, Option("--fet", help="The command of FET 6 or 7.")] = "fet-cl",
) -> None:
    """Idle slots and broken wishes on FET's university files. It needs fet-cl."""
    if read:
        show(["outcome", "files"], Counter(map(outcome, examples.rglob("*.fet"))).most_common())
        return
    space_of("example-faculty").compile(None)
    rows = []
    for name in (HARD if hard else SOLVED).split():
        file = next((examples / "FET-5-official").rglob(f"{name}.fet"))
        with tempfile.TemporaryDirectory() as work:
            rows.append(
                [name, *compare(program, file, Path(work), seconds, seed, with_fet=not hard)]
            )
        print(*rows[-1], sep=" | ", flush=True)
    sides = [("FET, s", "feasible"), ("fairtt, s", "accepted")]
    show(["file", *(title for side in sides for title in (*side, "idle", "broken"))], rows)
