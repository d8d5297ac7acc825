"""The variables that stand beside a channel's array, and tests of what an array holds."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from channel_io.containers.contents import filled
from channel_io.containers.matlab import as_label
from channel_io.options import Reading
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.text import list_labels


class Struct:
    """The arrays in the same struct as the chosen one. It keeps track of which were used."""

    def __init__(self, arrays: Mapping[str, Any], chosen: str) -> None:
        struct = chosen.rpartition(".")[0]
        self.others = {n: a for n, a in arrays.items() if n.rpartition(".")[0] == struct}
        self.others.pop(chosen, None)
        self.used = [chosen]

    def called(self, name: str) -> str | None:
        """The variable with this name in any case. Of N and n, an array outranks a number."""
        found = [other for other in self.others if other.rpartition(".")[2].lower() == name]
        found = [other for other in found if np.prod(self.others[other].shape) > 1] or found[:1]
        if len(found) > 1:
            raise ZeroErrorError(f"the variables {list_labels(found)} differ only in case")
        return found[0] if found else None

    def next_states(self) -> str | None:
        """The variable that has the conventional name for next states."""
        return self.called("f") or self.called("next_state")

    def take(self, name: str) -> NDArray[Any]:
        """Use a variable."""
        self.used.append(name)
        array = self.others.pop(name)
        if not isinstance(array, np.ndarray):
            raise ZeroErrorError(f"{name} is sparse: save it as a full array")
        return array

    def texts(self, kind: str) -> list[str] | None:
        """The variable with this name, as a list of text."""
        name = self.called(kind)
        return None if name is None else _texts(self.take(name))

    def labels(self, kind: str, count: int) -> list[str] | None:
        """The labels of so many states, inputs or outputs. A lone number only counts them."""
        name = self.called(kind)
        if name and count > 1 and self.others[name].size == 1 and is_numeric(self.others[name]):
            return None
        labels = self.texts(kind)
        if labels is not None and len(labels) != count:
            raise ZeroErrorError(f"{len(labels)} labels were given for {count} {kind}")
        return labels

    def base(self) -> int | None:
        """What the next states count from, if a variable says."""
        if (texts := self.texts("base")) not in (None, ["0"], ["1"]):
            raise ZeroErrorError("base must be 0 or 1")
        return None if texts is None else int(texts[0])

    def mask(self, shape: tuple[int, ...], reading: Reading) -> NDArray[np.bool_] | None:
        """Which inputs are allowed, as an array of this shape: [s,x], or [x] with no states."""
        name = self.called("allowed")
        if name is None:
            for other, array in self.others.items():
                if _fits(array, shape) and is_binary(array) and not array.all():
                    reading.warn(f"{other} is ignored: if it masks the inputs, name it allowed")
            return None
        mask = self.take(name)
        if not (_fits(mask, shape) and is_binary(mask)):
            raise ZeroErrorError(f"{name} must hold 0 and 1 in the shape {shape}, not {mask.shape}")
        reading.note(f"{name} forbids {np.count_nonzero(mask == 0):,} of the {mask.size:,} choices")
        return np.asarray(mask.reshape(shape) != 0)

    def note_use(self, reading: Reading) -> None:
        """Note which variables were used, and which were not."""
        for names, fate in (filled(self.used), "used"), (list(self.others), "passed over"):
            if names:
                subject = "variables {} were" if len(names) > 1 else "variable {} was"
                reading.note(f"the {subject.format(list_labels(names))} {fate}")


def _fits(array: Any, shape: tuple[int, ...]) -> bool:
    """Whether an array has this shape, but for axes of length 1, which MATLAB adds and drops."""
    return [size for size in array.shape if size != 1] == [size for size in shape if size != 1]


def _texts(array: NDArray[Any]) -> list[str]:
    if array.dtype.kind == "S":
        array = np.char.decode(array, errors="backslashreplace")
    items = array.ravel().tolist()
    if not all(isinstance(item, str | int | float) for item in items):
        raise ZeroErrorError("labels must be a list of strings or numbers")
    return list(map(as_label, items))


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
    """Whether an array is boolean, or sums to about 1 along some axis, as probabilities do."""
    if array.dtype == bool:
        return True
    if not 0 <= array.min() <= array.max() <= 1.01:
        return False
    numbers = array.astype(float)
    axes = [(2, 3)] if array.ndim == 4 else range(array.ndim)
    sums = (np.asarray(numbers.sum(axis=axis)) for axis in axes)
    return any(each.any() and np.allclose(each[each > 0], 1, atol=0.11) for each in sums)
