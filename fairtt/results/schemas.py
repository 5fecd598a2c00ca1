"""The tables of a results folder. Every file of a table is written with the same schema."""

from collections.abc import Mapping, Sequence
from functools import cache

import pyarrow as pa

from fairtt.core.family import Family

FORMAT_VERSION = 3
LAST_NEW_COLUMNS = 3  # the latest format that added any
# The columns that some table of an earlier format lacks. They read as null.
ADDED = (
    *("population", "fairness", "solver", "search_version"),
    *("objective", "solver_cores", "solver_memory", "seed", "max_worst"),
    *("cpu_seconds", "total_optimal", "objective_value", "proves", "total_bound"),
    *("front_total_penalty", "front_worst_penalty", "front_jain"),
)

INSTANCE = [("instance", pa.string()), ("instance_hash", pa.string())]
PROBLEM = [
    ("rules", pa.string()),
    ("stakeholders", pa.string()),
    ("pins", pa.string()),
    ("start", pa.string()),
    ("max_changes", pa.int64()),
]
SEARCH = [
    ("method", pa.string()),
    ("energy", pa.string()),
    ("delta", pa.float64()),
    ("t_max", pa.float64()),
    ("t_min", pa.float64()),
    ("budget_seconds", pa.float64()),
    ("budget_moves", pa.int64()),
    ("shared_start", pa.bool_()),
    ("merge_every", pa.float64()),
    ("max_worst", pa.int64()),
    ("prove", pa.float64()),
]
SEARCH_OF_2 = [("population", pa.int64()), ("fairness", pa.string()), ("solver", pa.string())]
SEARCH_OF_3 = [
    ("objective", pa.string()),
    ("solver_cores", pa.int64()),
    ("solver_memory", pa.float64()),
]
LATER_SEARCH = [*SEARCH_OF_2, *SEARCH_OF_3]
SETTING = [*SEARCH, *LATER_SEARCH, *PROBLEM]
SETTING_COLUMNS = [name for name, _ in SETTING]
# A job is one instance under one setting; its runs differ only in the seed.
# Later columns come last in each table, so that the others keep their places.
JOB = [("job_id", pa.string()), *INSTANCE, *SEARCH, *PROBLEM]
SCORE = [
    ("total_penalty", pa.int64()),
    ("worst_penalty", pa.int64()),
    ("jain", pa.float64()),
    ("allocation", pa.list_(pa.int64())),
]
RUN = ("run_id", pa.string())
VERSION = ("search_version", pa.string())

TABLES = ("runs", "traces", "fronts", "bounds", "failures")


@cache
def schemas_of(family: Family) -> dict[str, pa.Schema]:
    """By table. Families differ only in the column that holds a solution."""
    solution = (family.solution_column, family.solution_type())
    runs = [
        RUN,
        *JOB,
        ("seed", pa.int64()),
        *SCORE,
        ("optimal", pa.bool_()),
        solution,
        ("moves", pa.int64()),
        ("moves_evaluated", pa.int64()),
        ("seconds", pa.float64()),
        ("host", pa.string()),
        ("cpu", pa.string()),
        ("version", pa.string()),
        *SEARCH_OF_2,
        VERSION,
        *SEARCH_OF_3,
        ("cpu_seconds", pa.float64()),
        ("total_optimal", pa.bool_()),
        ("objective_value", pa.float64()),
    ]
    traces = [
        RUN,
        ("job_id", pa.string()),
        ("seconds", pa.list_(pa.float64())),
        *((name, pa.list_(pa.int64())) for name in ("moves", "total_penalty", "worst_penalty")),
        ("objective_value", pa.list_(pa.float64())),
        *((f"front_{name}", pa.list_(kind)) for name, kind in SCORE if name != "allocation"),
        VERSION,
    ]
    origin = [(f"start_{name}", kind) for name, kind in SCORE if name != "allocation"]
    fronts = [*JOB, *SCORE, solution, *origin, *LATER_SEARCH, ("seed", pa.int64()), VERSION]
    bounds = [
        *INSTANCE,
        *PROBLEM,
        ("prove", pa.float64()),
        ("bound", pa.list_(pa.int64())),
        ("optimal", pa.bool_()),
        *SCORE,
        solution,
        ("proves", pa.string()),
        ("max_worst", pa.int64()),
        ("total_bound", pa.int64()),
        ("total_optimal", pa.bool_()),
        ("cpu_seconds", pa.float64()),
    ]
    failures = [
        RUN,
        *JOB,
        ("seed", pa.int64()),
        ("attempts", pa.int64()),
        ("reason", pa.string()),
        *LATER_SEARCH,
        VERSION,
    ]
    columns = dict(runs=runs, traces=traces, fronts=fronts, bounds=bounds, failures=failures)
    return {table: pa.schema(columns[table]) for table in TABLES}


def table_of(family: Family, table: str, rows: Sequence[Mapping[str, object]]) -> pa.Table:
    """The rows are of one instance, and hold solutions as their family has them."""
    schema = schemas_of(family)[table]
    columns = {}
    for field in schema:
        name = field.name
        values = [row.get(name) if name in ADDED else row[name] for row in rows]
        if name == family.solution_column:
            columns[name] = family.to_arrow(values)
        else:
            columns[name] = pa.array(values, field.type)
    return pa.table(columns, schema=schema)
