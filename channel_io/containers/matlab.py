"""A MATLAB workspace as named arrays.

A struct's fields are named as MATLAB would, such as `link.W` or `runs(2).W`. A cell array of
matrices of one shape is stacked along a new first axis.
"""

import io
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from channel_io.containers.guards import checked_sparse
from channel_io.containers.matlab_elements import sound_file
from zeroerror_support import limits


def load_variables(data: bytes) -> dict[str, Any]:
    """The real, logical, sparse and text arrays, wherever they are nested."""
    from scipy.io import loadmat

    stream: Any = io.BytesIO(sound_file(data))  # SciPy takes open files, though its stubs do not
    found = loadmat(stream, mat_dtype=True)
    variables = (_flat(name, found[name]) for name in found if not name.startswith("__"))
    return dict(pair for pairs in variables for pair in pairs)


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, np.ndarray):
        yield name, checked_sparse(value)
    elif value.dtype.names:
        for number, record in enumerate(value.ravel(order="F"), 1):
            owner = name if value.size == 1 else f"{name}({number})"
            for field in value.dtype.names:
                yield from _flat(f"{owner}.{field}", record[field])
    elif value.dtype == object:
        yield from _flat_cells(name, value)
    else:  # a char matrix is padded
        yield name, np.char.rstrip(value) if value.dtype.kind == "U" else value


def _flat_cells(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    cells = [cell for cell in value.ravel(order="F") if cell is not None]
    shapes = {cell.shape for cell in cells}
    kinds = {cell.dtype.kind for cell in cells}
    if kinds <= set("biufU") and all(isinstance(c, np.ndarray) and c.size == 1 for c in cells):
        yield (
            name,
            np.array([_label(cell.item()) for cell in value.flat if cell is not None], object),
        )
    elif kinds <= set("biuf") and len(shapes) == 1 and len(cells) == max(value.shape):
        limits.UNPACKED_BYTES.check(8 * len(cells) * math.prod(*shapes))
        dense = [c if isinstance(c, np.ndarray) else checked_sparse(c).toarray() for c in cells]
        yield name, np.stack(dense)
    else:
        for number, cell in enumerate(cells, 1):
            yield from _flat(f"{name}{{{number}}}", cell)


def _label(item: object) -> str:
    return f"{item:.15g}" if isinstance(item, float) else str(item)
