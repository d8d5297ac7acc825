"""A Mealy machine as two tables, of next states and of outputs, as coding libraries keep one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from channel_io.containers.header import key
from channel_io.meanings.array_kinds import is_whole
from channel_io.meanings.companions import Companions
from channel_io.meanings.machines import machine
from channel_io.meanings.next_states import from_zero, is_next_states_name
from channel_io.reading import Reading
from channel_model.channel import Channel
from zeroerror_support.errors import RowError, ZeroErrorError

_OUTPUT_NAMES = {"outputs", "output", "outputtable", "out", "g", "lambda"}


def find_trellises(arrays: Mapping[str, Any]) -> dict[str, str]:
    """By name, each table of next states and the table of outputs beside it."""
    tables = {
        (name.rpartition(".")[0], array.shape, key(name.rpartition(".")[2])): name
        for name, array in arrays.items()
        if array.ndim == 2 and array.size > 1 and is_whole(array)
    }
    return {
        name: tables[struct, shape, other]
        for (struct, shape, _), name in tables.items()
        for other in sorted(_OUTPUT_NAMES)
        if is_next_states_name(name) and (struct, shape, other) in tables
    }


def trellis_channel(
    targets: Any, outputs: Any, companions: Companions, from_matlab: bool, reading: Reading
) -> Channel:
    """Both tables have a row for each state and a column for each input. -1 forbids the input."""
    allowed = targets >= 0
    if (mask := companions.mask(targets.shape, reading)) is not None:
        allowed &= mask
    targets, base = from_zero(targets, allowed, companions.base(), from_matlab)
    if not np.isin(targets[allowed], range(len(targets))).all():
        raise ZeroErrorError(f"the next states must be from {base} to {len(targets) - 1 + base}")
    reading.taken_as(
        f"a Mealy machine, with a row for each state and next states counted from {base}"
    )
    states = companions.labels("states", len(targets)) or range(len(targets))
    inputs = companions.labels("inputs", targets.shape[1]) or range(targets.shape[1])
    rows = (
        (states[s], inputs[x], int(outputs[s, x]), states[int(targets[s, x])])
        for s, x in np.argwhere(allowed)
    )
    try:
        return machine(rows, reading)
    except RowError as error:
        raise ZeroErrorError(error.reason) from None
