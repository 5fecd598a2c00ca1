"""The page of a results folder."""

import base64
from collections import defaultdict
from itertools import groupby

from matplotlib.figure import Figure

from fairtt.report import plots, tables
from fairtt.report.html import page
from fairtt.results.catalogue import Catalogue, Row
from fairtt.results.comparison import compare, varying_columns
from fairtt.results.fronts import read_fronts
from fairtt.results.summary import status, summarise

TRACES_PER_JOB = 10


def sweep_page(catalogue: Catalogue) -> str:
    summaries = summarise(catalogue)
    traces: dict[str, list[Row]] = defaultdict(list)
    for job, rows in catalogue.by_job(
        "traces", ["run_id", "seconds", "total_penalty", "worst_penalty"]
    ):
        kept = traces[job["job_id"]]
        kept += rows.slice(0, TRACES_PER_JOB - len(kept)).to_pylist()
    statuses = [job for store in catalogue.stores for job in status(store)]
    return page(
        "sweep.html",
        title=f"Sweep {catalogue.stores[0].folder.root.rpartition('/')[2]}",
        done=sum(job.done for job in statuses),
        failed=sum(len(job.failed) for job in statuses),
        remaining=sum(job.remaining for job in statuses),
        summary=tables.summary_table(catalogue, summaries),
        bounds=tables.bounds_table(catalogue),
        instances=[
            (name, _embedded(plots.instance_figure(list(group), traces)))
            for name, group in groupby(
                summaries, lambda summary: catalogue.instance_name(summary.job)
            )
        ],
        comparisons=[
            (column, *tables.comparison_tables(comparison))
            for column in varying_columns(catalogue)
            for comparison in compare(catalogue, column)
        ],
        fronts=[
            (front.name, tables.front_table(front), _embedded(plots.fronts_figure([front])))
            for front in read_fronts(catalogue)
        ],
        traces_per_job=TRACES_PER_JOB,
    )


def _embedded(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(plots.rendered(figure)).decode()
