"""From what a user gives to checked settings, and the refusal of what a problem cannot take."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from fairtt.core.engine import Capability
from fairtt.core.errors import InputError, suggestion
from fairtt.core.objectives import WELFARE_FORMS, welfare_named
from fairtt.core.values import flag, number, whole
from fairtt.kernels.records import ENERGIES
from fairtt.search.methods import METHODS, NAMED, method_of
from fairtt.search.settings import SOLVER_MEMORY, Settings

DEFAULT_SECONDS = 10.0
FAIRNESS = ("jain", "worst")  # a front's second objective
PLACEHOLDERS = ("instance", "output", "seed", "seconds")
MOST_POPULATION = 100_000
OUTSIDE = ("solver", "solver_cores", "solver_memory")  # the settings of outside programs
# The settings that only some methods read.
OWN = tuple(dict.fromkeys(name for method in METHODS for name in method.own_settings))


def settings_of(**given: Any) -> Settings:
    """Checked and with defaults filled in, so that equal searches have equal settings."""
    values = {name: value for name, value in given.items() if value is not None}
    known = [field.name for field in fields(Settings) if field.name not in OUTSIDE]
    for name in values.keys() - known:
        raise InputError(f'"{name}" is not a setting.{suggestion(name, known)}')
    if "seconds" in values and "moves" in values:
        raise InputError("Give the budget as --seconds or as --moves, not as both.")
    if "moves" not in values:
        values.setdefault("seconds", DEFAULT_SECONDS)
    _check_values(values)
    for name in OWN:
        if name not in NAMED[values["method"]].own_settings:
            values[name] = None
    if "objective" in NAMED[values["method"]].own_settings and values.get("objective") is None:
        raise InputError(
            f"--method {values['method']} needs --objective: one of {', '.join(WELFARE_FORMS)}."
        )
    for name, default in method_of(Settings(**values)).defaults.items():
        if values.get(name) is None:
            values[name] = default
    if values.get("energy") == "lex":
        values["delta"] = None
    if values["t_max"] and values["t_min"] and values["t_min"] > values["t_max"]:
        raise InputError(f"--t-min {values['t_min']:g} is above --t-max {values['t_max']:g}.")
    return Settings(**values)


def _check_values(values: dict[str, Any]) -> None:
    """Gives each its one spelling, in place."""
    values["method"] = _choice("method", values.get("method", "leximax"), tuple(NAMED))
    for name in ("delta", "t_max", "t_min", "seconds", "prove"):
        values[name] = number(name, values.get(name))
    values["merge_every"] = number("merge_every", values.get("merge_every"), zero=True)
    values["moves"] = whole("moves", values.get("moves"), 1)
    values["max_worst"] = whole("max_worst", values.get("max_worst"), 0)
    size = whole("population", values.get("population"), 1) or 1
    if size > MOST_POPULATION:
        raise InputError(f"--population is {size:,}, over the limit of {MOST_POPULATION:,}.")
    values["population"] = size if size > 1 else None
    if _choice("fairness", values.get("fairness") or "jain", FAIRNESS) == "jain":
        values["fairness"] = None
    if "objective" in values:
        values["objective"] = welfare_named(values["objective"])
    if "energy" in values:
        _choice("energy", values["energy"], ENERGIES)
    if not isinstance(values.get("shared_start", False), bool):
        raise InputError(f"shared_start is {values['shared_start']!r}; write true or false.")


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise InputError(
            f'{flag(name)} "{value}" is not one of {", ".join(choices)}.'
            + suggestion(str(value), choices)
        )
    return str(value)


def outside_settings(
    given: object, seconds: object = None, solver_cores: object = None, solver_memory: object = None
) -> Settings:
    """From `NAME=COMMAND`."""
    name, _, command = (part.strip() for part in str(given).partition("="))
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--solver {name}: {error}.") from None
    if not isinstance(given, str) or not re.fullmatch(r"[\w.+-]+", name) or not words:
        raise InputError(
            f'--solver "{given}": write NAME=COMMAND, as in "mine=./solve {{instance}} {{output}}".'
            ' A name has only letters, digits and "_.+-".'
        )
    if name in NAMED:
        raise InputError(
            f'--solver: "{name}" is a method of fairtt. Give the program another name.'
        )
    for field in re.findall(r"\{(\w+)\}", command):
        if field not in PLACEHOLDERS:
            known = ", ".join(f"{{{one}}}" for one in PLACEHOLDERS)
            raise InputError(f"--solver {name}: {{{field}}} is not one of {known}.")
    if "{output}" not in command:
        raise InputError(f"--solver {name}: the command needs {{output}}, the timetable's file.")
    cores = whole("solver_cores", solver_cores, 1)
    memory = number("solver_memory", solver_memory)
    return Settings(
        name,
        seconds=number("seconds", seconds) or DEFAULT_SECONDS,
        solver=command,
        solver_cores=None if cores == 1 else cores,
        solver_memory=None if memory == SOLVER_MEMORY else memory,
    )


def require_used(given: Mapping[str, Any], methods: list[str]) -> None:
    """A setting that no chosen method reads is a mistake, not something to drop in silence."""
    for name in OWN:
        readers = [method.name for method in NAMED.values() if name in method.own_settings]
        if given.get(name) not in (None, []) and not set(readers).intersection(methods):
            raise InputError(f"{flag(name)} applies only to --method {' or '.join(readers)}.")


def require_capable(settings: Settings, lacking: Mapping[Capability, str]) -> None:
    """The one refusal of a setting that the problem cannot take. See `Family.lacks`."""
    if settings.solver:
        require(Capability.FILES, "--solver", lacking)
        return
    if method_of(settings).capped:
        require(Capability.CAPS, "--max-worst", lacking)
    needed = method_of(settings).needs
    if needed and needed in lacking:
        able = [name for name, method in NAMED.items() if method.needs not in lacking]
        front = ""
        if needed == Capability.ARCHIVE and Capability.CAPS not in lacking:
            front = " For a front of the total against the worst penalty, add --fairness worst."
        raise InputError(
            f"{lacking[needed]}, which {settings.method} cannot hold. "
            f"Use --method {', '.join(able[:-1])} or {able[-1]}.{front}"
        )
    if settings.prove:
        require(Capability.PROOFS, "--prove", lacking)


def require(needed: Capability, by: str, lacking: Mapping[Capability, str]) -> None:
    if needed in lacking:
        raise InputError(f"{lacking[needed]}, so {by} does not apply to it.")
