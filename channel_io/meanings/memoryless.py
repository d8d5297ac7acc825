"""A matrix as a memoryless channel, with its inputs as rows."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from channel_io.meanings.matrix import Matrix
from channel_io.reading import Reading
from channel_model.channel import Channel
from channel_model.sources.array import TRANSPOSED
from zeroerror_support.array_types import Floats
from zeroerror_support.errors import RowError


def memoryless_channel(matrix: Matrix, reading: Reading, kind: str = "") -> Channel:
    """Read probabilities, percentages, counts, or 0 and 1. `kind` is for what was no matrix."""
    entries, chances = _chances(matrix)
    reading.taken_as(
        f"{kind}, with {entries}"
        if kind
        else f"a {matrix.size} matrix of {entries}, with the inputs as rows"
    )
    if entries == "counts":
        reading.note("what was never counted is taken to be impossible")
        _warn_of_unlabelled_extras(matrix, reading)
    (rows, input), (columns, output) = (
        np.unique(places, return_inverse=True) for places in (matrix.row, matrix.column)
    )
    if (idle := matrix.shape[0] - len(rows)) > 0:
        reading.note(f"inputs with no possible output are forbidden ({idle:,} of them)")
    inputs, outputs = [matrix.labels(0)[x] for x in rows], [matrix.labels(1)[y] for y in columns]
    state = np.zeros_like(input)
    try:
        return Channel.from_indices(
            [0], inputs, outputs, np.c_[state, input, output, state], chances
        )
    except RowError as error:
        raise matrix.error(error.row, error.reason + _hint(matrix)) from None


def _chances(matrix: Matrix) -> tuple[str, Sequence[object] | None]:
    """What the entries are, and the probability that each gives."""
    sums = matrix.sums(1)
    if (matrix.values == 1).all():
        is_certain = matrix.typed.dtype != bool and (sums <= 1).all()
        return "0 and 1 for what is possible", [1] * len(matrix.values) if is_certain else None
    if matrix.is_whole and not any("%" in str(entry) for entry in matrix.typed):
        counts, totals = list(map(int, matrix.values)), [0] * matrix.shape[0]
        for row, count in zip(matrix.row, counts, strict=True):
            totals[row] += count
        return "counts", [
            Fraction(n, totals[row]) for row, n in zip(matrix.row, counts, strict=True)
        ]
    if _are_near(sums, 100):
        return "percentages", [f"{entry}%" for entry in matrix.typed]
    return "probabilities", list(matrix.typed)


def _warn_of_unlabelled_extras(matrix: Matrix, reading: Reading) -> None:
    """Any whole numbers make counts, so nothing else would show up labels or totals among them."""
    rows, columns = matrix.shape
    first_row, first_column = matrix.values[matrix.row == 0], matrix.values[matrix.column == 0]
    for kind, values, size in ("row", first_row, columns), ("column", first_column, rows):
        if size > 2 and len(values) >= size - 1 and (values == np.arange(len(values)) + 1).all():
            reading.warn(f"the first {kind} is taken as counts: for labels, leave the corner blank")
    last = matrix.only(matrix.column == columns - 1)
    if columns > 2 and rows > 1 and (2 * last.sums(1) == matrix.sums(1)).all():
        reading.warn("the last column is taken as an output, but may hold totals")


def _hint(matrix: Matrix) -> str:
    if _are_near(matrix.sums(1), 1):
        return ""
    if _are_near(matrix.sums(0), 1) or _are_near(matrix.sums(0), 100):
        return TRANSPOSED
    if _are_near(matrix.values.sum(keepdims=True), 1):
        return "; it looks like a joint distribution: divide each row by its sum"
    return ""


def _are_near(sums: Floats, total: int) -> bool:
    return bool(np.allclose(sums[sums > 0], total, rtol=0.02))
