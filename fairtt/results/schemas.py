"""The tables of a results folder. Every file of a table is written with the same schema."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.timetable import Timetable

FORMAT_VERSION = 2
# The columns that format 1 lacks. They read as null.
ADDED = ("population", "fairness", "solver", "search_version")

LECTURE = pa.struct(
    [("course", pa.string()), ("room", pa.string()), ("day", pa.int32()), ("slot", pa.int32())]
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
LATER_SEARCH = [("population", pa.int64()), ("fairness", pa.string()), ("solver", pa.string())]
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
TIMETABLE = ("timetable", pa.list_(LECTURE))
RUN = ("run_id", pa.string())

RUNS = pa.schema(
    [
        RUN,
        *JOB,
        ("seed", pa.int64()),
        *SCORE,
        ("optimal", pa.bool_()),
        TIMETABLE,
        ("moves", pa.int64()),
        ("moves_evaluated", pa.int64()),
        ("seconds", pa.float64()),
        ("host", pa.string()),
        ("cpu", pa.string()),
        ("version", pa.string()),
        *LATER_SEARCH,
        ("search_version", pa.string()),
    ]
)
TRACES = pa.schema(
    [
        RUN,
        ("job_id", pa.string()),
        ("seconds", pa.list_(pa.float64())),
        *((name, pa.list_(pa.int64())) for name in ("moves", "total_penalty", "worst_penalty")),
    ]
)
FRONTS = pa.schema(
    [*JOB, *SCORE, TIMETABLE, *((f"start_{name}", kind) for name, kind in SCORE[:3]), *LATER_SEARCH]
)
BOUNDS = pa.schema(
    [
        *INSTANCE,
        *PROBLEM,
        ("prove", pa.float64()),
        ("bound", pa.list_(pa.int64())),
        ("optimal", pa.bool_()),
        *SCORE,
        TIMETABLE,
    ]
)
FAILURES = pa.schema(
    [
        RUN,
        *JOB,
        ("seed", pa.int64()),
        ("attempts", pa.int64()),
        ("reason", pa.string()),
        *LATER_SEARCH,
    ]
)
TABLES = {"runs": RUNS, "traces": TRACES, "fronts": FRONTS, "bounds": BOUNDS, "failures": FAILURES}


def table_of(schema: pa.Schema, rows: Sequence[dict[str, object]]) -> pa.Table:
    """A row's `timetable` is a Timetable; all rows are of one instance."""
    columns = {
        field.name: pa.array(
            [row.get(field.name) if field.name in ADDED else row[field.name] for row in rows],
            field.type,
        )
        for field in schema
        if field.name != "timetable"
    }
    if "timetable" in schema.names:
        columns["timetable"] = _timetables([row["timetable"] for row in rows])  # type: ignore[misc]
    return pa.table(columns, schema=schema)


def _timetables(timetables: Sequence[Timetable]) -> pa.Array:
    instance = timetables[0].instance
    course, period, room = (
        np.concatenate([getattr(timetable, name) for timetable in timetables])
        for name in ("course", "period", "room")
    )
    fields = [
        pa.array([course.name for course in instance.courses]).take(course),
        pa.array([None, *(room.name for room in instance.rooms)], pa.string()).take(room + 1),
        *(pa.array(part, pa.int32()) for part in np.divmod(period, instance.slots)),
    ]
    offsets = pa.array(np.cumsum([0, *map(len, timetables)]), pa.int32())
    return pa.ListArray.from_arrays(offsets, pa.StructArray.from_arrays(fields, fields=LECTURE))


def timetable_of(instance: Instance, cell: Sequence[dict[str, object]]) -> Timetable:
    return Timetable.of(instance, cell)
