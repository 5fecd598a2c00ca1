"""A folder's jobs, rebuilt from the folder alone."""

import json
from collections.abc import Mapping
from dataclasses import fields
from functools import cache, lru_cache, partial
from typing import Any

from fairtt.core.errors import InputError
from fairtt.core.family import Problem
from fairtt.core.hashing import digest
from fairtt.core.objectives import Objective, objective_named, welfare_named
from fairtt.core.own_objective import OwnObjective
from fairtt.core.welfare import Welfare
from fairtt.results.plan import Job, Seeds
from fairtt.results.schemas import PROBLEM
from fairtt.results.store import Store, input_file
from fairtt.search.methods import objective_of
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
        values = {f.name: row.get(_COLUMNS.get(f.name, f.name)) for f in fields(Settings)}
        if values["objective"]:
            values["objective"] = _welfare(store, values["objective"])
        settings = Settings(**values)
        job = Job(store.family, problems[asked], settings, Seeds.of(row["seeds"]))
        if job.id != key:
            raise InputError(
                f"{store.folder}: the settings of job {key} were changed, and no longer match it."
            )
        jobs.append(job)
    return jobs


def stored_objective(store: Store, job: Mapping[str, Any]) -> Objective:
    """What the runs of a stored job are ranked by."""
    if job.get("objective"):
        return objective_named(_welfare(store, job["objective"]))
    return objective_of(job["method"])


@lru_cache(maxsize=32)
def _welfare(store: Store, column: str) -> Welfare:
    """A researcher's own costs are in the file whose digest begins with their hash."""
    name, is_own, short_hash = column.rpartition("@")
    if not is_own:
        return welfare_named(column)
    for entry in store.folder.entries("inputs"):
        if entry.base_name.startswith(short_hash):
            costs = _read(store, f"inputs/{entry.base_name}")
            if isinstance(costs, list) and digest(costs).startswith(short_hash):
                return OwnObjective(name, costs.__getitem__, up_to=len(costs) - 1)
    raise InputError(
        f"{store.folder.show(input_file(short_hash + '*'))}, which has the costs of the objective "
        f'"{name}", is missing or damaged. Run the sweep\'s own script again.'
    )


def _read(store: Store, name: str) -> Any:
    try:
        return json.loads(store.folder.read(name) or b"")
    except ValueError:
        return None


def _input(store: Store, row: dict[str, Any], column: str) -> Any:
    if row[column] is None:
        return None
    name = input_file(row[column])
    values = _read(store, name)
    if digest(values) != row[column]:
        raise InputError(
            f"{store.folder.show(name)}, the file of {_FLAGS[column]}, is missing or damaged; "
            "folders of format 1 have none. Run the sweep's own command again."
        )
    return values
