"""The weights that --rules gives, by a name or by a file."""

import os
from pathlib import Path

from fairtt.core.errors import InputError
from fairtt.shapes.weights import NAMED, weights_named
from fairtt.tables.toml import read_toml


def read_weights(name: str | os.PathLike[str]) -> dict[str, object]:
    """Of `office`, `UD1` to `UD5`, or a TOML file whose `base` may be one of them. Not checked."""
    if named := weights_named(str(name)):
        return dict(named)
    if not os.path.exists(name):
        raise InputError(f'The rules "{name}" are neither {", ".join(NAMED)} nor a TOML file.')
    given = read_toml(Path(name))
    if isinstance(given.get("weights"), dict):
        given |= given.pop("weights")
    if "base" not in given:
        return given
    label = given.pop("base")
    base = weights_named(str(label))
    if base is None:
        raise InputError(f'{name}: base = "{label}" is not one of {", ".join(NAMED)}.')
    return {**base, **given}
