"""Checking a channel's transitions, given as rows or as indices, and sorting them into arrays."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, count, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from channel_model.arrays import Arrays, pack
from channel_model.labels import (
    EMPTY_WORD,
    check_text,
    is_missing,
    lookalikes,
    sort_key,
    suggestion,
    text_of,
    to_labels,
    warn_of_twins,
)
from channel_model.probabilities import Probabilities, RowLabels, normalised, read_probabilities
from zeroerror_support import limits
from zeroerror_support.arguments import Item, listed
from zeroerror_support.array_types import Indices, Offsets
from zeroerror_support.errors import DeadEndError, RowError, ZeroErrorError, quoted, warn

_KINDS = ("states", "inputs", "outputs")

_ROW_TYPES = (tuple, list, np.ndarray)

BATCH_SIZE = 2048


class Parts(NamedTuple):
    """All of a channel but its name."""

    states: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    arrays: Arrays
    probabilities: Probabilities | None


class Draft(NamedTuple):
    """A channel that may still have dead ends, in the form that `Channel.from_indices` takes."""

    states: Sequence[object]
    inputs: Sequence[object]
    outputs: Sequence[object]
    transitions: NDArray[np.signedinteger]
    probabilities: Sequence[object] | None = None


def parts_from_rows(rows: Iterable[Sequence[object]]) -> Parts:
    """Take transitions as rows of labels."""
    labels, outputs, chances = numbered_rows(rows)
    return _assembled(labels, outputs, chances, int(labels.columns[0].max(initial=-1)) + 1)


def draft_from_rows(rows: Iterable[Sequence[object]]) -> Draft:
    """Take rows of labels whose dead ends are still to be removed."""
    (states, inputs, columns), outputs, chances = numbered_rows(rows)
    return Draft(states, inputs, outputs, columns.T, chances)


def parts_from_indices(
    states: Iterable[object],
    inputs: Iterable[object],
    outputs: Iterable[object],
    transitions: ArrayLike,
    probabilities: Iterable[object] | None,
) -> Parts:
    """Take transitions that are already numbered."""
    try:
        table = np.asarray(transitions)
    except ValueError:  # ragged rows
        table = np.empty(0)
    if table.ndim != 2 or table.shape[1] != 4 or table.dtype.kind not in "iu":
        raise ZeroErrorError("transitions must be an array of integers with 4 columns")
    given = list(map(_alphabet, (states, inputs, outputs), _KINDS))
    alphabets = [list(dict.fromkeys(labels)) for labels in given]
    is_merged = list(map(len, alphabets)) != list(map(len, given))
    columns = table.T.astype(np.int32, copy=is_merged)
    for at, kind in enumerate((0, 1, 2, 0)):
        labels, column = given[kind], table[:, at]
        if column.size and not 0 <= column.min() <= column.max() < len(labels):
            raise ZeroErrorError(f"an index is outside its list of {len(labels)} labels")
        if is_merged:
            numbers = {label: number for number, label in enumerate(alphabets[kind])}
            columns[at] = numbered(labels, numbers)[column]
    chances = None if probabilities is None else listed(probabilities)
    rows = RowLabels(alphabets[0], alphabets[1], columns)
    return _assembled(rows, alphabets[2], chances, len(alphabets[0]))


def _alphabet(values: Iterable[object], kind: str) -> list[str]:
    given = listed(values)
    texts = set(map(text_of, given))
    if len(texts) < len(given) or "" in texts or any(map(is_missing, given)):
        raise ZeroErrorError(f"the labels of the {kind} must be distinct, and not empty or missing")
    return to_labels(given, kind)


def _assembled(
    rows: RowLabels, outputs: list[str], chances: Sequence[object] | None, defined: int
) -> Parts:
    """Check numbered rows, drop those of probability 0, and pack the rest.

    The first `defined` states are the channel's. Any others were named only as next states.
    """
    states, inputs, columns = rows
    size = columns.shape[1]
    limits.STATES.check(len(states))
    limits.TRANSITIONS.check(size)
    check_text([*states, *inputs, *outputs])
    values = None if chances is None else read_probabilities(chances, size)
    possible = np.arange(size) if values is None else np.flatnonzero(values.astype(bool))
    if not possible.size:
        raise ZeroErrorError("a channel needs at least one possible transition")
    state, input, output, next_state = columns if values is None else columns[:, possible]
    _refuse_dead_ends(states, defined, state, next_state, possible)

    used_inputs, input = _sorted_labels(inputs, input)
    used_outputs, output = _sorted_labels(outputs, output)
    arrays, order, repeats = pack(defined, state, input, output, next_state)
    if values is not None and chances is not None:
        if repeats.size:
            row = int(possible[repeats.min()])
            raise RowError(row, f"this outcome of {rows.describe(row)} already has a probability")
        _warn_of_impossible_inputs(rows, possible)
        sources = possible[order]
        values = normalised(values[sources], arrays.member_choices(), sources, chances, rows)
    parts = Parts(tuple(states[:defined]), used_inputs, used_outputs, arrays, values)
    for kind in _KINDS:
        labels = getattr(parts, kind)
        if EMPTY_WORD not in labels:  # where ε is a label, 0 and 00 are different words
            warn_of_twins(kind, lookalikes(labels))
    return parts


def _refuse_dead_ends(
    states: list[str], defined: int, state: Indices, next_state: Indices, rows: Offsets
) -> None:
    """Every state needs a possible transition out of it."""
    has_rows = np.bincount(state, minlength=len(states)) > 0
    if not has_rows[next_state].all():
        at = int(np.argmin(has_rows[next_state]))
        unknown, known = states[next_state[at]], list(compress(states, has_rows))
        reason = f"next state {quoted(unknown)} has no rows{suggestion(unknown, known)}"
        raise DeadEndError(int(rows[at]), reason)
    if not has_rows[:defined].all():
        raise ZeroErrorError(f"state {states[np.argmin(has_rows)]!r} has no possible outcome")


def _warn_of_impossible_inputs(rows: RowLabels, possible: Offsets) -> None:
    choices = rows.columns[0].astype(np.int64) * len(rows.inputs) + rows.columns[1]
    idle = np.flatnonzero(~np.isin(choices, choices[possible]))
    if idle.size:
        warn(f"the probabilities of {rows.describe(int(idle[0]))} sum to 0, so it is forbidden")


def _sorted_labels(labels: list[str], column: Indices) -> tuple[tuple[str, ...], Indices]:
    """The labels that the column uses, sorted, and the column renumbered to match."""
    used = sorted(np.flatnonzero(np.bincount(column)).tolist(), key=lambda n: sort_key(labels[n]))
    places = np.zeros(len(labels), dtype=np.int32)
    places[used] = np.arange(len(used))
    return tuple(labels[number] for number in used), places[column]


class TextColumns:
    """Rows that a reader holds by columns. Each cell is text, and no label is empty.

    Such rows skip the checks of each cell, since every extra pass over a large table is slow.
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
    """Number the labels as they appear. Return the rows, the outputs and any probabilities."""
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
    """Refuse a row that is not as wide as the first, which must have 4 or 5 values.

    `before` counts the rows of earlier batches, and `width` is theirs, or 0 if there were none.
    """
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
            is_empty = not value if isinstance(value, str) else value is None
            if is_empty or is_missing(value):
                raise RowError(number, f"a label is empty or missing: {quoted(value)}")


def numbered(column: list[str], numbers: Mapping[str, int]) -> Indices:
    """The number of each label in a column."""
    return np.fromiter(map(numbers.__getitem__, column), dtype=np.int32, count=len(column))


def batches(items: Iterable[Item]) -> Iterator[list[Item]]:
    """The items in lists of `BATCH_SIZE`.

    If the iterator raises, the items before that are yielded first, so an earlier fault is named.
    """
    items = iter(items)
    while True:
        batch: list[Item] = []
        try:
            batch.extend(islice(items, BATCH_SIZE))
        except Exception:
            yield from filter(None, [batch])
            raise
        if not batch:
            return
        yield batch
