"""One step of the dynamic program, as a kernel: the method of `solver.lp.simplex`, in floats.

Each state keeps its basis between steps: `tight` names its constraints, and `inverse` holds the
inverse of their matrix, one column after another. Usually that basis is still optimal, and the
state costs one matrix-vector product and one pass over its groups.
"""

from typing import NamedTuple

import numpy as np

from channel_model.arrays import Arrays
from solver.visible.search.extended import ExtendedFloats
from zeroerror_support.array_types import Floats, Indices, Integers, Offsets
from zeroerror_support.compiling import compiled, inlined, int64, subroutine, uint64

UNSET = -(2**31)
"""In a state's first entry of `tight`: it has no basis yet."""

_NEAR = 3  # quotas within so many bits of each other are simply scaled by the greatest
_LOWEST, _HIGHEST = -900, 20  # the range of a scaled quota's exponent
_POWERS = np.append(0.0, np.exp2(np.arange(_LOWEST + 1.0, _HIGHEST + 1)))
_CEILING = 2.0 ** (_HIGHEST + 1)
_SLACK = 1e-14  # how far a constraint may be overstepped, for each variable
_TIE = 1e-9


class Work(NamedTuple):
    """The bases, and what a step writes. A state's numbers are in units of 2^scale.

    Attributes:
        first_entry: Where each state's inverse starts. A state that is too wide has no entries.
        tight: Each state's tight constraints, named as in `solver.lp.basis`.
        inverse: The inverses of their matrices.
        quotas: w at each outcome's next state.
        point: The optimal u, for each allowed input of each state.
        totals: Σu for each state, which is T(w).
        scales: Each state's scale.
    """

    first_entry: Offsets
    tight: Indices
    inverse: Floats
    quotas: Floats
    point: Floats
    totals: Floats
    scales: Integers


@compiled
def step(a: Arrays, w: ExtendedFloats, work: Work) -> None:
    """Solve each state's program. Its total is NaN if it has no room for a basis, or fails."""
    widest = np.diff(a.state_choices).max()
    tightest, slopes = np.empty(widest, dtype=np.int64), np.empty(widest)
    _set_quotas(a, w, work, tightest)
    _solve_all(a, work, slopes)


@subroutine
def _set_quotas(a: Arrays, w: ExtendedFloats, work: Work, tightest: Integers) -> None:
    """Scale each state so that its best single input carries about 1.

    No input then carries much more, so a quota far above never binds, and one far below is as
    good as 0.
    """
    for s in range(len(work.scales)):
        outcomes = range(uint64(a.state_outcomes[s]), uint64(a.state_outcomes[s + 1]))
        least, scale = 2**62, -(2**62)
        for o in outcomes:
            power = w.exponent[uint64(a.outcome_next[o])]
            least, scale = min(least, power), max(scale, power)
        if scale - least > _NEAR:
            width = a.state_choices[s + 1] - a.state_choices[s]
            for x in range(width):
                tightest[x] = scale
            for o in outcomes:
                for m in range(a.outcome_members[o], a.outcome_members[o + 1]):
                    x = a.member_choice[m]
                    tightest[x] = min(tightest[x], w.exponent[a.outcome_next[o]])
            scale = least
            for x in range(width):
                scale = max(scale, tightest[x])
        work.scales[s] = scale
        for o in outcomes:
            to = uint64(a.outcome_next[o])
            power = min(max(w.exponent[to] - scale, _LOWEST), _HIGHEST)
            work.quotas[o] = w.mantissa[to] * _POWERS[uint64(power - _LOWEST)]


@subroutine
def _solve_all(a: Arrays, work: Work, slopes: Floats) -> None:
    """In each state, find the vertex, and pivot on its most violated constraint until none is."""
    state_outcomes, state_choices = a.state_outcomes, a.state_choices
    outcome_members, member_choice = a.outcome_members, a.member_choice
    first_entry, tight, inverse, quotas, point, totals, _ = work
    for s in range(len(totals)):
        first, end = uint64(state_outcomes[s]), uint64(state_outcomes[s + 1])
        at, width = uint64(state_choices[s]), uint64(state_choices[s + 1] - state_choices[s])
        base, outcomes = uint64(first_entry[s]), state_outcomes[s + 1] - state_outcomes[s]
        totals[s] = np.nan
        pivots_left = 0 if first_entry[s + 1] == first_entry[s] else 40 * (outcomes + int64(width))
        while pivots_left > 0:
            if tight[at] == UNSET:
                _first_basis(tight, inverse, at, base, width, outcomes)
            for x in range(width):
                point[at + x] = 0.0
            for j in range(width):
                row = tight[at + j]
                if row >= 0:
                    quota = quotas[first + uint64(row)] if row < outcomes else _CEILING
                    for x in range(width):
                        point[at + x] += quota * inverse[base + j * width + x]

            total, worst, violated = 0.0, _SLACK * width, UNSET
            for x in range(width):
                total += point[at + x]
                if -point[at + x] > worst:
                    worst, violated = -point[at + x], ~int64(x)
            for o in range(first, end):
                excess = -quotas[o]
                for m in range(uint64(outcome_members[o]), uint64(outcome_members[o + uint64(1)])):
                    excess += point[at + uint64(member_choice[m])]
                if excess > worst:
                    worst, violated = excess, int64(o - first)
            if violated == UNSET:
                totals[s] = total
                break

            pivots_left -= 1
            already_tight = False
            for j in range(width):
                already_tight |= tight[at + j] == violated
                column = base + j * width
                if violated < 0:
                    slopes[j] = -inverse[column + uint64(~violated)]
                else:
                    o, slopes[j] = first + uint64(violated), 0.0
                    for m in range(outcome_members[o], outcome_members[o + uint64(1)]):
                        slopes[j] += inverse[column + uint64(member_choice[m])]
            leaving = -1 if already_tight else _cheapest(inverse, slopes, base, width)
            if leaving < 0:  # rounding has spoilt the inverse, so start afresh
                tight[at], pivots_left = UNSET, pivots_left // 8
            else:
                _pivot(inverse, slopes, base, width, uint64(leaving))
                tight[at + uint64(leaving)] = violated


@inlined
def _first_basis(
    tight: Indices, inverse: Floats, at: int, base: int, width: int, ceiling_row: int
) -> None:
    """A dual feasible basis: all inputs but the last at 0, and a ceiling on Σu that is too high."""
    last = width - uint64(1)
    for j in range(width):
        tight[at + j] = ceiling_row if j == last else ~int64(j)
        for x in range(width):
            inverse[base + j * width + x] = 1.0 if x == last else -1.0 if x == j else 0.0


@inlined
def _cheapest(inverse: Floats, slopes: Floats, base: int, width: int) -> int:
    """The constraint to loosen: least loss of Σu, then least rise of u₀, of u₁, and so on."""
    best, least = -1, np.inf
    for j in range(width):
        if slopes[j] > _TIE:
            cost = 0.0
            for x in range(width):
                cost += inverse[base + j * width + x]
            cost /= slopes[j]
            lead = least - cost
            for x in range(width):
                if abs(lead) > _TIE:
                    break
                lead = inverse[base + j * width + x] / slopes[j]
                lead -= inverse[base + uint64(best) * width + x] / slopes[best]
            if lead > 0:
                best, least = int64(j), cost
    return best


@inlined
def _pivot(inverse: Floats, slopes: Floats, base: int, width: int, leaving: int) -> None:
    """Update the inverse for a new constraint in the place `leaving`, given its slopes."""
    along = base + leaving * width
    for x in range(width):
        inverse[along + x] /= slopes[leaving]
    for j in range(width):
        if j != leaving and slopes[j] != 0:
            for x in range(width):
                entry = inverse[base + j * width + x] - slopes[j] * inverse[along + x]
                inverse[base + j * width + x] = entry if abs(entry) > 1e-12 else 0.0


@compiled
def prices(a: Arrays, work: Work) -> Floats:
    """The dual solution of the last step: a weight for each outcome."""
    weights = np.zeros(len(a.outcome_next))
    for s in range(len(work.totals)):
        at, width = a.state_choices[s], a.state_choices[s + 1] - a.state_choices[s]
        for j in range(width):
            outcome = a.state_outcomes[s] + work.tight[at + j]
            if work.tight[at] != UNSET and a.state_outcomes[s] <= outcome < a.state_outcomes[s + 1]:
                column = work.first_entry[s] + j * width
                for x in range(width):
                    weights[outcome] += work.inverse[column + x]
    return weights
