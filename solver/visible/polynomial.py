"""The minimal polynomial of λ = 2^C₀, proved exactly.

Let T be one step of the dynamic program. A dual solution z of each state's program, a *cover*,
gives a non-negative rational matrix M(s,s′) = Σᵧ z(y,s′) with T(w) ≤ Mw for every w.

So λ is at most the Perron root μ of any closed class of M. To show λ ≥ μ it takes a w > 0 with T(w)
≥ μw, and that w is sought in the field ℚ(μ): start from the search's w, and wherever T(w)(s) <
μ·w(s), lower w(s) to make the two equal under the cover there. This is policy iteration, so it
ends. It ends with the proof, unless it meets a closed class that grows more slowly, and then starts
again from that class.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from channel_model.channel import Channel
from solver.lp.factored_basis import AnyBasis
from solver.lp.simplex import Program, programs, total
from solver.visible.algebraic import Algebraic, Root, perron_root
from solver.visible.growth import Proof
from solver.visible.search.chains import classes

WORK_LIMIT = 10_000_000
"""The most entries of basis inverses to work through, over all solves and pivots."""

Matrix = dict[int, dict[int, Fraction]]
"""Some rows of M, each from next state to weight."""

_Packings = list[tuple[Program, list[int]]]
"""Each state's program, and the next state of each of its outcomes."""


class _TooHard(Exception):
    """The work limit is spent."""


def coefficients(root: Root) -> list[int]:
    """A root's minimal polynomial, highest power first."""
    return [int(coefficient) for coefficient in reversed(root.polynomial.coeffs())]


def least_root(channel: Channel, proof: Proof) -> Root | None:
    """λ, the least growth rate of W, exactly. None past the work limit."""
    with suppress(_TooHard):
        return _proved_root(programs(channel), _w_in_integers(proof), _LimitedSolver())
    return None


def cover_root(channel: Channel, proof: Proof) -> Root | None:
    """An exact upper bound on the growth from the core, or None if none is found."""
    with suppress(_TooHard):
        cover = _best_cover(programs(channel), _w_in_integers(proof), _LimitedSolver())
        core = np.flatnonzero(proof.core).tolist()
        if all(proof.core[to] for state in core for to in cover[state]):
            return perron_root(_block(cover, core, core))
    return None


class _LimitedSolver:
    """Solves programs until the work limit is spent."""

    def __init__(self) -> None:
        self._work = 0

    def __call__(self, program: Program, quotas: Sequence[Any]) -> tuple[AnyBasis, list[Any]]:
        basis, point = program.solve(list(quotas), on_pivot=self._spend)
        self._spend(basis)
        return basis, point

    def _spend(self, basis: AnyBasis) -> None:
        self._work += basis.size
        if self._work > WORK_LIMIT:
            raise _TooHard


def _w_in_integers(proof: Proof) -> list[int]:
    return [int(m) << int(e) for m, e in zip(proof.mantissa, proof.exponent, strict=True)]


def _best_cover(packings: _Packings, w: list[int], solve: _LimitedSolver) -> Matrix:
    """The M with Mw = T(w), from the optimal dual solutions at this w."""
    return {
        state: _cover_row(program, solve(program, [w[to] for to in targets])[0], targets)
        for state, (program, targets) in enumerate(packings)
    }


def _proved_root(packings: _Packings, start: list[int], solve: _LimitedSolver) -> Root:
    """The policy iteration described above. `lowered` has M's rows where w has been lowered."""
    root = _slowest_class(_best_cover(packings, start, solve), len(start))
    assert root is not None, "a full matrix has a closed class"
    lowered: Matrix = {}
    while True:
        w = _solve_rows(lowered, start, root)
        assert all(value > value * 0 for value in w), "every lowered state reaches one that is not"
        too_slow = {}
        for state, (program, targets) in enumerate(packings):
            basis, point = solve(program, [w[to] for to in targets])
            if w[state].times_root() * basis.denominator > total(point):
                too_slow[state] = _cover_row(program, basis, targets)
        if not too_slow:
            return root
        lowered |= too_slow
        if slower := _slowest_class(lowered, len(start)):
            root, lowered = slower, {}


def _cover_row(program: Program, basis: AnyBasis, targets: list[int]) -> dict[int, Fraction]:
    """One state's row of M: the dual prices of its outcomes, summed by next state."""
    row: dict[int, Fraction] = {}
    for outcome, price in basis.prices(program.total).items():
        if outcome >= 0 and price:
            row[targets[outcome]] = row.get(targets[outcome], 0) + price
    return row


def _slowest_class(rows: Matrix, states: int) -> Root | None:
    """The least Perron root among the closed classes that lie within these rows."""
    edges = np.array([(s, to) for s, row in rows.items() for to in row], dtype=np.int32)
    labels, closed = classes(states, edges[:, 0], edges[:, 1])
    found = [np.flatnonzero(labels == label).tolist() for label in np.flatnonzero(closed)]
    roots = (perron_root(_block(rows, part, part)) for part in found if part[0] in rows)
    return min(roots, default=None)


def _block(rows: Matrix, sources: list[int], targets: list[int]) -> fmpq_mat:
    entries = [rows[s].get(to, Fraction(0)) for s in sources for to in targets]
    return fmpq_mat(len(sources), len(targets), [fmpq(*e.as_integer_ratio()) for e in entries])


def _solve_rows(rows: Matrix, start: list[int], root: Root) -> list[Algebraic]:
    """A multiple of the w that has μw = Mw on these rows, and equals `start` elsewhere.

    With p the characteristic polynomial of the block B on these rows, Horner's rule gives the
    adjugate p(μ)·(μ − B)⁻¹ as a polynomial in μ, so nothing is divided in ℚ(μ).
    """
    inner, outer = list(rows), [state for state in range(len(start)) if state not in rows]
    block = _block(rows, inner, inner)
    determinant = block.charpoly()
    inflow = _block(rows, inner, outer) * fmpq_mat(len(outer), 1, [start[s] for s in outer])
    columns = [inflow]
    for coefficient in determinant.coeffs()[-2:0:-1]:
        columns.append(block * columns[-1] + inflow * coefficient)
    w = [determinant * value for value in start]
    for i, state in enumerate(inner):
        w[state] = fmpq_poly([column[i, 0] for column in reversed(columns)])
    return [Algebraic(root, value % root.modulus) for value in w]
