"""The next states that go with P[s,x,y], in the forms that programs keep them in."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from channel_io.containers.header import key
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError

_NAMES = {"f", "next", "ns", "nextstate", "nextstates", "nextstatetable", "transitions", "delta"}


def is_next_states_name(name: str) -> bool:
    """Whether a variable is called something like `nextStates`."""
    return key(name.rpartition(".")[2]) in _NAMES


def could_be_next_states(name: str, array: Any, law: NDArray[Any]) -> bool:
    """Whether an array fits a law as F[s,x,y], as S[s,s′,x,y], or by its name as F[s,x]."""
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf":
        return False
    if array.shape == law.shape:
        return array.dtype != bool and bool(np.isin(array[law != 0], range(len(law) + 1)).all())
    if array.shape == (len(law), *law.shape):
        return bool(np.allclose(array.sum(axis=1)[law != 0], 1))
    return array.shape == law.shape[:2] and is_next_states_name(name)


def joint_law(law: NDArray[Any], one_hot: NDArray[Any]) -> NDArray[Any]:
    """p[s,x,y,s′] from P[s,x,y] and S[s,s′,x,y], which may also hold probabilities."""
    limits.UNPACKED_BYTES.check(8 * one_hot.size)
    chances = np.moveaxis(one_hot, 1, 3)
    return np.asarray(law[..., None] * (chances != 0 if law.dtype == bool else chances))


def from_zero(
    targets: NDArray[Any], used: NDArray[np.bool_], base: int | None, from_matlab: bool
) -> tuple[NDArray[Any], int]:
    """Next states counted from 0, and what they counted from. Only the `used` entries matter.

    MATLAB's may count from 1. Where they do not show which, the file must say.
    """
    if base is None:
        if not from_matlab or (targets[used] == 0).any():
            base = 0
        elif (targets[used] == len(targets)).any():
            base = 1
        else:
            raise ZeroErrorError(
                "the next states may count from 0 or from 1: add a variable base = 0 or 1"
            )
    return (targets - 1.0 if base else targets), base
