"""Stream tables for a part of a channel. The states outside it have no weights, and w = 1."""

import numpy as np

from channel_model.arrays import Arrays
from codec.stream.tables import StreamTables
from solver.visible.starts.restriction import Restriction, restrict, staying_in
from zeroerror_support.errors import ZeroErrorError


def tables_for_whole(a: Arrays, part: Restriction, tables: StreamTables) -> StreamTables:
    """Put a part's tables in the places that its states and choices have in the whole."""
    weights = np.zeros(len(a.choice_input), dtype=np.int64)
    mantissa, exponent = np.ones(a.states, dtype=np.int64), np.zeros(a.states, dtype=np.int64)
    weights[part.choices], mantissa[part.states], exponent[part.states] = tables
    return StreamTables(weights, mantissa, exponent)


def tables_within(part: Restriction, tables: StreamTables) -> StreamTables:
    """The inverse of `tables_for_whole`."""
    weights, mantissa, exponent = tables
    return StreamTables(weights[part.choices], mantissa[part.states], exponent[part.states])


def part_with_weights(a: Arrays, tables: StreamTables, start: int) -> Restriction | None:
    """The states that have weights, with the choices that stay among them. None if that is all."""
    weights, mantissa, exponent = tables
    if weights.shape == a.choice_input.shape and mantissa.shape == exponent.shape == (a.states,):
        inside = np.logical_or.reduceat(weights != 0, a.state_choices[:-1])
        if inside.all():
            return None
        kept = staying_in(a, inside)
        if inside[start] and not weights[~kept].any() and mantissa.min() > 0:
            return restrict(a, kept)
    raise ZeroErrorError("the stream code's tables do not fit its channel")
