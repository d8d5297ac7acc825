"""Matrices in the Matrix Market format.

SciPy's reader is not used, since a damaged size line, such as one with no rows, crashes it.
"""

from pathlib import Path

import numpy as np

from channel_io.containers.contents import Variables
from channel_io.containers.guards import parsing
from channel_model.probabilities import as_number
from zeroerror_support import limits
from zeroerror_support.array_types import Floats, Integers

_FIELDS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "pattern": 0}
"""How many numbers make an entry."""


def read_matrix_market(text: str, path: Path) -> Variables:
    """The one matrix: by its entries' coordinates from 1, or whole and column by column."""
    from scipy.sparse import coo_array

    with parsing(path, "Matrix Market file"):
        banner, *lines = text.strip().splitlines()
        _, _, layout, field, symmetry = banner.lower().split()
        if field not in _FIELDS or symmetry not in ("general", "symmetric"):
            raise ValueError(f"a matrix that is {field} and {symmetry} is no channel")
        words = [word for line in lines for word in line.partition("%")[0].split()]
        shape = int(words[0]), int(words[1])
        limits.STATES.check(max(shape))
        if layout == "coordinate":
            row, column, values = _coordinates(words[3:], int(words[2]), _FIELDS[field])
        else:
            row, column, values = _columns(words[2:], shape, symmetry == "symmetric")
        mirrored = (row != column) & (symmetry == "symmetric")
        places = np.r_[row, column[mirrored]], np.r_[column, row[mirrored]]
        return Variables({"": coo_array((np.r_[values, values[mirrored]], places), shape)})


def _coordinates(words: list[str], count: int, numbers: int) -> tuple[Integers, Integers, Floats]:
    _require_entries(len(words) / (2 + numbers), count)
    row, column = (np.array(words[at :: 2 + numbers], dtype=np.int64) - 1 for at in (0, 1))
    return row, column, _floats(words[2::3]) if numbers else np.ones(count)


def _columns(
    words: list[str], shape: tuple[int, int], is_half: bool
) -> tuple[Integers, Integers, Floats]:
    rows, columns = shape
    _require_entries(len(words), rows * (rows + 1) // 2 if is_half else rows * columns)
    column, row = np.triu_indices(rows) if is_half else np.divmod(np.arange(len(words)), rows)
    return row, column, _floats(words)


def _require_entries(found: float, claimed: int) -> None:
    if found != claimed:
        raise ValueError(f"it has {found:,.0f} entries where its size line says {claimed:,}")


def _floats(words: list[str]) -> Floats:
    """The nearest floats, except that nothing possible becomes 0."""
    values = np.array(words, dtype=float)
    lost = [at for at in np.flatnonzero(values == 0) if as_number(words[at])]
    values[lost] = np.finfo(float).smallest_subnormal
    return values
