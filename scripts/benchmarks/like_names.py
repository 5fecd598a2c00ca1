"""How often the names in FET's example files draw a warning that they may be others."""

import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated
from xml.etree.ElementTree import Element, iterparse

from typer import Argument, Option

from benchmarks.common import show
from fairtt.tables.likeness import Likeness, likenesses
from fairtt.tables.name_words import Named

LISTS = {"Teachers_List": Named.TEACHER, "Students_List": Named.GROUP, "Rooms_List": Named.ROOM}


def names_in(file: Path) -> dict[Named, dict[str, set[str]]]:
    """Each name, with the smallest sets that it holds. A teacher or a room holds only itself."""
    found: dict[Named, dict[str, set[str]]] = {}
    with file.open("rb") as stream:
        for _, element in iterparse(stream):
            if element.tag in LISTS:
                gather(element, found.setdefault(LISTS[element.tag], {}))
            if len(found) == len(LISTS):
                break
    return found


def gather(parent: Element, leaves: dict[str, set[str]]) -> set[str]:
    below: set[str] = set()
    for child in parent:
        if name := " ".join(child.findtext("Name", "").split()):
            own = gather(child, leaves) or {name}
            leaves.setdefault(name, set()).update(own)
            below |= own
    return below


def warnings_of(leaves: dict[str, set[str]], named: Named) -> Iterator[Likeness]:
    """As for a workbook whose Groups sheet has the file's tree."""
    for likeness in likenesses(leaves, named):
        tied = {name for name in likeness.others if leaves[name] & leaves[likeness.name]}
        if left := likeness.beside_tree(tied, has_parts=leaves[likeness.name] != {likeness.name}):
            yield left


def half_of(file: Path, examples: Path) -> str:
    """A country's files stay together, since many are versions of one school's."""
    country = file.relative_to(examples).parts[:2][-1]
    return "held out" if zlib.crc32(country.encode()) % 2 else "tuning"


def like_names(
    examples: Annotated[Path, Argument(help="The folder of FET's examples.")],
    listed: Annotated[str, Option("--list", help="Print those of: tuning, or held out.")] = "",
) -> None:
    """Warnings about like names. The files name real people, so keep the list to yourself."""
    counts: Counter[tuple[str, str]] = Counter()
    distinct: dict[str, dict[tuple[Named, Likeness], None]] = {"tuning": {}, "held out": {}}
    for file in sorted(examples.rglob("*.fet")):
        half = half_of(file, examples)
        found = []
        for named, leaves in names_in(file).items():
            counts[half, "names"] += len(leaves)
            found += [(named, likeness) for likeness in warnings_of(leaves, named)]
        counts[half, "files"] += 1
        counts[half, "files with none"] += not found
        counts[half, "files with over 5"] += len(found) > 5
        counts[half, "warnings"] += len(found)
        distinct[half].update(dict.fromkeys(found))
    for named, (sign, name, others) in distinct.get(listed, ()):
        print(named.value, sign.name.lower(), name, "; ".join(others[:4]), sep=" | ")
    columns = ["files", "names", "warnings", "files with none", "files with over 5"]
    rows = [[half, *(counts[half, c] for c in columns), len(own)] for half, own in distinct.items()]
    show(["half", *columns, "different warnings"], rows)
