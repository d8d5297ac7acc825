"""A compiled simplex method for the subproblems, which have few rows and thousands of columns.

The origin is feasible, so the primal method starts there, on a dense tableau. A vector's column
enters the tableau only once the duals show that it would gain, so a pivot costs the same however
large the pool is. HiGHS pays for every column in every pivot, and the benchmark's `hidden_simplex`
compares the two. Every step stays feasible: a program that is cut short gives a weaker answer, and
not a wrong one.
"""

import numpy as np

from zeroerror_support.array_types import Floats, Integers
from zeroerror_support.compiling import compiled, inlined

_PERTURBATION = 1e-9
"""Nearly every row has 0 on its right, and unequal amounts of about this size break the ties."""

_PERTURBED, _TRUE, _FIRST_SLACK = 0, 1, 2
"""The tableau starts with the right-hand side, perturbed and true, and then the slacks."""

_LEAST_PIVOT = 1e-8
_LEAST_GAIN = 1e-11


@compiled
def solve_programs(
    fixed: Floats,
    offers: Integers,
    amounts: Floats,
    budget_row: Integers,
    by_belief: Floats,
    prices: Floats,
    directions: Floats,
    precision: float,
) -> tuple[Floats, Floats, Integers, Floats, int, int]:
    """Solve a subproblem for each row of `prices` and of `directions`.

    Args:
        fixed: The column of each part, stored as a row.
        offers: A row (output, row, belief) for each entry of the system's offer, sorted.
        amounts: The values of those entries.
        budget_row: The row of each output's budget.
        by_belief: The pool, with a column for each vector.
        prices: What each part is worth.
        directions: The direction to stretch in, or zeros.
        precision: The least gain for which a vector enters the tableau.

    Returns:
        The parts with the stretch after them, the duals, each row's basic mix as
        `output·vectors + vector` or −1, its weight, and the counts of pivots and of pricings.
    """
    (parts, rows), vectors, programs = fixed.shape, by_belief.shape[1], len(prices)
    first_part, start = _FIRST_SLACK + rows, _first_tableau(fixed, budget_row)
    first_mix = len(start)
    found, duals = np.zeros((programs, parts + 1)), np.zeros((programs, rows))
    mixed, weights = np.full((programs, rows), -1), np.zeros((programs, rows))
    tableau = np.zeros((first_mix + 8 * rows + len(budget_row), rows + 1))
    names, basis = np.zeros(len(tableau), dtype=np.int64), np.zeros(rows, dtype=np.int64)
    scores = np.zeros(vectors)
    pivots = pricings = 0
    for k in range(programs):
        _pose(tableau, start, prices[k], directions[k])
        for row in range(rows):
            basis[row] = _FIRST_SLACK + row

        width, steps = first_mix, 1
        for _ in range(4 * rows):
            if steps == 0 or width + len(budget_row) > len(tableau):
                break
            width = _add_columns(
                tableau, width, names, offers, amounts, budget_row, by_belief, scores, precision
            )
            steps = _optimise(tableau, width, basis)
            pivots, pricings = pivots + steps, pricings + 1

        for row in range(rows):
            duals[k, row] = max(tableau[_FIRST_SLACK + row, rows], 0.0)
            if basis[row] >= first_mix:
                mixed[k, row], weights[k, row] = names[basis[row]], max(tableau[_TRUE, row], 0.0)
            elif basis[row] >= first_part:
                found[k, basis[row] - first_part] = max(tableau[_TRUE, row], 0.0)
    return found, duals, mixed, weights, pivots, pricings


@inlined
def _first_tableau(fixed: Floats, budget_row: Integers) -> Floats:
    """The columns that every program has: right-hand sides, slacks, parts, and the stretch.

    Each column is stored as a row, and ends with its entry in the objective.
    """
    parts, rows = fixed.shape
    start = np.zeros((_FIRST_SLACK + rows + parts + 1, rows + 1))
    for row in range(rows):
        start[_FIRST_SLACK + row, row] = 1.0
        start[_PERTURBED, row] = _PERTURBATION * (1 + (row * 0.618034) % 1)
        for part in range(parts):
            start[_FIRST_SLACK + rows + part, row] = fixed[part, row]
    for row in budget_row:
        start[_PERTURBED, row] = start[_TRUE, row] = 1.0
    return start


@inlined
def _pose(tableau: Floats, start: Floats, prices: Floats, direction: Floats) -> None:
    """Reset the tableau, to maximise the parts' worth, plus the stretch if there is a direction."""
    rows, stretch = start.shape[1] - 1, len(start) - 1
    for column in range(len(start)):
        for row in range(rows + 1):
            tableau[column, row] = start[column, row]
    for part in range(len(prices)):
        tableau[_FIRST_SLACK + rows + part, rows] = -prices[part]
    for belief in range(len(direction)):
        tableau[stretch, rows - len(direction) + belief] = direction[belief]
        if direction[belief] > 0:
            tableau[stretch, rows] = -1.0


@inlined
def _add_columns(
    tableau: Floats,
    width: int,
    names: Integers,
    offers: Integers,
    amounts: Floats,
    budget_row: Integers,
    by_belief: Floats,
    scores: Floats,
    precision: float,
) -> int:
    """Add each output's best vector to the tableau, if it would gain. Returns the new width."""
    objective, last = tableau.shape[1] - 1, 0
    while last < len(offers):
        first, output = last, offers[last, 0]
        scores[:] = 0.0
        while last < len(offers) and offers[last, 0] == output:
            price = amounts[last] * tableau[_FIRST_SLACK + offers[last, 1], objective]
            entries = by_belief[offers[last, 2]]
            if price > 0:
                for j in range(len(scores)):
                    scores[j] += price * entries[j]
            last += 1
        best, most = -1, tableau[_FIRST_SLACK + budget_row[output], objective] + precision
        for j in range(len(scores)):
            if scores[j] > most:
                best, most = j, scores[j]
        if best >= 0:  # the slacks' columns are the inverse of the basis
            for row in range(objective + 1):
                tableau[width, row] = tableau[_FIRST_SLACK + budget_row[output], row]
            for entry in range(first, last):
                offered, slack = by_belief[offers[entry, 2], best], _FIRST_SLACK + offers[entry, 1]
                _subtract(tableau[width], amounts[entry] * offered, tableau[slack])
            names[width] = output * len(scores) + best
            width += 1
    return width


@inlined
def _optimise(tableau: Floats, width: int, basis: Integers) -> int:
    """Pivot until none of the first `width` columns gains. Returns the number of pivots."""
    rows = len(basis)
    for step in range(4 * rows):
        entering, gain = -1, _LEAST_GAIN
        for column in range(_FIRST_SLACK, width):
            if -tableau[column, rows] > gain:
                entering, gain = column, -tableau[column, rows]
        if entering < 0:
            return step
        along = tableau[entering]
        leaving = _leaving(tableau[_PERTURBED], along)
        if leaving < 0:
            return step
        for column in range(width):
            if column != entering and tableau[column, leaving] != 0:
                share = tableau[column, leaving] / along[leaving]
                _subtract(tableau[column], share, along)
                tableau[column, leaving] = share
        along[:] = 0.0
        along[leaving], basis[leaving] = 1.0, entering
    return 4 * rows


@inlined
def _leaving(room: Floats, along: Floats) -> int:
    """Harris's ratio test: of the rows that run out at about the same step, the largest pivot."""
    longest = np.inf
    for row in range(len(along) - 1):
        if along[row] > _LEAST_PIVOT:
            longest = min(longest, (max(room[row], 0.0) + _PERTURBATION / 100) / along[row])
    leaving, largest = -1, _LEAST_PIVOT
    for row in range(len(along) - 1):
        if along[row] > largest and room[row] <= longest * along[row]:
            leaving, largest = row, along[row]
    return leaving


@inlined
def _subtract(column: Floats, times: float, other: Floats) -> None:
    """Take a multiple of another column from a column."""
    for row in range(len(column)):
        column[row] -= times * other[row]
