"""The least growth λ of W over a channel's states: a search in floats, and a proof in integers.

The floats only suggest the w, u and z of docs/theory.md, "Capacity, with a proof". They are rounded
to integers, u is trimmed until it is feasible, and the growth that the result proves is worked out
in integers alone. A poor suggestion gives a weak bound, never a false one.
"""

from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from channel_model.arrays import Arrays
from solver.logarithms import log2_bounds
from zeroerror_support.array_types import Integers, Mask, Objects
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.progress import Progress

if TYPE_CHECKING:
    from solver.visible.search.search import Proposal

# A state has fewer than 2¹⁴ inputs, so with these sizes every sum fits in 63 bits.
_MANTISSA_BITS = 47
_MOST_GROWTH_BITS = 14
_FRACTION_BITS = 60

FINEST_SEARCH = 2e-14


class Proof(NamedTuple):
    """Both bounds on λ = 2^C₀, for w = mantissa · 2^exponent.

    Attributes:
        packing: The u of claim 2 for each choice, in units of its state's 2^exponent.
        lower: The growth that u proves: Σu ≥ `lower`·w(s) in every state.
        core: The set A of claim 3, which is the slowest states.
        outcomes: The outcomes that carry z. They leave states of the core, and stay in it.
        weights: Their z, before it is divided by the least total that an input of its state gets.
        upper: The growth that z proves: Σ z·w(s′) ≤ `upper`·w(s) in every state of the core.
    """

    mantissa: Integers
    exponent: Integers
    packing: Integers
    lower: Fraction
    core: Mask
    outcomes: Integers
    weights: Integers
    upper: Fraction


def prove(a: Arrays, found: "Proposal") -> Proof:
    """Round a proposal, and work out what it proves."""
    mantissa = np.ldexp(found.w.mantissa, _MANTISSA_BITS).astype(np.int64)
    exponent = found.w.exponent - found.w.exponent.min()
    totals = mantissa * np.exp2(np.minimum(found.rates, _MOST_GROWTH_BITS))
    suggested = (found.policy * np.repeat(totals, np.diff(a.state_choices))).astype(np.int64)
    packing = _trimmed(a, mantissa, exponent, suggested)
    sums = np.add.reduceat(packing, a.state_choices[:-1])
    lower = ((_python_ints(sums) << _FRACTION_BITS) // _python_ints(mantissa)).min()

    inside = found.core[found.cover.source] & found.core[found.cover.target]
    outcomes = found.cover.outcome[inside]
    capped = np.minimum(found.cover.weight[inside], 1)
    weights = np.rint(np.ldexp(capped, _MANTISSA_BITS)).astype(np.int64)
    upper = _covered_growth(a, mantissa, exponent, found.core, outcomes, weights)
    unit = Fraction(1, 2**_FRACTION_BITS)
    return Proof(
        mantissa, exponent, packing, lower * unit, found.core, outcomes, weights, upper * unit
    )


def _trimmed(a: Arrays, mantissa: Integers, exponent: Integers, packing: Integers) -> Integers:
    """Make u feasible: where a group's sum passes w(s′), take the excess from each member."""
    rise = exponent[a.outcome_next] - exponent[a.outcome_states()]
    room = mantissa[a.outcome_next] << np.clip(rise, 0, _MOST_GROWTH_BITS + 1)
    room >>= np.clip(-rise, 0, 63)
    members = a.member_choices()
    excess = np.add.reduceat(packing[members], a.outcome_members[:-1]) - room
    cuts = np.zeros_like(packing)
    np.maximum.at(cuts, members, np.repeat(excess, np.diff(a.outcome_members)))
    return np.asarray(np.maximum(packing - cuts, 0))


def _covered_growth(
    a: Arrays,
    mantissa: Integers,
    exponent: Integers,
    core: Mask,
    outcomes: Integers,
    weights: Integers,
) -> int:
    """The greatest Σ z·w(s′) / w(s) in the core, rounded up, in units of 2^-_FRACTION_BITS."""
    everywhere = np.zeros(len(a.outcome_next), dtype=np.int64)
    everywhere[outcomes] = weights
    covers = np.zeros(len(a.choice_input), dtype=np.int64)
    np.add.at(covers, a.member_choices(), np.repeat(everywhere, np.diff(a.outcome_members)))
    least = np.minimum.reduceat(covers, a.state_choices[:-1])[core]
    if not least.all():
        raise ZeroErrorError("the search lost too much precision to prove an upper bound")

    source, target = a.outcome_states()[outcomes], a.outcome_next[outcomes]
    rise = np.maximum(exponent[target] - exponent[source] + _FRACTION_BITS, 0)
    terms = _python_ints(weights) * _python_ints(mantissa[target]) << _python_ints(rise)
    sums = np.add.reduceat(terms, np.searchsorted(source, np.flatnonzero(core)))
    return int((-(-sums // (_python_ints(least) * _python_ints(mantissa[core])))).max())


def _python_ints(numbers: Integers) -> Objects:
    return numbers.astype(object)


class Growth(NamedTuple):
    """Proved bounds in bits, their proof, and the floats that proposed it."""

    lower: float
    upper: float
    proof: Proof
    proposal: "Proposal"


def least_growth(a: Arrays, tolerance: float, progress: Progress) -> Growth:
    """Enclose the least growth rate, within the tolerance if all goes well."""
    from solver.visible.search.search import search

    proposal = search(a, max(tolerance / 2, FINEST_SEARCH), progress)
    proof = prove(a, proposal)
    return Growth(log2_bounds(proof.lower).lower, log2_bounds(proof.upper).upper, proof, proposal)
