"""Linear programs in floats, by the simplex method of HiGHS. No other module imports HiGHS.

Its answers hold only to within a tolerance, so callers treat them as proposals.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, Self

import highspy
import numpy as np
from numpy.typing import NDArray

from solver.lp.interruptible import Heartbeat, no_heartbeat, run_interruptibly
from zeroerror_support.array_types import Floats
from zeroerror_support.errors import ZeroErrorError

Options = Mapping[str, bool | int | float | str]
"""Settings of HiGHS, under its own names."""

WARM_STARTS: Options = {"presolve": "off", "simplex_scale_strategy": 0}
"""For a program that is scaled already, and solved many times. Presolve would lose its basis."""

QUICK_ENTRIES = 4000
"""HiGHS solves a program with at most so many entries in about a second at worst."""


class SparseRows(NamedTuple):
    """A matrix of `width` columns. Row r has the items from `starts[r]` up to `starts[r + 1]`."""

    width: int
    starts: NDArray[np.integer]
    columns: NDArray[np.integer]
    entries: Floats

    @classmethod
    def of_groups(cls, groups: Sequence[Collection[int]], width: int) -> Self:
        """The matrix with a row for each group, which has a 1 in the column of each member."""
        members = np.array([x for group in groups for x in group], dtype=np.int32)
        return cls(width, np.cumsum([0, *map(len, groups)]), members, np.ones(len(members)))


class Optimum(NamedTuple):
    """An optimal point x, the price (dual value) of each row, and each row's value in matrix·x."""

    point: Floats
    prices: Floats
    loads: Floats


class LinearProgram:
    """Maximise gains·x, with bounds on x and on each row of matrix·x.

    The gains and the bounds may change between solves, and each solve starts from the last basis.
    At first the gains are 0, and the only bounds are x ≥ 0.

    Args:
        matrix: The rows.
        options: Settings of HiGHS.
        heartbeat: If one is given, a large program is solved on another thread, so that Ctrl-C can
            end it. A caller that limits the pivots to a short time needs none.
    """

    def __init__(
        self, matrix: SparseRows, options: Options, heartbeat: Heartbeat | None = None
    ) -> None:
        height, width, entries = len(matrix.starts) - 1, matrix.width, len(matrix.entries)
        self._rows = np.arange(height, dtype=np.int32)
        self._columns = np.arange(width, dtype=np.int32)
        self._heartbeat = heartbeat if entries > QUICK_ENTRIES else None
        self.pivots = 0  # of the latest solve
        self._highs = highs = highspy.Highs()
        for option, value in {"output_flag": False, "solver": "simplex", **options}.items():
            highs.setOptionValue(option, value)
        # HiGHS swallows what a callback raises, so it may have one only off the main thread.
        highs.HandleUserInterrupt = self._heartbeat is not None
        highs.addVars(width, np.zeros(width), np.full(width, np.inf))
        free = np.full(height, np.inf)
        highs.addRows(
            height, -free, free, entries, matrix.starts[:-1], matrix.columns, matrix.entries
        )

    def set_gains(self, gains: Floats) -> None:
        """Change the gains of the first `len(gains)` variables."""
        self._highs.changeColsCost(len(gains), self._columns[: len(gains)], -gains)

    def bound_rows(self, most: Floats, least: Floats | None = None) -> None:
        """Require least ≤ matrix·x ≤ most."""
        least = np.full(len(most), -np.inf) if least is None else least
        self._highs.changeRowsBounds(len(most), self._rows, least, most)

    def bound_variables(self, least: Floats, most: Floats) -> None:
        """Require least ≤ x ≤ most."""
        self._highs.changeColsBounds(len(most), self._columns, least, most)

    def start_from(self, other: "LinearProgram") -> None:
        """Take the basis of another program of the same shape."""
        self._highs.setBasis(other._highs.getBasis())  # noqa: SLF001 - of this same class

    def solve(self, most_pivots: int = highspy.kHighsIInf) -> Optimum | None:
        """The optimum, or None if HiGHS finds none, in which case it forgets its basis."""
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", most_pivots)
        if self._heartbeat is None:
            highs.run()
        else:
            run_interruptibly(highs.run, highs.cancelSolve, self._heartbeat)
        status, counted = highs.getInfoValue("simplex_iteration_count")
        self.pivots = counted if status == highspy.HighsStatus.kOk else len(self._rows)  # a guess
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()
            return None
        found = highs.getSolution()
        point, loads = np.array(found.col_value), np.array(found.row_value)
        return Optimum(point, np.negative(found.row_dual), loads)

    def tight(self) -> list[int]:
        """The constraints that the basis holds tight: r for row r, and ~x for variable x."""
        names = np.append(self._rows, ~self._columns)
        basic = self._highs.getBasicVariables()[1]  # HiGHS names row r as ~r, and variable x as x
        return list(names[~np.isin(names, ~basic)].tolist())


class Packing(NamedTuple):
    """An optimal point of a packing program, and for each group its price and its room left."""

    point: Floats
    prices: Floats
    room: Floats


def solve_packing(
    groups: SparseRows, quotas: Floats, heartbeat: Heartbeat = no_heartbeat
) -> Packing:
    """Maximise Σu subject to groups·u ≤ quotas. No single input may carry more than about 1."""
    zoom = 2.0**14  # HiGHS's tolerances are absolute, so larger quotas make them finer
    options = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10}
    limits = np.minimum(quotas, 2 * groups.width) * zoom
    program = LinearProgram(groups, options, heartbeat)
    program.set_gains(np.ones(groups.width))
    program.bound_rows(limits)
    found = program.solve()
    if found is None:
        raise ZeroErrorError("HiGHS found no optimum of a state's linear program")
    return Packing(found.point / zoom, found.prices, (limits - found.loads) / zoom)
