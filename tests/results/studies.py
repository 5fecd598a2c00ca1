"""Made-up studies, whose right conclusion is known."""

from contextlib import closing
from dataclasses import replace

from fairtt.results.folder import Folder
from fairtt.results.writer import Writer
from fairtt.sweeps.spec import jobs_of
from tests.results.rows import rows_of

FAILS = "fails"
MISSING = "missing"
SOLVER = "mine=solve {instance} {output}"


def store(out, outcome, redo=False, **options):
    """`outcome(job, seed)` is an allocation, arguments of `rows_of`, FAILS or MISSING."""
    jobs = jobs_of(options)
    with closing(Writer(Folder(out), jobs, redo)) as writer:
        for job in jobs:
            for seed in job.seeds:
                made = outcome(job, seed)
                given = made if isinstance(made, dict) else {"allocation": made}
                given = {"cpu_seconds": 1.0, "cpu": "Xeon", "search_version": "one"} | given
                if given["allocation"] == FAILS:
                    writer.add_failure(job, seed, 1, "it crashed", given["search_version"])
                elif given["allocation"] != MISSING:
                    writer.add(*rows_of(job, seed, **given))
        writer.flush()
        writer.compact()
    return out


def variants(tiny, count):
    """So many instances, named i0, i1 and so on."""
    small, large = tiny.rooms
    return [
        replace(tiny, name=f"i{at}", rooms=(small, large._replace(capacity=100 + at)))
        for at in range(count)
    ]


def rows(table, *columns):
    return [tuple(row.values()) for row in table.select(columns).to_pylist()]
