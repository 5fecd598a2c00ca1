"""From flags, a TOML spec or Python arguments to the jobs of a sweep."""

import glob
import itertools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fairtt import families
from fairtt.core.errors import InputError, suggestion, warn
from fairtt.core.family import Asked, Family, Instance
from fairtt.core.values import flag
from fairtt.results.plan import Job, Seeds
from fairtt.search.options import outside_settings, require_capable, require_used, settings_of
from fairtt.search.settings import Settings
from fairtt.tables.toml import read_toml

SEARCH = ("method", "energy", "delta", "t_max", "t_min", "seconds", "moves", "shared_start",
          "merge_every", "max_worst", "prove", "population", "fairness", "objective")  # fmt: skip
SOLVER_LIMITS = ("solver_cores", "solver_memory")
PROBLEM = ("rules", "stakeholders", "pin", "start", "max_changes")
KEYS = ("instances", "seeds", "out", "workers", "checkpoint_every", "solver", *SOLVER_LIMITS,
        *SEARCH, *PROBLEM)  # fmt: skip
DEFAULT_SEEDS = 2
_PATHS = ("instances", "out", "rules", "pin", "start")


def read_spec(path: Path) -> dict[str, Any]:
    """Its keys are the flags' names. Its paths are relative to the file."""
    spec = {key.replace("-", "_"): value for key, value in read_toml(path).items()}
    for key, value in spec.items():
        if key not in KEYS:
            raise InputError(f'{path}: "{key}" is not a setting.{suggestion(key, KEYS)}')
        if key in _PATHS:
            if not all(isinstance(entry, str) for entry in listed(value)):
                raise InputError(f"{path}: {key} must be text in quotes.")
            spec[key] = [_located(key, entry, path.parent) for entry in listed(value)]
    if "out" in spec:
        spec["out"] = spec["out"][0] if spec["out"] else None
    try:
        settings_grid(spec)
        Seeds.of(spec.get("seeds", DEFAULT_SEEDS))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return spec


def _located(key: str, entry: str, folder: Path) -> str:
    named = families.is_built_in(entry, key) or "://" in entry
    return entry if named else str(folder / os.path.expanduser(os.path.expandvars(entry)))


def listed(value: Any) -> list[Any]:
    """The values to sweep. A timetable is one value, although it can be iterated."""
    if value is None:
        return []
    is_stored = isinstance(value, list) and value and isinstance(value[0], Mapping)
    is_whole = hasattr(value, "as_py") or hasattr(value, "instance") or families.is_instance(value)
    if is_stored or is_whole or isinstance(value, str | dict) or not isinstance(value, Iterable):
        return [value]
    return list(value)


def _grid(options: dict[str, Any], names: Iterable[str]) -> list[dict[str, Any]]:
    given = {name: values for name in names if (values := listed(options.get(name)))}
    return [dict(zip(given, values, strict=True)) for values in itertools.product(*given.values())]


def settings_grid(options: dict[str, Any]) -> list[Settings]:
    """Every combination. Those that differ only in what their method ignores count once."""
    solvers = options.get("solver")
    solvers = (
        [f"{n}={c}" for n, c in solvers.items()]
        if isinstance(solvers, Mapping)
        else listed(solvers)
    )
    own = _grid(options, SEARCH) if listed(options.get("method")) or not solvers else []
    grid = [settings_of(**point) for point in own]
    if solvers and (listed(options.get("moves")) or (listed(options.get("prove")) and not own)):
        raise InputError("An outside solver's budget is --seconds. It takes no --moves or --prove.")
    for name in SOLVER_LIMITS:
        if listed(options.get(name)) and not solvers:
            raise InputError(f"{flag(name)} applies only to an outside program. Give --solver too.")
    limits = _grid(options, ("seconds", *SOLVER_LIMITS))
    grid += [outside_settings(solver, **point) for solver in solvers for point in limits]
    grid = list(dict.fromkeys(grid))
    require_used(options, [settings.method for settings in grid])
    return grid


def jobs_of(options: dict[str, Any]) -> list[Job]:
    for key in options.keys() - set(KEYS):
        raise InputError(f'"{key}" is not a setting.{suggestion(key, KEYS)}')
    grid = settings_grid(options)
    seeds = Seeds.of(options.get("seeds", DEFAULT_SEEDS))
    jobs: dict[str, Job] = {}
    instances = _instances(listed(options.get("instances")))
    family = _one_family(instances)
    for instance in instances:
        for point in _grid(options, PROBLEM):
            problem = family.problem(instance, Asked(**point))
            family.remark_on(problem)
            for settings in grid:
                require_capable(settings, family.lacks(problem))
                job = Job(family, problem, settings, seeds)
                jobs.setdefault(job.id, job)
    return list(jobs.values())


def _one_family(instances: list[Instance]) -> Family:
    first = families.family_of(instances[0])
    for instance in instances:
        if (other := families.family_of(instance)) is not first:
            raise InputError(
                f"{instances[0].name} is of {first.title}, and {instance.name} of {other.title}. "
                "A results folder holds one family: sweep them into two."
            )
    return first


def _instances(sources: list[Any]) -> list[Instance]:
    if not sources:
        raise InputError("Name at least one instance: a file, or `example`.")
    instances: dict[str, Instance] = {}
    for source in sources:
        is_pattern = isinstance(source, str) and not os.path.exists(source)
        for entry in (is_pattern and sorted(glob.glob(source))) or [source]:
            instance = families.as_instance(entry)
            first = instances.setdefault(instance.hash, instance)
            if first.name != instance.name:
                warn(
                    f"{instance.name} has the content of {first.name}, and is run under that name."
                )
    return list(instances.values())
