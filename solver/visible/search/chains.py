"""Sparse Markov chains: their communicating classes, and the values of a reward."""

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import connected_components, reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, gmres, splu

from zeroerror_support.array_types import Floats, Indices, Mask
from zeroerror_support.compiling import compiled

_DIRECT_WORK = 2e9
_DIRECT_BAND = 600


def classes(states: int, source: Indices, target: Indices) -> tuple[Indices, Mask]:
    """Each state's strongly connected class, and for each class whether no edge leaves it."""
    graph = csr_array((np.ones(len(source), dtype=bool), (source, target)), (states, states))
    count, labels = connected_components(graph, connection="strong")
    closed = np.ones(count, dtype=bool)
    closed[labels[source[labels[source] != labels[target]]]] = False
    return labels, closed


def values(source: Indices, target: Indices, chance: Floats, reward: Floats, leak: float) -> Floats:
    """Solve v = reward + (1 − leak)·Pv, up to a constant. P has a `chance` on each edge.

    Chains shaped like paths, rings and grids mix slowly but have sparse LU factors, so they are
    solved directly. Chains like random graphs would fill the factors in, but mix fast, so GMRES
    solves them, to a few digits. Its preconditioner is the incomplete factorisation ILU(0), which
    is exact along any long path. SciPy's `spilu` would take quadratic time on a random graph.
    """
    states = len(reward)
    moves = csr_array((chance * (1 - leak), (source, target)), (states, states))
    matrix = csr_array(eye_array(states, format="csr") - moves)
    order = reverse_cuthill_mckee(matrix)
    places = np.argsort(order).astype(np.int32)
    if _factors_cheaply(states, places[source], places[target]):
        return np.asarray(splu(matrix.tocsc()).solve(reward), dtype=np.float64)

    matrix = matrix[order][:, order]
    matrix.sort_indices()
    factor = matrix.data.copy()
    diagonal = _incomplete_lu(matrix.indptr, matrix.indices, factor)

    def precondition(vector: Floats) -> Floats:
        return _substitute(matrix.indptr, matrix.indices, factor, diagonal, vector.copy())

    def product(vector: Floats) -> Floats:
        preconditioned = precondition(vector)
        pin = preconditioned.mean()  # settles the free constant
        return np.asarray(matrix @ preconditioned + pin)

    system = LinearOperator(matrix.shape, matvec=product, dtype=np.float64)
    found, _ = gmres(system, reward[order], rtol=1e-4, restart=100, maxiter=5)
    return precondition(found)[places]


def _factors_cheaply(states: int, source: Indices, target: Indices) -> bool:
    """Whether LU factors are cheap, judged by the matrix's envelope, which holds all fill-in."""
    first = np.arange(states)
    np.minimum.at(first, np.maximum(source, target), np.minimum(source, target))
    front = np.cumsum(np.bincount(first, minlength=states) - 1.0)
    return bool((front**2).sum() <= max(_DIRECT_WORK, _DIRECT_BAND**2 * states))


@compiled
def _incomplete_lu(starts: Indices, columns: Indices, entries: Floats) -> Indices:
    """Overwrite a CSR matrix with its ILU(0) factors. Returns the place of each row's diagonal."""
    diagonal = np.empty_like(starts)
    place = np.full(len(starts), -1)
    for row in range(len(starts) - 1):
        for at in range(starts[row], starts[row + 1]):
            place[columns[at]] = at
        diagonal[row] = place[row]
        for at in range(starts[row], diagonal[row]):
            above = columns[at]
            entries[at] /= entries[diagonal[above]]
            for other in range(diagonal[above] + 1, starts[above + 1]):
                if place[columns[other]] >= starts[row]:
                    entries[place[columns[other]]] -= entries[at] * entries[other]
    return diagonal


@compiled
def _substitute(
    starts: Indices, columns: Indices, entries: Floats, diagonal: Indices, vector: Floats
) -> Floats:
    """Overwrite the vector with (LU)⁻¹ times it, by forward and back substitution."""
    for row in range(len(vector)):
        for at in range(starts[row], diagonal[row]):
            vector[row] -= entries[at] * vector[columns[at]]
    for row in range(len(vector) - 1, -1, -1):
        for at in range(diagonal[row] + 1, starts[row + 1]):
            vector[row] -= entries[at] * vector[columns[at]]
        vector[row] /= entries[diagonal[row]]
    return vector
