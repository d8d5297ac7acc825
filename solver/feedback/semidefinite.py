"""Two methods in floats for the semidefinite program of Lovász's ϑ. They only propose.

With n inputs, ϑ is the common value of two programs over positive semidefinite n × n matrices:

    the least t, with a *Gram matrix* that has t − 1 on its diagonal, and −1 at the pairs that
    cannot be confused;
    the greatest sum of the entries of a *weight matrix* that has trace 1, and 0 at the pairs that
    can be confused.

Each method yields ever better `Iterate`s, which need not satisfy those conditions exactly.
`confusable` is the graph's adjacency matrix, with a diagonal that is false.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from zeroerror_support.array_types import Floats, Integers, Mask

_STEPS_PER_ITERATE = 10
_MOST_NEWTON_STEPS = 40
_REMEMBERED_STEPS = 10


class Iterate(NamedTuple):
    """A guess at both matrices, with the work that it took since the guess before."""

    gram: Floats
    weights: Floats
    work: int


def boundary_point(confusable: Mask) -> Iterator[Iterate]:
    """The boundary-point method of Povh, Rendl and Wiegele, with Anderson's acceleration.

    A step costs one eigendecomposition, whatever the number of edges. A symmetric graph takes a
    few dozen steps and a typical one a few hundred, but one with very few or very many edges can
    take thousands.

    The two matrices are the positive and the negative part of one `point`: gram − weights/penalty.
    """
    n = len(confusable)
    penalty = n**-1.5
    point, mixer = -np.eye(n) / (n * penalty), _Anderson(n * n)
    for step in count(1):
        values, vectors = np.linalg.eigh(point)
        root = vectors[:, values < 0] * np.sqrt(-values[values < 0])
        negative = root @ root.T
        positive = point + negative
        gram = np.where(confusable, positive + negative, -1.0)
        np.fill_diagonal(gram, (np.trace(positive + negative) - 1 / penalty) / n)
        if step % _STEPS_PER_ITERATE == 0:
            yield Iterate(gram, negative, _STEPS_PER_ITERATE * _eigenvalue_work(n))

        # The method is fastest when the two parts are of one size. Each change of the penalty
        # makes the acceleration start again, so changes become rare.
        if step % (20 if step <= 100 else 100) == 0:
            ratio = float(np.linalg.norm(negative) / (np.linalg.norm(positive) + 1e-9))
            if not 0.6 < ratio < 1.6:
                ratio = min(max(ratio, 0.1), 10)
                penalty, point = penalty * ratio, positive - negative / ratio
                mixer.forget()
                continue
        point = mixer.next_point(point.ravel(), (gram - negative).ravel()).reshape(n, n)


class _Anderson:
    """Speeds up an iteration x ← g(x), by the mix of its last steps that has the least residual."""

    def __init__(self, size: int) -> None:
        self._residual_changes = np.zeros((_REMEMBERED_STEPS, size))
        self._image_changes = np.zeros((_REMEMBERED_STEPS, size))
        self.forget()

    def forget(self) -> None:
        self._steps = 0
        self._last: tuple[Floats, Floats] | None = None

    def next_point(self, point: Floats, image: Floats) -> Floats:
        """Where to go from `point`, given that the plain iteration would go to `image`."""
        residual, last = image - point, self._last
        self._last = residual, image
        if last is None:
            return image
        last_residual, last_image = last
        if self._steps and np.linalg.norm(residual) > 2 * np.linalg.norm(last_residual):
            self.forget()  # the last mix did harm, so take the plain step in its place
            return last_image
        slot = self._steps % _REMEMBERED_STEPS
        self._residual_changes[slot] = residual - last_residual
        self._image_changes[slot] = image - last_image
        self._steps += 1
        changes = self._residual_changes[: self._steps]
        normal = changes @ changes.T
        damping = 1e-10 * np.trace(normal) + 1e-8 * (residual @ residual) + 1e-300
        mix = np.linalg.solve(normal + damping * np.eye(len(normal)), changes @ residual)
        return np.asarray(image - mix @ self._image_changes[: self._steps])


def equation_count(confusable: Mask) -> int:
    """How many equations the shorter of the two programs has."""
    n, edges = len(confusable), int(confusable.sum()) // 2
    return min(edges + 1, n * (n - 1) // 2 - edges + n - 1)


def newton_work(confusable: Mask) -> int:
    """The work of one step of `interior_point`."""
    m = equation_count(confusable)
    return 3 * _eigenvalue_work(len(confusable)) + m**2 // 60 + m**3 // 100_000


def interior_point(confusable: Mask) -> Iterator[Iterate]:
    """A primal-dual interior-point method, on whichever program has fewer equations.

    It takes about a dozen steps on any graph, but each solves a dense system with a row for each
    equation. So it suits the graphs with very few or very many edges.
    """
    n, work = len(confusable), newton_work(confusable)
    edges, others = np.argwhere(np.triu(confusable)), np.argwhere(np.triu(~confusable, 1))
    if len(edges) + 1 == equation_count(confusable):
        trace_is_one = _Equations(np.ones((1, n)), 1.0, edges, 0.0)
        for weights, gram in _central_path(-np.ones((n, n)), trace_is_one, 1 / n, n):
            yield Iterate(gram, weights, work)
    else:
        diagonal_is_level = _Equations(np.diff(np.eye(n), axis=0), 0.0, others, -1.0)
        for gram, weights in _central_path(np.eye(n) / n, diagonal_is_level, n, 1 / n):
            yield Iterate(gram, weights, work)


class _Equations:
    """Linear equations A(X) = b on a symmetric matrix X.

    Each row of `sums` weighs the diagonal, and must give `total`. The entry at each of the `pairs`
    must be `entry`.
    """

    def __init__(self, sums: Floats, total: float, pairs: Integers, entry: float) -> None:
        self._size = sums.shape[1]
        self._rows = np.append(np.arange(self._size), pairs[:, 0])
        self._columns = np.append(np.arange(self._size), pairs[:, 1])
        blocks = [sparse.csr_array(sums), sparse.eye_array(len(pairs))]
        self._from_entries = sparse.csr_array(sparse.block_diag(blocks))
        self.targets = np.repeat([total, entry], [len(sums), len(pairs)])

    def of(self, matrix: Floats) -> Floats:
        """A(X), for the symmetric part of X."""
        return np.asarray(self._from_entries @ _symmetric(matrix)[self._rows, self._columns])

    def adjoint(self, multipliers: Floats) -> Floats:
        """Aᵀ(y)."""
        matrix = np.zeros((self._size, self._size))
        matrix[self._rows, self._columns] = self._from_entries.T @ multipliers
        return _symmetric(matrix)

    def schur_complement(self, left: Floats, right: Floats) -> Floats:
        """The matrix of y ↦ A(left · Aᵀ(y) · right)."""
        i, j = self._rows, self._columns
        entries = left[:, j][i] * right[:, i][j]
        entries += entries.T.copy()
        entries += left[:, i][i] * right[:, j][j]
        entries += left[:, j][j] * right[:, i][i]
        return np.asarray(self._from_entries @ (self._from_entries @ entries).T / 4)


def _central_path(
    cost: Floats, equations: _Equations, primal_scale: float, dual_scale: float
) -> Iterator[tuple[Floats, Floats]]:
    """Minimise ⟨cost, X⟩ subject to the equations, and yield X with its dual Z = cost − Aᵀ(y).

    Both start as multiples of the identity. It ends when floats can go no finer.
    """
    identity = np.eye(len(cost))
    x, y, z = primal_scale * identity, np.zeros(len(equations.targets)), dual_scale * identity
    for _ in range(_MOST_NEWTON_STEPS):
        try:
            x, y, z = _newton_step(cost, equations, x, y, z)
        except linalg.LinAlgError:
            return
        yield x, z


def _newton_step(
    cost: Floats, equations: _Equations, x: Floats, y: Floats, z: Floats
) -> tuple[Floats, Floats, Floats]:
    """Mehrotra's predictor and corrector, in the direction of Helmberg, Kojima and Monteiro."""
    z_inverse = _symmetric(np.linalg.inv(z).astype(float))
    schur = equations.schur_complement(x, z_inverse)
    factor = linalg.cho_factor(schur.T, overwrite_a=True, check_finite=False)
    dual_error = cost - equations.adjoint(y) - z

    def direction(aim: Floats) -> tuple[Floats, Floats, Floats]:
        """The step that meets all equations, and makes X·Z equal `aim` to first order."""
        unmet = equations.targets - equations.of((aim - x @ dual_error) @ z_inverse)
        dy = linalg.cho_solve(factor, unmet, check_finite=False)
        dz = dual_error - equations.adjoint(dy)
        return _symmetric((aim - x @ dz) @ z_inverse) - x, dy, dz

    dx, _, dz = direction(np.zeros_like(x))
    gap = np.vdot(x, z)
    predicted_gap = np.vdot(x + _step_size(x, dx) * dx, z + _step_size(z, dz) * dz)
    centre = (predicted_gap / gap) ** 2 * gap / len(x)
    dx, dy, dz = direction(centre * np.eye(len(x)) - dx @ dz)
    dual_step = _step_size(z, dz)
    return x + _step_size(x, dx) * dx, y + dual_step * dy, z + dual_step * dz


def _step_size(matrix: Floats, change: Floats) -> float:
    """The whole step if the matrix stays well inside the cone, or else most of the way out."""
    least = linalg.eigh(change, matrix, eigvals_only=True, subset_by_index=(0, 0))[0]
    return 0.95 / max(-float(least), 0.95)


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def _eigenvalue_work(n: int) -> int:
    """About the microseconds of a step of `boundary_point`."""
    return 100 + n**2 // 10 + n**3 // 4000
