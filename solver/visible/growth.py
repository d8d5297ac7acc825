"""The least growth rate of W over a channel's states: a search in floats, and what it proves."""

from typing import TYPE_CHECKING, NamedTuple

from channel_model.arrays import Arrays
from solver.logarithms import log2_bounds
from solver.visible.rounding import Proof, prove
from zeroerror_support.progress import Progress

if TYPE_CHECKING:
    from solver.visible.search.search import Proposal

FINEST_SEARCH = 2e-14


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
