"""The values of a reward on a sparse Markov chain.

Chains shaped like paths, rings and grids mix slowly but factor cheaply, so they are solved
directly. Tangled ones would fill a factor in, but mix fast, so GMRES solves them. Its guide is a
factor with no fill, which is exact along any long path attached to the tangle. (SciPy's `spilu`
takes time quadratic in the size of a tangle.)
"""

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import LinearOperator, gmres, splu

from zeroerror_support.array_types import Floats, Indices
from zeroerror_support.compiling import compiled

_DIRECT_WORK = 2e9
_DIRECT_BAND = 600


def values(source: Indices, target: Indices, chance: Floats, reward: Floats, leak: float) -> Floats:
    """Solve v = reward + (1 − leak)·Pv up to a constant; on a large tangle, to a few digits."""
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
    diagonal = _factor_without_fill(matrix.indptr, matrix.indices, factor)

    def guide(vector: Floats) -> Floats:
        return _substitute(matrix.indptr, matrix.indices, factor, diagonal, vector.copy())

    def product(vector: Floats) -> Floats:
        guided = guide(vector)
        return np.asarray(matrix @ guided + guided.mean())  # the mean pins the free constant

    system = LinearOperator(matrix.shape, matvec=product, dtype=np.float64)
    found, _ = gmres(system, reward[order], rtol=1e-4, restart=100, maxiter=5)
    return guide(found)[places]


def _factors_cheaply(states: int, source: Indices, target: Indices) -> bool:
    """Bound the work of a factor by the envelope of the matrix in this order."""
    first = np.arange(states)
    np.minimum.at(first, np.maximum(source, target), np.minimum(source, target))
    front = np.cumsum(np.bincount(first, minlength=states) - 1.0)
    return bool((front**2).sum() <= max(_DIRECT_WORK, _DIRECT_BAND**2 * states))


@compiled
def _factor_without_fill(starts: Indices, columns: Indices, entries: Floats) -> Indices:
    """Overwrite the entries with L and U, and return where each row's diagonal is."""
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
    for row in range(len(vector)):
        for at in range(starts[row], diagonal[row]):
            vector[row] -= entries[at] * vector[columns[at]]
    for row in range(len(vector) - 1, -1, -1):
        for at in range(diagonal[row] + 1, starts[row + 1]):
            vector[row] -= entries[at] * vector[columns[at]]
        vector[row] /= entries[diagonal[row]]
    return vector
