"""The bytes that `static/scene.js` unpacks: gzip of a line of JSON, and then its arrays."""

import gzip
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

_TYPES = {"bool": "u1", "uint8": "u1", "int32": "i4", "float32": "f4"}
_SMALL_BYTES = 1 << 20
"""Up to here the tightest packing is quick. Beyond, it can take many seconds."""


def pack(scene: dict[str, Any]) -> bytes:
    arrays = bytearray()

    def place(array: NDArray[Any]) -> dict[str, str | int]:
        scale = {}
        if array.dtype == np.int64:
            # Times become counts of a common unit from each to the next, which pack well.
            steps = np.diff(array, prepend=array[:1])
            unit = int(np.gcd.reduce(steps)) or 1
            scale = {"first": int(array[:1].sum()), "unit": unit}
            array = steps // unit
            longest = np.abs(array).max(initial=0)
            kind = "i2" if longest < 1 << 15 else "i4" if longest < 1 << 31 else "f8"
        else:
            kind = _TYPES[array.dtype.name]
        offset = len(arrays)
        arrays.extend(array.astype(f"<{kind}").tobytes())
        return {"array": kind, "from": offset, "to": len(arrays), **scale}

    text = json.dumps(scene, default=place, allow_nan=False)
    level = 9 if len(arrays) <= _SMALL_BYTES else 4
    return gzip.compress(f"{text}\n".encode() + arrays, level, mtime=0)
