"""TOML files."""

import tomllib
from pathlib import Path
from typing import Any

from fairtt.core.errors import InputError
from fairtt.tables import text


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text.decode(text.read_bytes(path), str(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None
