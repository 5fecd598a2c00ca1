"""Rules, given by name or by file."""

import os

from fairtt.core.errors import InputError
from fairtt.curriculum.model.rules import Rules
from fairtt.tables.rule_files import read_weights


def read_rules(name: str | os.PathLike[str] | Rules) -> Rules:
    """`office`, `UD1` to `UD5`, or a TOML file of weights whose `base` may be one of them."""
    if isinstance(name, Rules):
        return name
    weights = read_weights(name)
    try:
        rules = Rules.of(weights)
        if not rules.weights:
            raise InputError("no term has a weight, so all timetables would be equally good.")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return rules
