"""A FairProblem's solutions as text: plain JSON for results, and an exact form for checkpoints."""

import json
import marshal
import math
import reprlib
from typing import Any

import numpy as np

DEEPEST = 100
_SHORT = reprlib.Repr()
_SHORT.maxlist = _SHORT.maxtuple = _SHORT.maxdict = 12
_SHORT.maxother = _SHORT.maxstring = 80


def shown(value: object) -> str:
    """Short enough for a message."""
    return f"{' '.join(_SHORT.repr(value).split()):.240}"


def fault_in(value: object, place: str = "", depth: int = 0) -> str | None:
    """The first part that JSON cannot hold or would change, in words."""
    where = f" at {place}" if place else ""
    if depth > DEEPEST:
        return f"a value that is nested over {DEEPEST} deep, or holds itself"
    if isinstance(value, np.integer | np.floating | np.bool_ | np.str_):
        value = value.item()
    if value is None or type(value) in (bool, int, str):
        return None
    if type(value) is float:
        return None if math.isfinite(value) else f"{value}{where}"
    if type(value) is dict:
        for key in value:
            if not isinstance(key, str):
                return f"the key {shown(key)}{where}, which is not text"
        parts = list(value.items())
    elif type(value) is list or type(value) is tuple:
        parts = list(enumerate(value))
    else:
        return f"the {type(value).__name__} {shown(value)}{where}"
    for key, part in parts:
        if type(part) is not int and (fault := fault_in(part, f"{place}[{key!r}]", depth + 1)):
            return fault
    return None


def fingerprint(solution: object) -> bytes:
    """Changes when the solution does. Raises ValueError for most of what JSON cannot hold.

    It is taken at every move, and nothing else is as fast. It is never read back.
    """
    return marshal.dumps(solution, 2)  # type: ignore[arg-type]  # later versions depend on reference counts


def as_json(solution: object) -> str:
    return json.dumps(solution, default=lambda number: number.item(), separators=(",", ":"))


def with_tuples(value: Any, like: Any) -> Any:
    """JSON turns tuples into lists. This turns back those where `like` has a tuple."""
    if isinstance(value, dict) and isinstance(like, dict) and like:
        usual = next(iter(like.values()))
        return {key: with_tuples(part, like.get(key, usual)) for key, part in value.items()}
    if isinstance(value, list | tuple) and isinstance(like, list | tuple):
        usual = next(filter(None, like), None)  # an empty part shows nothing
        models = [part or usual for part in like] + [usual] * len(value)
        parts = [with_tuples(part, model) for part, model in zip(value, models, strict=False)]
        return tuple(parts) if isinstance(value, tuple) or isinstance(like, tuple) else parts
    return value


def frozen(solution: object) -> str:
    """Text from which `thawed` gives an equal solution, in which tuples are still tuples."""
    return as_json(_tagged(solution))


def thawed(text: str | bytes) -> Any:
    return json.loads(text, object_hook=_untagged)


def _tagged(value: Any) -> Any:
    if isinstance(value, tuple):
        return {"tuple": [_tagged(part) for part in value]}
    if isinstance(value, dict):
        return {"dict": [[key, _tagged(part)] for key, part in value.items()]}
    if isinstance(value, list):
        return [_tagged(part) for part in value]
    return value


def _untagged(entry: dict[str, Any]) -> object:
    return tuple(entry["tuple"]) if "tuple" in entry else dict(entry["dict"])
