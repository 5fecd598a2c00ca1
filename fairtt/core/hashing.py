"""The hash that names instances, jobs and inputs."""

import hashlib
import json
from typing import Any


def digest(value: Any) -> str:
    """A short hash of plain values. Stored results depend on it, so it must not change."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]
