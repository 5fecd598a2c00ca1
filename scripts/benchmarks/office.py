"""The largest table that an office may bring."""

import csv
import random
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import fairtt
from benchmarks.common import show
from benchmarks.overhead import watched

_GIVEN = (
    "Ada Amir Anika Bruno Carmen Chen Dara Elif Emeka Farah Goran Hana Ines Jonas Kofi Leila Marek "
    "Mei Nadia Oskar Priya Rafael Sanna Tomas Uma Viktor Wanda Yusuf Zoe"
)
_STEMS = (
    "Aber Bal Castel Dorn Eck Falk Gold Hart Ivan Jan Kowal Lind Mont Nor Oka Pet Quint Ros Sand "
    "Thorn Ul Val Wester Yama Zim Ash Brock Cald Dun Ell Fern Grim Holl Kirk Lang Mar New Pell"
)
_ENDINGS = "berg son ski ova ford ini escu moto wood stein ez ley gaard poulos mann chuk ton elli"
_FIELDS = (
    "Anatomy Architecture Astronomy Biology Chemistry Design Ecology Economics Education Finance "
    "Geography Geology History Informatics Law Linguistics Mathematics Mechanics Music Nursing "
    "Pharmacy Philosophy Physics Psychology Sociology"
)
_BRANCHES = ("Applied", "Comparative", "Digital", "European", "General", "Modern", "Theoretical")
_TOPICS = ("Foundations of", "Methods in", "Topics in", "History of", "Practice of", "Research in")
_BUILDINGS = ("Main", "North", "Library", "Riverside", "Observatory", "Annex", "Tower", "Mill")
_ROWS_A_YEAR = 12

Table = list[list[object]]


def _years() -> Iterator[tuple[str, str]]:
    """Each year of each programme, with its field."""
    for degree, branch, field in product(("BSc", "MSc", "Diploma"), _BRANCHES, _FIELDS.split()):
        for year in (1, 2, 3):
            yield f"{degree} {branch} {field} {year}", field


def _teachers(count: int, dice: random.Random) -> list[str]:
    people = list(product(_GIVEN.split(), _STEMS.split(), _ENDINGS.split()))
    titles = ("", "", "Dr. ", "Prof. ")
    return [f"{dice.choice(titles)}{a} {b}{c}" for a, b, c in dice.sample(people, count)]


def _classes(year: str, names: list[str], staff: list[str], shift: str) -> Table:
    """A year's rows: lectures for all, labs for each half, and a basket."""
    rows: Table = []
    for name, teacher in zip(names[:2], staff, strict=False):
        rows.append([name, "Lecture", teacher, 2, 1, year, "", "", ""])
        rows += [[name, "Lab", staff[2], 1, 2, year + half, "lab", "", ""] for half in "AB"]
    for name, teacher in zip(names[2:5], staff, strict=True):
        rows.append([name, "Lecture", teacher, 1, 2, year, "", "", shift])
    for name, teacher in zip(names[5:], staff, strict=True):
        rows.append([name, "Seminar", teacher, 1, 1, year, "", "Options", ""])
    return rows


def tables(courses: int, seed: int = 0) -> dict[str, Table]:
    dice = random.Random(seed)
    count = -(-courses // _ROWS_A_YEAR)
    teachers = _teachers(3 * count, dice)
    classes: Table = []
    groups: Table = []
    for at, (year, field) in zip(range(count), _years(), strict=False):
        names = [
            f"{field[:3].upper()}{8 * at + n} {dice.choice(_TOPICS)} {field}" for n in range(8)
        ]
        shift = dice.choice(("", "", "08:00-13:00", "13:00-18:00"))
        classes += _classes(year, names, teachers[3 * at : 3 * at + 3], shift)
        groups += [[year + half, year, dice.randint(12, 24)] for half in "AB"]
    rooms: Table = []
    for at in range(count * 3 // 4 + 3):
        building = _BUILDINGS[at % len(_BUILDINGS)]
        name = f"{building} {at // 160}.{at // 8 % 20 + 1:02}"
        is_lab = at % 3 == 0
        rooms.append([name, 24 if is_lab else 60, building, "lab" if is_lab else ""])
    days = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", *[""] * 5]
    header = "Course Type Teacher Lectures Duration Groups Rooms Basket Shift"
    return {
        "Courses": [[*header.split()], *classes[:courses]],
        "Groups": [["Group", "Part of", "Students"], *groups],
        "Rooms": [["Room", "Capacity", "Building", "Features"], *rooms],
        "Week": [
            ["Day", "Start", "End"],
            *([day, f"{hour:02}:00", f"{hour + 1:02}:00"] for hour, day in enumerate(days, 8)),
        ],
    }


def one_table(courses: int = 10_000) -> None:
    """The time to read one table of classes, and the time and memory of `check` on it."""
    with tempfile.TemporaryDirectory() as folder:
        for size in (24, courses):
            path = Path(folder) / str(size)
            path.mkdir()
            for name, rows in tables(size).items():
                with (path / f"{name}.csv").open("w", newline="") as file:
                    csv.writer(file).writerows(rows)
        watched("check", Path(folder) / "24")  # fills the cache of compiled code
        began = time.perf_counter()
        instance = fairtt.read_instance(path)
        reading = time.perf_counter() - began
        usage = watched("check", path)
    figures = [f"{reading:.1f}", f"{usage.wall:.1f}", f"{usage.megabytes:.0f}"]
    show(["instance", "reading, s", "check, s", "check, MB"], [[repr(instance), *figures]])
