"""Names for the kinds of NumPy array that the packages hand to one another."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]

Indices = NDArray[np.int32]
"""Places in a list of states, labels or outcomes."""

Offsets = NDArray[np.int64]
"""Places in a flat list of lists, which can be longer."""

Objects = NDArray[np.object_]
"""Python's own integers or fractions, which never overflow."""

Numbers = NDArray[Any]
"""FLINT's rationals or balls, or floats that stand in for them."""
