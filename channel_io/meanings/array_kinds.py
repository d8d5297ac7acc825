"""What kind of numbers an array holds."""

from numbers import Real
from typing import Any

import numpy as np


def is_numeric(array: Any) -> bool:
    """Whether an array holds real numbers, which may be fractions."""
    if array.dtype == object:
        return array.size > 0 and isinstance(array.flat[0], Real)
    return array.dtype.kind in "biuf"


def is_binary(array: Any) -> bool:
    """Whether an array is dense, and holds only 0 and 1."""
    is_dense = isinstance(array, np.ndarray)
    return is_dense and is_numeric(array) and bool(np.isin(array, (0, 1)).all())


def is_whole(array: Any) -> bool:
    """Whether an array is dense, and holds only whole numbers."""
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "iuf":
        return False
    return bool((np.isfinite(array) & (array == np.floor(array))).all())


def is_law(matrix: Any) -> bool:
    """Whether a dense matrix says what is possible, or is meant as probabilities and not counts."""
    if matrix.dtype == bool:
        return True
    most = matrix.sum(axis=1, dtype=float) if is_whole(matrix) else matrix
    return not ((matrix < 0).any() or (most > 1.01).any())


def sums_to_one(array: Any) -> bool:
    """Whether it looks like probabilities, if only transposed, or says what is possible."""
    if array.dtype == bool:
        return True
    if not 0 <= array.min() <= array.max() <= 1.01:
        return False
    numbers = array.astype(float)
    axes = [(2, 3)] if array.ndim == 4 else range(array.ndim)
    sums = (np.asarray(numbers.sum(axis=axis)) for axis in axes)
    return any(each.any() and np.allclose(each[each > 0], 1, atol=0.11) for each in sums)
