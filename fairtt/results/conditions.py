"""The conditions of `--where`, and the jobs that meet them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fairtt.core.errors import InputError, some, suggestion
from fairtt.core.hashing import digest
from fairtt.core.objectives import welfare_named
from fairtt.results.schemas import SETTING_COLUMNS

Row = dict[str, Any]
Conditions = dict[str, list[str]]  # by column, the values of which a job needs one
VERSION = "search_version"
_ALIASES = {"seconds": "budget_seconds", "moves": "budget_moves", "pin": "pins"}


def column_named(name: str, known: Sequence[str]) -> str:
    column = name.replace("-", "_")
    column = _ALIASES.get(column, column)
    if column not in known:
        raise InputError(f'"{name}" is not one of {", ".join(known)}.{suggestion(column, known)}')
    return column


def parse(where: Iterable[str]) -> Conditions:
    conditions: Conditions = {}
    for condition in where:
        name, equals, text = condition.partition("=")
        column = column_named(name, ["instance", *SETTING_COLUMNS, VERSION])
        if not equals:
            raise InputError(
                f'--where "{condition}" has no value. Write {name}=VALUE, or {name}= for the jobs '
                "that do not set it."
            )
        conditions.setdefault(column, []).append(text)
    return conditions


def matching(jobs: list[Row], conditions: Conditions, name_of: Callable[[Row], str]) -> list[Row]:
    """Each value must match some job, or a slip of the pen would drop a setting in silence.

    `name_of` gives a job's instance as tables show it.
    """
    kept = set(range(len(jobs)))
    for column, texts in conditions.items():
        spellings = [_spellings(job, column, name_of) for job in jobs]
        kept &= {at for text in texts for at in _meant(column, text, spellings)}
    if conditions and not kept:
        asked = " and ".join(f"{column}={' or '.join(each)}" for column, each in conditions.items())
        raise InputError(f"No job has {asked} at once. Leave one out; `status` lists the jobs.")
    return [jobs[at] for at in sorted(kept)]


def command_hash(command: str) -> str:
    """What stands for an outside solver's command in tables."""
    return digest(command)[:4]


def _spellings(job: Row, column: str, name_of: Callable[[Row], str]) -> list[str]:
    """The ways to write the job's value, the usual one first."""
    value = job[column]
    if value is None:
        return ["none", ""]
    if column == "instance":
        return [name_of(job), value]
    if column == "objective":
        return [value, value.rpartition("@")[0] or value]
    if column == "solver":
        return [command_hash(value), value]
    if column in ("pins", "start"):
        return [value[:6], value]
    if isinstance(value, bool):
        return [str(value).lower(), str(int(value))]
    return [str(value).removesuffix(".0") if isinstance(value, float) else str(value)]


def _meant(column: str, text: str, spellings: list[list[str]]) -> list[int]:
    """The jobs with this very value, or else those whose value differs only in its writing."""
    for plain in (str, _plain):
        wanted = plain(text)
        if found := [at for at, own in enumerate(spellings) if wanted in map(plain, own)]:
            return found
    values = sorted({own[0] for own in spellings})
    raise InputError(
        f"No job has {column}={text}.{suggestion(text, values)} Give one of its values here: "
        f"{some(values, 12) or 'there is none'}. `status` lists the jobs."
    )


def _plain(text: str) -> str:
    """The same for `1e-3` and `0.001`, for `power:2.0` and `power:2`, and for `ud2` and `UD2`."""
    try:
        return str(float(text))
    except ValueError:
        pass
    try:
        return str(welfare_named(text))
    except InputError:
        return text.lower()
