"""Which of some named arrays is the channel."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from channel_io.containers.array_files import LABELS
from channel_io.meanings.array_kinds import is_binary, is_numeric, is_whole, sums_to_one
from channel_io.meanings.next_states import could_be_next_states
from channel_io.reading import Reading, unpicked
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.text import list_labels

RESERVED = {"f", "next_state", "base", "fractions", "allowed", "is_constraint", *LABELS}
"""Names, in any case, that say something about the channel and so are not the channel."""

_MOST_LAWS = 100  # past which there are too many candidates for their next states to matter


class Choice(NamedTuple):
    """A variable's name. It is `by_convention` if it is called P, or is the only array."""

    name: str
    by_convention: bool


def choose_variable(
    arrays: Mapping[str, Any], trellises: Mapping[str, str], reading: Reading
) -> Choice:
    """The one that was named; else the conventional one; else the only one that could be meant.

    `trellises` pairs tables of next states with tables of outputs. The first stands for both.
    """
    usual = _conventional(arrays)
    if (named := reading.take_variable([name for name in arrays if name])) is not None:
        return Choice(named, named == usual)
    paired = {*trellises, *trellises.values()}
    matrices = [*trellises, *(name for name in _matrices(arrays) if name not in paired)]
    laws = [name for name in matrices if name in trellises or sums_to_one(arrays[name])]
    # Any identity matrix sums to 1, so that alone does not outrank a matrix of counts.
    stand_out = any(n in trellises or arrays[n].ndim > 2 or not is_binary(arrays[n]) for n in laws)
    candidates = laws if stand_out else matrices
    if reading.read_as in ("graph", "constraint"):
        candidates = [name for name in matrices if _could_join_nodes(arrays[name])] or matrices
    if usual is not None and (not candidates or _holds_its_place(usual, arrays[usual], candidates)):
        if rivals := [name for name in candidates if name != usual]:
            reading.warn(f"{usual} was used, but --variable can pick {list_labels(rivals)}")
        return Choice(usual, True)
    if not candidates:
        holds = list_labels(list(arrays)) or "no real array"
        raise ZeroErrorError(f"no variable is a matrix that could be a channel: it holds {holds}")
    if len(candidates) > 1:
        raise unpicked(f"the variables {list_labels(candidates)} could each be the channel")
    if others := [name for name in matrices if name not in candidates]:
        reading.note(f"{list_labels(others)} did not look like the channel")
    return Choice(candidates[0], False)


def _conventional(arrays: Mapping[str, Any]) -> str | None:
    """The variable P, unless it is a mere number beside an array; or else the only array."""
    if len(arrays) == 1:
        return next(iter(arrays))
    outer = [name for name in arrays if not set(name) & set(".{") and name.lower() not in RESERVED]
    large = [name for name in outer if np.prod(arrays[name].shape) > 1]
    called_p = [name for name in large or outer if name.lower() == "p"]
    if len(called_p) > 1:
        called_p = [name for name in called_p if _is_matrix(arrays[name])]
    found = called_p or large
    return found[0] if len(found) == 1 else None


def _holds_its_place(name: str, array: Any, candidates: list[str]) -> bool:
    """Whether the conventional variable is used despite others. A lone row is likely a prior."""
    if name in candidates or (_is_matrix(array) and (name.lower() == "p" or sums_to_one(array))):
        return True
    is_column = array.ndim == 2 and array.shape[1] == 1 < len(array)
    return is_binary(array) and (is_column or array.dtype == bool) and array.size > 1


def _matrices(arrays: Mapping[str, Any]) -> list[str]:
    """The arrays of numbers that are more than a row, and are no other's mask or next states."""
    names = [
        name
        for name, array in arrays.items()
        if _is_matrix(array) and name.rpartition(".")[2].lower() not in RESERVED
    ]
    laws = [name for name in names if arrays[name].ndim == 3 and sums_to_one(arrays[name])]
    serves = {
        (name, law)
        for law in laws[:_MOST_LAWS]
        for name in names
        if name != law and _serves(name, arrays[name], arrays[law])
    }
    helpers = {name for name, law in serves if (law, name) not in serves or law.lower() == "p"}
    return [name for name in names if name not in helpers]


def _could_join_nodes(array: Any) -> bool:
    return array.ndim > 2 or array.shape[0] == array.shape[1] or is_whole(array)


def _serves(name: str, array: Any, law: Any) -> bool:
    is_mask = array.shape == law.shape[:2] and is_binary(array)
    return is_mask or could_be_next_states(name, array, law)


def _is_matrix(array: Any) -> bool:
    least = 2 if array.ndim == 2 else 1
    return array.ndim in (2, 3, 4) and min(array.shape) >= least and is_numeric(array)
