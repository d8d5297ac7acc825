"""An array of probabilities as a channel, with its next states, mask and labels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from channel_io.containers.array_files import LABELS
from channel_io.meanings.companions import Companions
from channel_io.meanings.machines import as_asked
from channel_io.meanings.next_states import (
    could_be_next_states,
    from_zero,
    is_next_states_name,
    joint_law,
)
from channel_io.reading import Reading
from channel_model.channel import Channel
from channel_model.sources.array import as_floats, from_array
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.numerals import parse_exact
from zeroerror_support.text import list_labels


def law_channel(
    law: NDArray[Any], companions: Companions, from_matlab: bool, reading: Reading
) -> Channel:
    """The channel of p[s,x,y,s′], of P[s,x,y] with next states, or of a matrix P[x,y]."""
    entries = "what is possible" if law.dtype == bool else "probabilities"
    is_memoryless = law.ndim == 2
    law = _with_fractions(law, companions.texts("fractions"))
    allowed = companions.mask(law.shape[: 1 if is_memoryless else 2], reading)
    if allowed is not None:
        law = law.copy()
        law[~allowed] = 0
    targets = None
    if is_memoryless:
        size = "×".join(f"{each:,}" for each in law.shape)
        reading.taken_as(f"a {size} matrix of {entries}, with the inputs as rows")
    elif law.ndim == 3:
        law, targets, form = _with_next_states(law, companions, from_matlab)
        reading.taken_as(f"{entries} P[s,x,y], with {form}")
    sizes = (1, *law.shape) if is_memoryless else law.shape
    labels = {kind: companions.labels(kind, n) for kind, n in zip(LABELS, sizes, strict=False)}
    is_as_saved = companions.used[0] == "p" and not companions.others
    if not (reading.has_meaning or is_as_saved):
        reading.taken_as(f"an array p[s,x,y,s′] of {entries}")
    return as_asked(from_array(law, targets, name="", **labels), reading)


def _with_next_states(
    law: NDArray[Any], companions: Companions, from_matlab: bool
) -> tuple[NDArray[Any], NDArray[Any] | None, str]:
    """The arguments of `from_array`, and the form that the next states had."""
    name = _next_states_name(law, companions)
    if name is None:  # MATLAB drops a last axis of length 1
        return law[..., None], None, "one state"
    table = companions.take(name)
    if table.ndim == 4 and could_be_next_states(name, table, law):
        return joint_law(law, table), None, "one-hot next states S[s,s′,x,y]"
    form = "F[s,x,y]"
    if table.shape == law.shape[:2]:
        if law.shape[1] == law.shape[2]:
            raise ZeroErrorError(f"{name} could be F[s,x] or F[s,y]: give it as F[s,x,y]")
        table, form = np.broadcast_to(table[..., None], law.shape), "F[s,x]"
    if table.shape != law.shape or table.dtype.kind not in "biuf":
        return law, table, form  # which `from_array` refuses, with the reason
    table, base = from_zero(table, law != 0, companions.base(), from_matlab)
    return law, table, f"next states {form} counted from {base}"


def _next_states_name(law: NDArray[Any], companions: Companions) -> str | None:
    """The variable F; else the only one that fits. None if there is one state, and no need."""
    named = companions.next_states()
    if len(law) == 1:
        return named if named and companions.others[named].shape == law.shape else None
    if named and companions.others[named].size > 1:
        return named
    fitting = [n for n, array in companions.others.items() if could_be_next_states(n, array, law)]
    fitting = list(filter(is_next_states_name, fitting)) or fitting
    if len(fitting) > 1:
        raise ZeroErrorError(f"{list_labels(fitting)} could each be the next states: name one F")
    if not fitting:
        raise ZeroErrorError(
            f"{companions.used[0] or 'it'} has a matrix for each of {len(law)} states, but nothing "
            "gives the next states: add F[s,x,y], or cells of the same shape"
        )
    return fitting[0]


def _with_fractions(law: NDArray[Any], texts: list[str] | None) -> NDArray[Any]:
    """The exact probabilities, unless p was edited after they were written."""
    try:
        chances = np.array([parse_exact(text) for text in texts or ()], dtype=object)
        if texts and law.dtype == float and np.array_equal(as_floats(chances), law[law != 0]):
            exact_law = np.zeros(law.shape, dtype=object)
            exact_law[law != 0] = chances
            return exact_law
    except (ValueError, OverflowError):
        pass
    return law
