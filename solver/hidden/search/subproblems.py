"""The linear programs that look one use of the channel ahead.

Fix a pool of vectors. The vectors that one use can *make* from them are those whose parts meet the
system's inequalities at a factor of 1, with some mixes of the pool. They form a polytope, and the
search asks two things about it:

    best      Which vector in it is worth most at a given price? This is the pricing problem.
    stretch   What is the greatest multiple of a given direction that some vector in it covers?

The dual solution of either gives a price after each output, which is the opponent's best *reply*.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from scipy.sparse import block_array, csr_array

from solver.hidden.search.plans import Mixes
from solver.hidden.search.systems import System
from solver.hidden.search.work import WorkMeter
from solver.lp.highs import WARM_STARTS, LinearProgram, Optimum, SparseRows
from zeroerror_support.array_types import Floats

COMPILE_AFTER = 2_500_000
"""The work after which loading Numba is likely to save time."""

MOST_DENSE_ROWS = 120
"""Past this many rows, HiGHS's sparse factors beat a dense tableau."""

_FILL = 1e-5  # a small price on every belief, so that an answer leaves no room unused
_BATCH = 256
_HIGHS_OPTIONS = {
    **WARM_STARTS,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_PRIMAL_SIMPLEX = {"simplex_strategy": 4}
_MOST_PIVOTS_A_ROW = 20

Blocks = list[list[csr_array | Floats | None]]
"""A matrix by its blocks, with None for zeros."""


class MeteredProgram(LinearProgram):
    """A program in HiGHS whose work is counted. `primal` chooses the primal simplex method."""

    def __init__(self, blocks: Blocks, meter: WorkMeter, primal: bool = False) -> None:
        matrix = csr_array(block_array(cast(Any, blocks), format="csr"))  # the stubs take no mix
        height, width = matrix.shape
        self._meter = meter
        self._pivot_work = 2 + height / 40 + (width + matrix.nnz / 4) / 100
        meter.charge(300 + matrix.nnz / 10)
        rows = SparseRows(width, matrix.indptr, matrix.indices, matrix.data)
        super().__init__(rows, {**_HIGHS_OPTIONS, **(_PRIMAL_SIMPLEX if primal else {})})

    def maximise(self, gains: Floats, limits: Floats) -> Optimum | None:
        """The optimum under matrix·x ≤ limits, clipped at 0, or None if HiGHS finds none."""
        self.set_gains(gains)
        self.bound_rows(limits)
        affordable = int(self._meter.left / self._pivot_work) + 1
        found = self.solve(min(affordable, _MOST_PIVOTS_A_ROW * len(limits)))
        self._meter.charge(150 + (self.pivots + 10) * self._pivot_work)
        if found is None:
            return None
        return found._replace(point=np.maximum(found.point, 0), prices=np.maximum(found.prices, 0))


class Solutions(NamedTuple):
    """The solutions of some subproblems, one in each row. A row of zeros is one that failed.

    Attributes:
        parts: The parts of the vector that was made.
        reach: The multiple of the direction that it covers, or 0 if no direction was given.
        mixes: Its mixes, which spend at most 1 from each budget.
        duals: The prices of the system's rows, then its budgets, then the direction's beliefs.
    """

    parts: Floats
    reach: Floats
    mixes: Mixes
    duals: Floats

    def replies(self, system: System) -> csr_array:
        """The price of each belief after each output, at row `subproblem·outputs + output`."""
        prices = csr_array(self.duals[:, : system.rows]) @ system.offer
        return csr_array(prices.reshape((-1, system.beliefs)))


class Subproblems:
    """The subproblems of one pool of vectors, solved to within `precision`."""

    def __init__(self, system: System, vectors: Floats, meter: WorkMeter, precision: float) -> None:
        self.system, self.vectors, self.meter, self.precision = system, vectors, meter, precision
        self.height = system.rows + system.budgets + system.beliefs
        self._program: MeteredProgram | None = None

    def best(self, prices: Floats) -> Solutions:
        """For each row of prices, the vector that one use can make and that is worth most."""
        return self._solve(prices / prices.max(axis=1, keepdims=True), np.zeros_like(prices))

    def stretch(self, directions: Floats) -> Solutions:
        """For each direction, the vector that one use can make and that reaches furthest."""
        lengths = directions.max(axis=1)
        found = self._solve(np.zeros_like(directions), directions / lengths[:, None])
        return found._replace(reach=found.reach / lengths)

    def _solve(self, prices: Floats, directions: Floats) -> Solutions:
        """Solve small subproblems in the kernel once it is worth loading, and others in HiGHS."""
        gains = np.ascontiguousarray((prices + _FILL / self.system.beliefs) @ self.system.owners)
        dense = self.meter.used > COMPILE_AFTER and self.height <= MOST_DENSE_ROWS
        solve, batch = (self._in_kernel, _BATCH) if dense else (self._in_highs, 1)
        pieces = []
        for first in range(0, len(gains), batch):
            piece = solve(gains[first : first + batch], directions[first : first + batch])
            mixes = piece.mixes._replace(source=piece.mixes.source + first)
            pieces.append(piece._replace(mixes=mixes))
        parts, reach, all_mixes, duals = zip(*pieces, strict=True)
        mixes = Mixes.joined(list(all_mixes))
        return Solutions(np.vstack(parts), np.concatenate(reach), mixes, np.vstack(duals))

    def _in_kernel(self, gains: Floats, directions: Floats) -> Solutions:
        from solver.hidden.search.kernel import solve_programs

        system, size = self.system, len(self.vectors)
        no_budget = np.zeros((system.budgets, gains.shape[1]))
        fixed = np.vstack([system.need.toarray(), no_budget, -system.owners.toarray()]).T.copy()
        offer = system.offer.T.toarray()
        column, row = np.nonzero(offer)
        offers = np.column_stack([column // system.beliefs, row, column % system.beliefs])
        found, duals, mixed, weights, pivots, pricings = solve_programs(
            fixed,
            offers,
            offer[column, row],
            system.rows + system.budget,
            self.vectors.T.copy(),
            gains,
            np.ascontiguousarray(directions),
            self.precision,
        )
        pricing_work = size * (len(offers) + 8 * system.outputs) / 11_000
        self.meter.charge(600 + pivots * self.height**2 / 1000 + pricings * pricing_work)
        source, place = np.nonzero(weights)
        output, target = np.divmod(mixed[source, place], size)
        mixes = Mixes(source, output, target, weights[source, place])
        return Solutions(found[:, :-1], found[:, -1], mixes, duals)

    def _in_highs(self, gains: Floats, directions: Floats) -> Solutions:
        """Solve one subproblem, in a form that has the same matrix for all of them.

        Every budget is a variable t, in place of 1. `best` keeps t ≤ 1. `stretch` finds the least t
        with which the direction itself is covered, and divides the solution by that t.
        """
        system, parts, stretching = self.system, gains.shape[1], bool(directions.any())
        self._program = self._program or MeteredProgram(self._matrix(), self.meter)
        limits = np.zeros(self.height + 1)
        limits[-1 - system.beliefs :] = *-directions[0], np.inf if stretching else 1
        found = self._program.maximise(np.append(gains[0], -float(stretching)), limits)
        point, duals, reach = np.zeros(parts + 1), np.zeros(self.height + 1), 0.0
        if found is not None and (t := float(found.point[parts])) > 0:
            point, duals, reach = found.point / t, found.prices, stretching / t
        (used,) = np.nonzero(point[parts + 1 :])
        output, target = np.divmod(used, len(self.vectors))
        mixes = Mixes(np.zeros_like(used), output, target, point[parts + 1 + used])
        return Solutions(point[None, :parts], np.array([reach]), mixes, duals[None, :-1])

    def _matrix(self) -> Blocks:
        """Columns: parts, t, mixes. Rows: the system's, budgets, the direction's, and t's limit."""
        system, size = self.system, len(self.vectors)
        self.meter.charge(2000 + size * system.offer.nnz / 20)
        offered, spending = system.mix_columns(self.vectors)
        return [
            [system.need, None, -offered],
            [None, -np.ones((system.budgets, 1)), spending],
            [-system.owners, None, None],
            [None, np.ones((1, 1)), None],
        ]
