"""Which version of the search made each run, and the retiring of runs that were done again."""

from collections import Counter
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from fairtt.core.errors import plural
from fairtt.results.parquet import parquet
from fairtt.results.store import Store

UNRECORDED = "unrecorded"  # of format 1
OUTSIDE = "outside"  # of a run by --solver in format 2; later ones add a hash
SUPERSEDED = "superseded"


def is_outside(version: str | None) -> bool:
    """Whether it is an outside solver's, and not a version of fairtt's search."""
    return (version or "").partition("-")[0] == OUTSIDE


def versions_of(rows: pa.Table) -> pa.ChunkedArray:
    return pc.fill_null(rows["search_version"], UNRECORDED)


def count_versions(tables: Iterable[pa.Table]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for rows in tables:
        for entry in pc.value_counts(versions_of(rows)).to_pylist():
            counts[entry["values"]] += entry["counts"]
    return counts


def in_words(counts: Counter[str]) -> str:
    return ", ".join(f"{plural(count, 'run')} by {name}" for name, count in sorted(counts.items()))


def retire_redone(store: Store) -> None:
    """Moves each row that a later file repeats into `superseded/`. It can be run again."""
    for table in ("runs", "traces"):
        later: set[str] = set()
        for name in reversed(store.files(table)):
            ids = [
                key for rows in store.row_groups(name, ["run_id"]) for key in rows[0].to_pylist()
            ]
            if old := sorted(later.intersection(ids)):
                kept = sorted(set(ids) - later)
                aside = f"{SUPERSEDED}/{name.removesuffix('.parquet')}-{old[0]}.parquet"
                store.folder.write(
                    aside,
                    parquet(store.schemas[table], store.row_groups(name, where=("run_id", old))),
                )
                if kept:
                    store.folder.write(
                        name,
                        parquet(
                            store.schemas[table], store.row_groups(name, where=("run_id", kept))
                        ),
                    )
                else:
                    store.folder.delete(name)
            later.update(ids)
