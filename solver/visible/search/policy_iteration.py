"""Policy iteration in logarithms, for channels on which plain iteration crawls.

With g = log₂w, T is the value of a game: Nature picks a cover, and log₂ Σ z·w(s′) is the best
that a Markov chain on its outcomes can earn. Discounting by 1 − leak makes that game's value
unique on any channel, reducible or periodic, and Hoffman and Karp's method finds it: solve for a
fixed cover (by Newton's method), then improve the cover. Neither loop can cycle. The unknown is
the change δ in g, so w may span any range, and afterwards the rates differ by only leak·δ.
"""

from collections.abc import Iterator

import numpy as np

from solver.visible.search.chains import values
from solver.visible.search.extended import ExtendedFloats
from solver.visible.search.operator import Cover, Operator
from zeroerror_support.array_types import Floats

_MOST_COVERS = 200
_MOST_NEWTON_STEPS = 60


def discounted_step(
    operator: Operator, anchor: ExtendedFloats, leak: float, target: float, solves: Iterator[int]
) -> ExtendedFloats:
    """Solve δ = log₂T(anchor·2^((1−leak)δ)) − log₂(anchor), up to a constant, and apply δ.

    Each linear solve takes an item of `solves`, and the work stops short when they run out.
    """
    change, w = np.zeros(len(anchor.mantissa)), anchor
    accuracy = max(target / 16, leak / 16)
    operator(w)
    for _ in range(_MOST_COVERS):
        cover = operator.cover()
        change = _evaluate(cover, anchor, change, leak, accuracy, solves)
        w = anchor.raised((1 - leak) * change)
        gain = shares(cover, w)[1] - operator(w).log2_over(w)
        if _negligible(gain, change, accuracy):
            break
    return w.compressed()


def shares(cover: Cover, w: ExtendedFloats, tilt: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """Each outcome's share of its state's Σ z·w(s′)·2^tilt, and log₂ of that sum over w(s)."""
    logs = np.log2(cover.weight) + w.at(cover.target).log2_over(w.at(cover.source)) + tilt
    firsts = np.searchsorted(cover.source, np.arange(len(w.mantissa)))
    peaks = np.maximum.reduceat(logs, firsts)
    terms = np.exp2(logs - peaks[cover.source])
    sums = np.add.reduceat(terms, firsts)
    return terms / sums[cover.source], peaks + np.log2(sums)


def _evaluate(
    cover: Cover,
    anchor: ExtendedFloats,
    change: Floats,
    leak: float,
    accuracy: float,
    solves: Iterator[int],
) -> Floats:
    for _ in range(_MOST_NEWTON_STEPS):
        tilt = (1 - leak) * (change[cover.target] - change[cover.source])
        chances, rates = shares(cover, anchor, tilt)
        residual = rates - leak * change
        residual -= residual[change.argmin()]
        if _negligible(np.abs(residual), change, accuracy) or next(solves, None) is None:
            break
        change = change + values(cover.source, cover.target, chances, residual, leak)
        change -= change.min()
    return change


def _negligible(errors: Floats, change: Floats, accuracy: float) -> bool:
    """Whether each error is within the accuracy, or lost in the rounding of its own δ."""
    return bool((errors <= accuracy + 2e-15 * (8 + change)).all())
