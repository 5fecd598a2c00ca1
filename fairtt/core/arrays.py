"""Names for the types of arrays. A comment or docstring gives each array's shape."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.integer[Any]]  # of any width
Floats = NDArray[np.floating[Any]]
Records = NDArray[np.void]

# Compiled code is typed by its arrays' exact widths.
U8 = NDArray[np.uint8]
U16 = NDArray[np.uint16]
U32 = NDArray[np.uint32]
I32 = NDArray[np.int32]
I64 = NDArray[np.int64]
F32 = NDArray[np.float32]
F64 = NDArray[np.float64]
