"""The classes of a sparse directed graph."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from zeroerror_support.array_types import Indices, Mask


def classes(states: int, source: Indices, target: Indices) -> tuple[Indices, Mask]:
    """Each state's strongly connected class, and for each class whether no edge leaves it."""
    graph = csr_array((np.ones(len(source), dtype=bool), (source, target)), (states, states))
    count, labels = connected_components(graph, connection="strong")
    closed = np.ones(count, dtype=bool)
    closed[labels[source[labels[source] != labels[target]]]] = False
    return labels, closed
