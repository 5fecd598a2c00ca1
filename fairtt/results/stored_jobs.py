"""A folder's jobs, rebuilt from the folder alone."""

import json
from dataclasses import fields
from functools import cache, partial
from typing import Any

from fairtt.core.errors import InputError
from fairtt.core.family import Problem
from fairtt.core.hashing import digest
from fairtt.results.plan import Job, Seeds
from fairtt.results.schemas import PROBLEM
from fairtt.results.store import Store, input_file
from fairtt.search.settings import Settings

_COLUMNS = {"seconds": "budget_seconds", "moves": "budget_moves"}
_FLAGS = {"pins": "--pin", "start": "--start"}


def stored_jobs(store: Store, keys: list[str]) -> list[Job]:
    instance_of = cache(store.instance)
    problems: dict[tuple[object, ...], Problem] = {}
    jobs = []
    for key in keys:
        row = store.manifest["jobs"][key]
        asked = (row["instance_hash"], *(row[name] for name, _ in PROBLEM))
        if asked not in problems:
            instance = instance_of(row["instance_hash"])
            read_input = partial(_input, store, row)
            problems[asked] = store.family.stored_problem(instance, row, read_input)
        settings = Settings(**{f.name: row[_COLUMNS.get(f.name, f.name)] for f in fields(Settings)})
        job = Job(store.family, problems[asked], settings, Seeds.of(row["seeds"]))
        if job.id != key:
            raise InputError(
                f"{store.folder}: the settings of job {key} were changed, and no longer match it."
            )
        jobs.append(job)
    return jobs


def _input(store: Store, row: dict[str, Any], column: str) -> Any:
    if row[column] is None:
        return None
    name = input_file(row[column])
    try:
        values = json.loads(store.folder.read(name) or b"")
    except ValueError:
        values = None
    if digest(values) != row[column]:
        raise InputError(
            f"{store.folder.show(name)}, the file of {_FLAGS[column]}, is missing or damaged; "
            "folders of format 1 have none. Run the sweep's own command again."
        )
    return values
