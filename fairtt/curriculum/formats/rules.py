"""Rules, given by name or by file."""

import os
from pathlib import Path

from fairtt.core.errors import InputError
from fairtt.curriculum.model.rules import NAMED, Rules, rules_named
from fairtt.tables.toml import read_toml


def read_rules(name: str | os.PathLike[str] | Rules) -> Rules:
    """`office`, `UD1` to `UD5`, or a TOML file of weights whose `base` may be one of them."""
    if isinstance(name, Rules):
        return name
    if named := rules_named(str(name)):
        return named
    if not os.path.exists(name):
        raise InputError(f'The rules "{name}" are neither {", ".join(NAMED)} nor a TOML file.')
    given = read_toml(Path(name))
    if isinstance(given.get("weights"), dict):
        given |= given.pop("weights")
    try:
        weights: dict[str, object] = {}
        if "base" in given:
            base = rules_named(str(label := given.pop("base")))
            if base is None:
                raise InputError(f'base = "{label}" is not one of {", ".join(NAMED)}.')
            weights |= base.spelled
        rules = Rules.of(weights | given)
        if not rules.weights:
            raise InputError("no term has a weight, so all timetables would be equally good.")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return rules
