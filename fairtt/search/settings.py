"""How one chain is to search."""

import re
import shlex
from dataclasses import dataclass, fields
from typing import Any

from fairtt.core.errors import InputError, suggestion
from fairtt.core.values import flag, number, whole
from fairtt.curriculum.model.problem import Problem

DEFAULT_SECONDS = 10.0
ENERGIES = ("lex", "cw", "ps")

# Each method's own settings, with their defaults.
METHODS: dict[str, dict[str, Any]] = {
    "leximax": {"population": None},
    "total": {"population": None},
    "mmf-sa": {"energy": "cw", "delta": 0.001, "t_max": 5.0, "t_min": 0.01},
    "amosa": {"t_max": 1e-3, "t_min": 1e-6, "merge_every": 0, "max_worst": None, "fairness": None},
}
BY_TOTAL = ("total", "amosa")  # methods whose runs are ranked by total penalty, not leximax
PROVABLE = ("leximax", "total")
FAIRNESS = ("jain", "worst")  # a front's second objective
PLACEHOLDERS = ("instance", "output", "seed", "seconds")
MOST_POPULATION = 100_000
_OWN = ("energy", "delta", "merge_every", "max_worst", "population", "fairness")


@dataclass(frozen=True)
class Settings:
    """`None` is a setting that does not apply, or a temperature derived from the instance."""

    method: str = "leximax"
    energy: str | None = None
    delta: float | None = None
    t_max: float | None = None
    t_min: float | None = None
    seconds: float | None = None
    moves: int | None = None
    shared_start: bool = False
    merge_every: float | None = None
    max_worst: int | None = None
    prove: float | None = None
    population: int | None = None  # None for a single chain
    fairness: str | None = None  # None for Jain's index
    solver: str | None = None  # an outside program's command; `method` is then its name

    @classmethod
    def outside(cls, given: object, seconds: object) -> "Settings":
        """From `NAME=COMMAND`."""
        name, _, command = (part.strip() for part in str(given).partition("="))
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise InputError(f"--solver {name}: {error}.") from None
        if not isinstance(given, str) or not re.fullmatch(r"[\w.+-]+", name) or not words:
            raise InputError(
                f'--solver "{given}": write NAME=COMMAND, as in "mine=./solve {{instance}} '
                f'{{output}}".'
            )
        if name in METHODS:
            raise InputError(
                f'--solver: "{name}" is a method of fairtt. Give the program another name.'
            )
        for field in re.findall(r"\{(\w+)\}", command):
            if field not in PLACEHOLDERS:
                known = ", ".join(f"{{{one}}}" for one in PLACEHOLDERS)
                raise InputError(f"--solver {name}: {{{field}}} is not one of {known}.")
        if "{output}" not in command:
            raise InputError(
                f"--solver {name}: the command needs {{output}}, the timetable's file."
            )
        return cls(name, seconds=number("seconds", seconds) or DEFAULT_SECONDS, solver=command)

    @classmethod
    def of(cls, **given: Any) -> "Settings":
        """Checked and with defaults filled in, so that equal searches have equal settings."""
        values = {name: value for name, value in given.items() if value is not None}
        for name in values.keys() - {field.name for field in fields(cls) if field.name != "solver"}:
            known = [field.name for field in fields(cls)]
            raise InputError(f'"{name}" is not a setting.{suggestion(name, known)}')
        method = _choice("method", values.setdefault("method", "leximax"), tuple(METHODS))
        if "seconds" in values and "moves" in values:
            raise InputError("Give the budget as --seconds or as --moves, not as both.")
        if "moves" not in values:
            values.setdefault("seconds", DEFAULT_SECONDS)
        values = METHODS[method] | values
        for name in ("delta", "t_max", "t_min", "seconds", "prove"):
            values[name] = number(name, values.get(name))
        values["merge_every"] = number("merge_every", values.get("merge_every"), zero=True)
        values["moves"] = whole("moves", values.get("moves"), 1)
        values["max_worst"] = whole("max_worst", values.get("max_worst"), 0)
        if (size := whole("population", values.get("population"), 1) or 1) > MOST_POPULATION:
            raise InputError(f"--population is {size:,}, over the limit of {MOST_POPULATION:,}.")
        values["population"] = size if size > 1 else None
        if _choice("fairness", values.get("fairness") or "jain", FAIRNESS) == "jain":
            values["fairness"] = None
        if "energy" in values:
            _choice("energy", values["energy"], ENERGIES)
        if not isinstance(values.get("shared_start", False), bool):
            raise InputError(f"shared_start is {values['shared_start']!r}; write true or false.")
        if values["fairness"] and method == "amosa":  # its temperatures follow the instance
            values |= {name: given.get(name) and values[name] for name in ("t_max", "t_min")}
        for name in _OWN:
            if name not in METHODS[method] or (name, values.get("energy")) == ("delta", "lex"):
                values[name] = None
        if values["t_max"] and values["t_min"] and values["t_min"] > values["t_max"]:
            raise InputError(f"--t-min {values['t_min']:g} is above --t-max {values['t_max']:g}.")
        return cls(**values)


def require_used(given: dict[str, Any], methods: list[str]) -> None:
    """A setting that no chosen method reads is a mistake, not something to drop in silence."""
    for name in _OWN:
        if given.get(name) not in (None, []) and not any(
            name in METHODS.get(m, ()) for m in methods
        ):
            owner = " or ".join(method for method, own in METHODS.items() if name in own)
            raise InputError(f"{flag(name)} applies only to --method {owner}.")


def require_method(problem: Problem, settings: Settings) -> None:
    if settings.method == "mmf-sa" and problem.shapes_in_force:
        raise InputError(
            f"{problem.instance.name} has {', '.join(problem.shapes_in_force)}, which mmf-sa, the "
            "paper's algorithm, cannot hold. Use --method leximax, total or amosa."
        )


def _choice(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise InputError(
            f'{flag(name)} "{value}" is not one of {", ".join(choices)}.'
            + suggestion(str(value), choices)
        )
    return str(value)
