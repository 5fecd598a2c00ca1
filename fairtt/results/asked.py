"""A folder's jobs, rebuilt from the folder alone."""

import json
from dataclasses import fields

import numpy as np

from fairtt.core.errors import InputError
from fairtt.core.hashing import digest
from fairtt.curriculum.model.instance import Instance
from fairtt.curriculum.model.problem import Pin, Problem
from fairtt.curriculum.model.rules import STANDARD, Rules
from fairtt.curriculum.model.timetable import Timetable
from fairtt.results.plan import Job, Seeds
from fairtt.results.store import Store
from fairtt.search.settings import Settings

_COLUMNS = {"seconds": "budget_seconds", "moves": "budget_moves"}


def input_files(problem: Problem) -> dict[str, bytes]:
    """The pins and the start, each under the hash that the runs have for it."""
    inputs = [problem.pins, problem.start and sorted(problem.start.rows())]
    return {f"inputs/{digest(rows)}.json": json.dumps(rows).encode() for rows in inputs if rows}


def stored_jobs(store: Store, keys: list[str]) -> list[Job]:
    instances: dict[str, Instance] = {}
    problems: dict[tuple[object, ...], Problem] = {}
    jobs = []
    for key in keys:
        row = store.manifest["jobs"][key]
        content = row["instance_hash"]
        instance = instances[content] = instances.get(content) or store.instance(content)
        asked = (
            content,
            *(row[name] for name in ("rules", "stakeholders", "pins", "start", "max_changes")),
        )
        if asked not in problems:
            pins = _input(store, row["pins"], "pin")
            start = _input(store, row["start"], "start")
            problems[asked] = Problem(
                instance,
                _rules(row["rules"]),
                row["stakeholders"],
                tuple(Pin(*pin) for pin in pins),
                Timetable(instance, *np.array(start).T) if start else None,
                row["max_changes"],
            )
        settings = Settings(**{f.name: row[_COLUMNS.get(f.name, f.name)] for f in fields(Settings)})
        jobs.append(job := Job(problems[asked], settings, Seeds.of(row["seeds"])))
        if job.id != key:
            raise InputError(
                f"{store.folder}: the settings of job {key} were changed, and no longer match it."
            )
    return jobs


def _rules(name: str) -> Rules:
    if name in STANDARD:
        return STANDARD[name]
    pairs = (part.split("=") for part in name.split(",") if "=" in part)
    return Rules.of({term: int(weight) if weight.isdigit() else weight for term, weight in pairs})


def _input(store: Store, key: str | None, flag: str) -> list[list[int]]:
    if key is None:
        return []
    name = f"inputs/{key}.json"
    try:
        rows: list[list[int]] = json.loads(store.folder.read(name) or b"")
    except ValueError:
        rows = []
    if digest(rows) != key:
        raise InputError(
            f"{store.folder.show(name)}, the file of --{flag}, is missing or damaged; folders of "
            "format 1 have none. Run the sweep's own command again."
        )
    return rows
