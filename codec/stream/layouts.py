"""The stream code's tables, laid out for the compiled ends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays, owners
from codec.cleanup import Cleanup
from codec.stream.bulk_encoder import Slots
from codec.stream.kernels import NEXT, SKIPPED, Phase, as_width
from codec.stream.tables import WEIGHT_BITS, StreamTables
from zeroerror_support import limits
from zeroerror_support.array_types import Floats, Indices, Integers, Offsets


class Layout(NamedTuple):
    """A phase for the decoder, and what the encoder and a Nature need to face each other in it.

    Attributes:
        phase: The decoder's tables.
        slots: The encoder's table of where each slot starts.
        moves: For each member, the row that `after_outcome` takes.
        ports: For each member, its input's port, or −1 if that is never sent.
        harm: Orders each state's outcomes by how much they set the receiver back.
    """

    phase: Phase
    slots: Slots
    moves: Indices
    ports: Offsets
    harm: Floats


class Layouts(NamedTuple):
    """Both phases of a code."""

    main: Layout
    cleanup: Layout


def lay_out(a: Arrays, cleanup: Cleanup, tables: StreamTables) -> Layouts:
    """Lay out the main phase from the tables, and the cleanup from the pair game."""
    return Layouts(_main(a, tables), _cleanup(a, cleanup))


def _main(a: Arrays, tables: StreamTables) -> Layout:
    log_w = np.log2(tables.mantissa) + tables.exponent

    def load(kept: Indices) -> Floats:
        return np.round(np.log2(np.maximum(kept, 1), dtype=float) - log_w[a.outcome_next], 9)

    return _layout(a, tables.weights, WEIGHT_BITS, load)


def _cleanup(a: Arrays, cleanup: Cleanup) -> Layout:
    """Each input of a state's pair has one of two shares."""
    paired = (a.state_choices[:-1, None] + cleanup.pairs).ravel()
    weights = np.bincount(paired, minlength=len(a.choice_input))
    delay = cleanup.levels[a.outcome_next] / (a.states + 1)
    return _layout(a, weights, 1, lambda kept: kept + delay)


def _layout(a: Arrays, weights: Integers, shift: int, harm: Callable[[Indices], Floats]) -> Layout:
    """The layout of weights that sum to 2^shift. `harm` is given what each outcome keeps."""
    choices, member_outcomes = a.member_choices(), owners(a.outcome_members)
    choice_ports, width, before = _slots(a, weights)
    ports = choice_ports[choices]
    sent = np.flatnonzero(ports >= 0)
    port, outcome = ports[sent], member_outcomes[sent]

    run, runs = _rows(len(a.outcome_next), outcome, port, weights[choices[sent]])
    kept, kept_before = runs.sum(axis=1, dtype=np.int32), _ahead(runs)
    skipped, mask = np.zeros_like(kept_before), np.zeros_like(kept)
    skipped[run] = before[port] - kept_before[run]
    mask[outcome[port % width == width - 1]] = 2**shift - 1
    outcomes = np.column_stack([a.outcome_states(), a.outcome_next, kept, mask])
    phase = Phase(shift, outcomes, as_width(runs.shape[1]), kept_before, skipped)

    moves = outcomes[member_outcomes]
    moves[sent, SKIPPED] = skipped[run]
    moves[:, NEXT] *= width
    return Layout(phase, Slots(shift, as_width(width), before), moves, ports, harm(kept))


def _slots(a: Arrays, weights: Integers) -> tuple[Offsets, int, Indices]:
    """Each choice's port or −1, the slots in a state, and the weight before each port."""
    sent, ports = np.flatnonzero(weights), np.full(len(weights), -1)
    ports[sent], sizes = _rows(
        a.states, owners(a.state_choices)[sent], weights[sent], weights[sent]
    )
    return ports, sizes.shape[1], _ahead(sizes)


def _rows(count: int, row: Indices, key: Integers, sizes: Integers) -> tuple[Offsets, Indices]:
    """Put sizes in rows, by key and padded in front. Gives each one's flat index, and the table."""
    lengths = np.bincount(row, minlength=count)
    width = int(lengths.max())
    limits.TABLE_BYTES.check(12 * count * width)
    order = np.lexsort((key, row))
    index = np.empty_like(order)
    index[order] = np.arange(len(row)) + np.cumsum(width - lengths)[row[order]]
    table = np.zeros((count, width), dtype=np.int32)
    table.ravel()[index] = sizes
    return index, table


def _ahead(sizes: Indices) -> Indices:
    """For each size in a table, flat, the sum of those before it in its row."""
    return np.ravel(sizes.cumsum(axis=1, dtype=np.int32) - sizes)
