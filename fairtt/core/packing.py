"""Plain values as bytes and back. Unlike a pickle, they are safe to read from a shared folder."""

import base64
import json
from typing import Any

import numpy as np

Values = dict[str, Any]  # numbers, text, bytes, arrays of numbers, and lists and dicts of these


def pack(values: Values) -> bytes:
    def plain(value: object) -> object:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, bytes):
            return {"bytes": base64.b64encode(value).decode()}
        assert isinstance(value, np.ndarray)
        return {"array": value.tobytes(), "dtype": value.dtype.str, "shape": value.shape}

    return json.dumps(values, default=plain, separators=(",", ":")).encode()


def unpack(packed: bytes) -> Values:
    def typed(entry: Values) -> object:
        if "array" in entry:
            return np.frombuffer(entry["array"], entry["dtype"]).reshape(entry["shape"]).copy()
        return base64.b64decode(entry["bytes"]) if "bytes" in entry else entry

    values: Values = json.loads(packed, object_hook=typed)
    return values
