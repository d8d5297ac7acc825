"""Arrays in .npy, .npz and .mat files. Nothing is ever unpickled."""

import io
import math
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from channel_io.containers.contents import Variables
from channel_io.containers.guards import checked_sparse, open_zip, parsing
from channel_io.containers.matlab import load_variables
from channel_model.channel import Channel
from channel_model.sources.array import to_array
from zeroerror_support import limits
from zeroerror_support.numerals import exact
from zeroerror_support.outputs import replacing

LABELS = ("states", "inputs", "outputs")

_SPARSE_PARTS = {"indptr", "row", "coords", "offsets"}


def read_npy(data: bytes, path: Path) -> Variables:
    """One array."""
    with parsing(path, ".npy file"):
        return Variables({"": _plain_array(data)}, is_array_file=True)


def read_npz(data: bytes, path: Path) -> Variables:
    """Named arrays, as `numpy.savez` writes them, or a matrix from `scipy.sparse.save_npz`."""
    with parsing(path, ".npz file"):
        archive = open_zip(data)
        found = {n.removesuffix(".npy"): _plain_array(archive.read(n)) for n in archive.namelist()}
        if {"format", "shape", "data"} <= found.keys() and found.keys() & _SPARSE_PARTS:
            from scipy.sparse import load_npz

            return Variables({"": checked_sparse(load_npz(cast(Any, io.BytesIO(data))))})
    return Variables(found, is_array_file=True)


def read_mat(data: bytes, path: Path) -> Variables:
    """A MATLAB workspace."""
    with parsing(path, "MATLAB file"):
        return Variables(load_variables(data), is_array_file=True, from_matlab=True)


def write_arrays(channel: Channel, path: Path) -> None:
    """Write p, the labels, and the exact probabilities behind p's floats, as .npz or .mat."""
    law, order = to_array(channel)
    texts = {kind: getattr(channel, kind) for kind in LABELS}
    if channel.probabilities is not None:
        texts["fractions"] = [exact(chance) for chance in channel.probabilities[order]]
    numbers: dict[str, Any] = {"p": law} | (
        {"is_constraint": True} if channel.is_constraint else {}
    )
    with replacing(path) as file:
        if path.suffix.lower() == ".npz":
            arrays: dict[str, Any] = {name: np.array(text) for name, text in texts.items()}
            np.savez_compressed(file, **numbers, **arrays)
        else:
            from scipy.io import savemat

            cells = {name: np.array(text, dtype=object) for name, text in texts.items()}
            savemat(cast(Any, file), numbers | cells, do_compression=True)


def _plain_array(data: bytes) -> NDArray[Any]:
    stream, layout = io.BytesIO(data), np.lib.format
    is_first = layout.read_magic(stream) == (1, 0)
    shape, _, dtype = (layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0)(
        stream
    )
    if dtype.hasobject:
        raise ValueError("it holds pickled Python objects, which are never loaded")
    limits.UNPACKED_BYTES.check(math.prod(size or 1 for size in shape) * (dtype.itemsize or 1))
    array = np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
    if dtype.kind == "U":  # NumPy does not check that its text is Unicode
        array.astype(dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
    elif dtype.kind == "V":
        raise ValueError("it holds records, not numbers or labels")
    return array
