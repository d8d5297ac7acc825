"""What named arrays mean: find the channel among them, and hand it to the reader of its form."""

from typing import Any

import numpy as np

from channel_io.containers.contents import Edge, Network, Variables
from channel_io.meanings.array_kinds import is_binary, is_law, is_numeric
from channel_io.meanings.companions import Companions
from channel_io.meanings.doubts import SQUARE_DOUBT
from channel_io.meanings.laws import law_channel
from channel_io.meanings.matrices import matrix_channel
from channel_io.meanings.matrix import Matrix
from channel_io.meanings.networks import network_channel
from channel_io.meanings.trellis import find_trellises, trellis_channel
from channel_io.meanings.workspace import choose_variable
from channel_io.reading import Reading
from channel_model.channel import Channel
from zeroerror_support.errors import ZeroErrorError


@np.errstate(invalid="ignore", over="ignore")  # any array may hold NaN or infinity
def variables_channel(variables: Variables, reading: Reading) -> Channel:
    """The channel, with a note of the variables that it was made from."""
    arrays, trellises = variables.arrays, find_trellises(variables.arrays)
    name, by_convention = choose_variable(arrays, trellises, reading)
    array, companions = arrays[name], Companions(arrays, name)
    _require_numbers(name, array)
    is_marked = companions.texts("is_constraint") in (["True"], ["1"])
    if name in trellises:
        outputs = companions.take(trellises[name])
        channel = trellis_channel(array, outputs, companions, variables.from_matlab, reading)
    elif array.ndim > 2:
        channel = law_channel(array, companions, variables.from_matlab, reading)
    else:
        is_settled = by_convention and variables.is_array_file and isinstance(array, np.ndarray)
        channel = _matrix_channel(array, companions, is_settled, reading)
    if reading.has_meaning:
        companions.tell(reading)
    return channel.annotated(is_constraint=True) if is_marked and not reading.read_as else channel


def _require_numbers(name: str, array: Any) -> None:
    dimensions = (2, 3, 4) if isinstance(array, np.ndarray) else (2,)
    if array.ndim not in dimensions or 0 in array.shape or not is_numeric(array):
        raise ZeroErrorError(
            f"{name or 'it'} is an array of {array.dtype} with shape {array.shape}, but a channel "
            "is real numbers: a matrix, P[s,x,y] with next states, or p[s,x,y,s′]"
        )


def _matrix_channel(
    array: Any, companions: Companions, is_settled: bool, reading: Reading
) -> Channel:
    """By convention, an array file's matrix is a channel if `from_array` would take it as one."""
    targets = companions.next_states()
    if targets and companions.others[targets].shape == array.shape:
        reading.warn(f"{targets} is ignored: with next states, each state needs its own matrix")
    if reading.read_as in ("graph", "constraint"):
        return _nodes_channel(array, companions, reading)
    if is_settled and is_law(array):
        is_square = len(array) == array.shape[1] > 1
        if reading.read_as is None and is_square and is_binary(array):
            reading.warn(f"this matrix {SQUARE_DOUBT}: without --as, it is taken as a channel")
        return law_channel(array, companions, False, reading)
    matrix = Matrix.of_array(array)._replace(
        row_labels=companions.labels("inputs", array.shape[0]),
        column_labels=companions.labels("outputs", array.shape[1]),
    )
    if (allowed := companions.mask(array.shape[:1], reading)) is not None:
        matrix = matrix.only(allowed[matrix.row])
    return matrix_channel(matrix, reading)


def _nodes_channel(array: Any, companions: Companions, reading: Reading) -> Channel:
    """A matrix whose rows are nodes or states. Two columns of them are a list of edges."""
    matrix = Matrix.of_array(array)
    if matrix.shape[1] == 2 != matrix.shape[0] and matrix.is_whole and (matrix.values > 0).all():
        nodes, ends = np.unique(matrix.dense(), return_inverse=True)
        edges = [Edge(source, target) for source, target in ends.reshape(-1, 2).tolist()]
        network = Network("an array of edges", list(map(int, nodes)), edges, directed=None)
        return network_channel(network, reading)
    if companions.called("allowed"):
        raise ZeroErrorError(f"a mask of allowed inputs does not apply to --as {reading.read_as}")
    kind = "states" if reading.read_as == "constraint" else "inputs"
    rows = companions.labels(kind, matrix.shape[0])
    has_symbols = reading.read_as == "constraint" and (matrix.values == -1).any()
    columns = companions.labels("inputs", matrix.shape[1]) if has_symbols else None
    return matrix_channel(matrix._replace(row_labels=rows, column_labels=columns), reading)
