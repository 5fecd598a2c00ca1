"""Made-up runs, for tests of storage and statistics that need no search."""

from fairtt.curriculum.model.timetable import Timetable
from fairtt.results import schemas
from fairtt.results.plan import score_columns


def rows_of(job, seed, allocation, trace=None, **columns):
    """A run and its trace. `columns` and `trace` replace what is made up."""
    row = job.columns | score_columns(sum(allocation), allocation)
    row |= {
        "run_id": job.run_id(seed),
        "seed": seed,
        "optimal": False,
        "moves": 1,
        "moves_evaluated": 1,
        "seconds": 1.0,
        "host": "",
        "cpu": "",
        "version": "",
        "timetable": Timetable(job.problem.instance, [0], [seed % 5], [0]),
    }
    row |= columns
    made_up = {name: [1] for name in ("seconds", "moves", "total_penalty", "worst_penalty")}
    traced = row | made_up | {"objective_value": None} | (trace or {})
    family = job.family
    return schemas.table_of(family, "runs", [row]), schemas.table_of(family, "traces", [traced])
