"""`fairtt.compare`, and its result."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from tabulate import tabulate

from fairtt.core.errors import InputError, warn
from fairtt.results import comparison, work
from fairtt.results.comparison import Comparison, Testing

Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True, repr=False)
class Conclusion:
    """What `compare` found. In each table, `shared` has the settings that a row's sides share.

    Attributes:
        tests: A row for each instance and pair: `instance`, `ahead`, `behind`, `p`, `effect`,
            `significant`, `work` (equal, unequal, unknown or other processors) and `on`.
        settings: A row for each instance and setting: `instance`, `setting`, `finished`,
            `failed`, `missing`, and the mean `cpu_seconds` of a finished run.
        ranks: With several instances, a row for each setting, best first: `setting`, `mean_rank`,
            `instances`, Friedman's `p`, and the settings that it `beats` by the post-hoc test.
        notes: What a reader of these figures must know.
    """

    tests: pa.Table
    settings: pa.Table
    ranks: pa.Table
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        tables = {"Tests": self.tests, "Settings": self.settings, "Ranks": self.ranks}
        printed = [_printed(title, table) for title, table in tables.items() if len(table)]
        return "\n\n".join([*printed, "\n".join(self.notes)])


def _printed(title: str, table: pa.Table) -> str:
    """What all rows share is said once."""
    columns = table.to_pydict()
    constant = [name for name in ("on", "shared") if len(set(columns.get(name, ()))) == 1]
    said = "; ".join(f"{'on ' * (name == 'on')}{columns.pop(name)[0]}" for name in constant)
    cells = {name: list(map(_cell, values)) for name, values in columns.items()}
    heading = f"{title} ({said})" if said else title
    return f"{heading}\n{tabulate(cells, 'keys', disable_numparse=True)}"


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3g}"
    if isinstance(value, list):
        return "; ".join(value) or "-"
    return "-" if value is None else str(value)


def compare(
    folders: Folders,
    by: str = "method",
    *,
    on: object = None,
    where: Mapping[str, object] | str | Iterable[str] = (),
    alpha: float = 0.01,
    holm: bool = False,
    one_sided: bool = False,
) -> Conclusion:
    """Tests which setting is better, on each instance and across them, as the command does.

    Args:
        folders: A results folder, or several.
        by: The setting to compare, or "search_version".
        on: What runs are ranked by: an objective's name, a `fairtt.Objective`, or "hypervolume".
            Default: what the settings minimise if they agree, and otherwise leximax.
        where: Only these jobs, as in {"method": ["total", "leximax"]} or "method=total".
        alpha: The significance level.
        holm: Correct for the number of tests among the same settings.
        one_sided: Test each direction at `alpha`, and not the two together.
    """
    testing = Testing(alpha, holm, one_sided)
    if not isinstance(by, str):
        raise InputError(f'by is {by!r:.60}. Give the name of one setting, such as "method".')
    samples, by = comparison.open_samples(_paths(folders), by, _conditions(where))
    found = comparison.compare(samples, by, testing, on)
    comparison.require_some(samples, by, found)
    notes = comparison.left_out_notes(samples, by, found)
    for each in found:
        own = [*each.notes, *each.test_notes, *each.ranking_notes]
        notes += [f"{each.group.shared}: {note}" for note in own] if len(found) > 1 else own
    for note in notes:
        if not note.endswith(comparison.NOTHING_LACKS):
            warn(note)
    return Conclusion(_tests(found), _settings(found), _ranks(found), tuple(notes))


def _paths(folders: Any) -> list[str]:
    several = isinstance(folders, Iterable) and not isinstance(folders, str)
    listed = list(folders) if several else [folders]
    if not listed or not all(isinstance(folder, str | os.PathLike) for folder in listed):
        raise InputError(f"compare takes a folder's path or a list of them, not {folders!r:.60}.")
    return [os.fspath(folder) for folder in listed]


def _conditions(where: Any) -> list[str]:
    if isinstance(where, Mapping):
        if empty := [column for column, given in where.items() if not _listed(given)]:
            raise InputError(f"where gives no value for {empty[0]}. Give one, or leave it out.")
        pairs = [(column, value) for column, given in where.items() for value in _listed(given)]
        return [f"{column}={'' if value is None else value}" for column, value in pairs]
    conditions = [] if where is None else _listed(where)
    if not all(isinstance(condition, str) for condition in conditions):
        raise InputError(f'where is {where!r:.60}. Write it as in {{"method": "total"}}.')
    return conditions


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _table(rows: list[tuple[object, ...]], **types: pa.DataType) -> pa.Table:
    named = [dict(zip(types, row, strict=True)) for row in rows]
    return pa.Table.from_pylist(named, pa.schema(types))


def _tests(found: list[Comparison]) -> pa.Table:
    rows: list[tuple[object, ...]] = [
        (
            *(test.instance, test.ahead, test.behind, test.p, test.effect, test.significant),
            *(work.verdict(*test.samples), each.yardstick.name, each.group.shared),
        )
        for each in found
        for test in each.tests
    ]
    text = pa.string()
    figures = dict(p=pa.float64(), effect=pa.float64(), significant=pa.bool_())
    return _table(
        rows, instance=text, ahead=text, behind=text, **figures, work=text, on=text, shared=text
    )


def _settings(found: list[Comparison]) -> pa.Table:
    rows: list[tuple[object, ...]] = [
        (heat.instance, name, *sample.tally, sample.cpu_seconds, each.group.shared)
        for each in found
        for heat in each.group.heats
        for name, sample in heat.samples.items()
    ]
    text = pa.string()
    counts = dict(finished=pa.int64(), failed=pa.int64(), missing=pa.int64())
    return _table(
        rows, instance=text, setting=text, **counts, cpu_seconds=pa.float64(), shared=text
    )


def _ranks(found: list[Comparison]) -> pa.Table:
    rows: list[tuple[object, ...]] = []
    for each in found:
        if not (ranking := each.ranking):
            continue
        names = each.group.contenders
        for place, at in enumerate(ranking.order):
            beats = [names[other] for other in ranking.order[place:] if ranking.differs[at, other]]
            mean = float(ranking.mean_ranks[at])
            rows.append((names[at], mean, ranking.instances, ranking.p, beats, each.group.shared))
    text = pa.string()
    figures = dict(mean_rank=pa.float64(), instances=pa.int64(), p=pa.float64())
    return _table(rows, setting=text, **figures, beats=pa.list_(text), shared=text)
