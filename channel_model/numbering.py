"""Rows of labels, checked and turned into columns of numbers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from channel_model.labels import is_missing, to_labels
from channel_model.row_error import RowError
from channel_model.sums import RowLabels
from zeroerror_support import limits
from zeroerror_support.array_types import Indices
from zeroerror_support.batches import batches
from zeroerror_support.errors import ZeroErrorError, quoted

_ROW_TYPES = (tuple, list, np.ndarray)


class TextColumns:
    """Rows that a reader holds by columns. Each cell is text, and no label is empty.

    They are numbered as they are, since every pass over a large table misses the cache.
    """

    def __init__(self, columns: list[list[str]]) -> None:
        self._columns = columns

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return zip(*self._columns, strict=True)

    def parts(self) -> tuple[list[list[str]], Sequence[object] | None]:
        """The four columns of labels, and the column of probabilities if there is one."""
        return self._columns[:4], self._columns[4] if len(self._columns) > 4 else None


def numbered_rows(
    rows: Iterable[Sequence[object]],
) -> tuple[RowLabels, list[str], Sequence[object] | None]:
    """Number the labels in the order that they appear."""
    columns, chances = rows.parts() if isinstance(rows, TextColumns) else _labelled_columns(rows)
    states, inputs, outputs = (defaultdict[str, int](count().__next__) for _ in range(3))
    indices = np.array(list(map(numbered, columns, (states, inputs, outputs, states))))
    return RowLabels(list(states), list(inputs), indices), list(outputs), chances


def _labelled_columns(
    rows: Iterable[Sequence[object]],
) -> tuple[list[list[str]], list[object] | None]:
    (state, input, output, next_state), chances = _columns(rows)
    both = to_labels(state + next_state, "states")
    inputs, outputs = to_labels(input, "inputs"), to_labels(output, "outputs")
    return [both[: len(state)], inputs, outputs, both[len(state) :]], chances


def _columns(rows: Iterable[Sequence[object]]) -> tuple[list[list[object]], list[object] | None]:
    """The four columns of labels, and the column of probabilities if there is one."""
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise ZeroErrorError(f"Channel takes rows, not {quoted(rows)}: load() takes a name or path")
    table: list[list[object]] = []
    for batch in batches(rows):
        before = len(table[0]) if table else 0
        limits.TRANSITIONS.check(before + len(batch))
        _check_shapes(batch, before, len(table))
        pieces = list(zip(*batch, strict=True))
        if not all(set(map(type, piece)) == {str} and all(piece) for piece in pieces[:4]):
            _check_labels(batch, before)
        table = table or [[] for _ in pieces]
        for column, piece in zip(table, pieces, strict=True):
            column.extend(piece)
    return table[:4] or [[], [], [], []], table[4] if len(table) > 4 else None


def _check_shapes(batch: list[Sequence[object]], before: int, width: int) -> None:
    """All rows have the width of the first, which is 4 or 5. `width` is 0 until that is known."""
    if width and set(map(type, batch)) == {tuple} and set(map(len, batch)) == {width}:
        return
    widths = (width,) if width else (4, 5)
    for number, row in enumerate(batch, before):
        if not isinstance(row, _ROW_TYPES) or len(row) not in widths:
            wanted = " or ".join(map(str, widths))
            raise RowError(number, f"expected {wanted} values, not {quoted(row)}")
        widths = (len(row),)


def _check_labels(batch: list[Sequence[object]], before: int) -> None:
    for number, row in enumerate(batch, before):
        for value in row[:4]:
            if not value if isinstance(value, str) else value is None or is_missing(value):
                raise RowError(number, f"a label is empty or missing: {quoted(value)}")


def numbered(column: list[str], numbers: Mapping[str, int]) -> Indices:
    """The number of each label in a column."""
    return np.fromiter(map(numbers.__getitem__, column), dtype=np.int32, count=len(column))
