"""Constraints: noiseless channels, whose output is the symbol that was sent."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from channel_io.meanings.grid import BLANKS, MISSING, Grid, is_text
from channel_io.meanings.machines import constraint
from channel_io.meanings.matrix import Matrix
from channel_io.reading import Reading
from channel_model.channel import Channel
from channel_model.transitions import Draft
from zeroerror_support import limits

_FORBIDDEN = BLANKS | MISSING | {"-1", "∅"}


def noiseless(
    states: Sequence[object], symbols: Sequence[object], moves: Any, reading: Reading
) -> Channel:
    """The constraint with these moves, which are rows of indices (state, symbol, next state)."""
    transitions = np.asarray(moves, dtype=np.int64).reshape(-1, 3)[:, [0, 1, 1, 2]]
    return constraint(Draft(states, symbols, symbols, transitions), reading)


def counted_constraint(matrix: Matrix, reading: Reading, kind: str = "") -> Channel:
    """Each entry says how many symbols lead from its row's state to its column's."""
    matrix.refuse(matrix.values != np.floor(matrix.values), "is not a whole number of symbols")
    limits.TRANSITIONS.check(int(matrix.values.sum()))
    reading.taken_as(kind or f"a {matrix.size} matrix of how many symbols lead from row to column")
    order = np.lexsort((matrix.column, matrix.row))
    counts = matrix.values[order].astype(np.int64)
    state, next_state = matrix.row[order].repeat(counts), matrix.column[order].repeat(counts)
    states = matrix.labels(0)
    if not ((np.diff(state) == 0) & (np.diff(next_state) == 0)).any():
        reading.note("each symbol is named after the state that it leads to")
        entered, symbol = np.unique(next_state, return_inverse=True)
        symbols: Sequence[object] = [states[s] for s in entered]
    else:
        reading.note("the symbols are numbered within each state")
        symbol = np.arange(len(state)) - np.searchsorted(state, state)
        symbols = range(symbol.max() + 1)
    return noiseless(states, symbols, np.c_[state, symbol, next_state], reading)


def next_state_constraint(matrix: Matrix, reading: Reading) -> Channel:
    """Each entry is the next state, from 0, for its row's state and its column's symbol."""
    states = matrix.shape[0]
    valid = np.isin(matrix.values, np.arange(-1, states))
    matrix.refuse(~valid, f"is neither a next state from 0 to {states - 1}, nor -1 for none")
    reading.taken_as("a table of next states counted from 0, with -1 for a forbidden symbol")
    table = matrix.dense()
    state, symbol = np.nonzero(table >= 0)
    moves = np.c_[state, symbol, table[state, symbol]]
    return noiseless(matrix.labels(0), matrix.labels(1), moves, reading)


def names_next_states(grid: Grid, reading: Reading) -> bool:
    """Whether every cell is the label of a row or marks a forbidden symbol, and is no count."""
    cells = {cell for row in grid.body.rows for cell in row}
    if not (grid.row_labels and grid.column_labels and cells - _FORBIDDEN <= set(grid.row_labels)):
        return False
    if any(map(is_text, cells - _FORBIDDEN)):
        return True
    is_square = len(grid.row_labels) == len(grid.column_labels)
    blanks_are_not_zeros = "0" in cells and bool(cells & _FORBIDDEN)
    are_symbols = not is_square and set(grid.row_labels).isdisjoint(grid.column_labels)
    return reading.read_as == "constraint" and (
        "-1" in cells or blanks_are_not_zeros or are_symbols
    )


def named_constraint(grid: Grid, reading: Reading) -> Channel:
    """Each cell names the next state for its row's state and its column's symbol."""
    states, symbols = grid.row_labels or [], grid.column_labels or []
    numbers = {state: number for number, state in enumerate(states)}
    reading.taken_as("a table that names the next state for each row's state and column's symbol")
    moves = [
        (state, symbol, numbers[cell])
        for state, row in enumerate(grid.body.rows)
        for symbol, cell in enumerate(row)
        if cell in numbers
    ]
    return noiseless(states, symbols, moves, reading)
