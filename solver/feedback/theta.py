"""Lovász's ϑ, the upper bound for a channel with one state.

Floats propose a Gram matrix. Its Cholesky factor is rounded to integers, which gives each input a
vector, and the bound that those vectors prove is then worked out exactly. So a poor proposal gives
a weak bound, and never a false one. The search stops when a weight matrix shows that the bound is
within the tolerance of ϑ, or at the work limit.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from channel_model.channel import Channel
from solver.feedback.checker import theta_proved_by
from solver.feedback.semidefinite import (
    Iterate,
    boundary_point,
    equation_count,
    interior_point,
    newton_work,
)
from zeroerror_support.array_types import Floats, Mask
from zeroerror_support.documents import Document
from zeroerror_support.numerals import exact
from zeroerror_support.progress import Progress, report_closing

UNIT = 2**40
"""The vectors are whole multiples of 1/UNIT."""

_MOST_EQUATIONS = 4_000
_USUAL_NEWTON_STEPS = 14


class Theta(NamedTuple):
    """A proved upper bound on ϑ.

    Attributes:
        bound: The bound.
        vectors: Its proof, with a vector for each input. Entries that are left off are 0.
        is_tight: Whether floats put ϑ within the tolerance of the bound. That is an estimate.
    """

    bound: Fraction
    vectors: list[list[int]]
    is_tight: bool

    def as_json(self, inputs: Sequence[str]) -> Document:
        """The evidence in a certificate."""
        vectors = {x: list(map(exact, v)) for x, v in zip(inputs, self.vectors, strict=True)}
        return {"bound": exact(self.bound), "unit": exact(UNIT), "vectors": vectors}


def proved_theta(channel: Channel, tolerance: float, work_limit: int, progress: Progress) -> Theta:
    """Bound ϑ for a channel with one state. The tolerance is on log₂ϑ."""
    confusable = _confusability_matrix(channel)
    target = tolerance / 2  # the rest is for the rounding
    best = _fitted_gram(np.zeros(confusable.shape), confusable)
    lower, work = 1.0, 0
    for iterate in _iterates(confusable, work_limit):
        best = min(best, _fitted_gram(iterate.gram, confusable), key=np.trace)
        lower = max(lower, _value_of_weights(iterate.weights, confusable))
        gap = math.log2((1 + best[0, 0]) / lower)
        report_closing(progress, gap, target)
        work += iterate.work
        if gap <= target or work >= work_limit:
            break
    vectors = _rounded_factor(best)
    groups = (outcome.group for outcome in channel.view(0).outcomes)
    bound = theta_proved_by(dict(enumerate(vectors)), UNIT, groups)
    return Theta(bound, vectors, math.log2(bound / lower) <= tolerance)


def _confusability_matrix(channel: Channel) -> Mask:
    """Which two different inputs can cause the same output."""
    a = channel.arrays
    causes = sparse.csr_array((np.ones(len(a.member_choice)), a.member_choice, a.outcome_members))
    confusable: Mask = (causes.T @ causes).toarray() > 0
    np.fill_diagonal(confusable, False)
    return confusable


def _iterates(confusable: Mask, work_limit: int) -> Iterator[Iterate]:
    """The boundary-point method, and then the interior-point method if that is affordable.

    Nothing shows beforehand whether the first will be quick. So it gets as much work as the second
    would take, if the limit leaves room for both. That at most doubles the better one's time.
    """
    newton = _USUAL_NEWTON_STEPS * newton_work(confusable)
    is_affordable = equation_count(confusable) <= _MOST_EQUATIONS and newton <= work_limit * 3 / 4
    first_method, spent = boundary_point(confusable), 0
    while not is_affordable or spent < min(newton, work_limit - newton):
        yield (iterate := next(first_method))
        spent += iterate.work
    yield from interior_point(confusable)


def _fitted_gram(guess: Floats, confusable: Mask) -> Floats:
    """A true Gram matrix, with the guess's free entries and the least diagonal that they allow."""
    gram = np.where(confusable, guess, -1.0)
    np.fill_diagonal(gram, 0.0)
    np.fill_diagonal(gram, -np.linalg.eigvalsh(gram)[0])
    return gram


def _value_of_weights(guess: Floats, confusable: Mask) -> float:
    """A lower bound on ϑ in floats, from a true weight matrix that is near the guess."""
    weights = np.where(confusable, 0.0, guess)
    weights += max(-np.linalg.eigvalsh(weights)[0], 1e-300) * np.eye(len(weights))
    return float(weights.sum() / np.trace(weights))


def _rounded_factor(gram: Floats) -> list[list[int]]:
    """The rows of the Cholesky factor, in units of 1/UNIT and without their trailing zeros."""
    margin = 1e-13 * len(gram) * (1 + np.abs(gram).sum(axis=1).max())  # the matrix is singular
    factor = np.linalg.cholesky(gram + margin * np.eye(len(gram)))
    rounded = np.rint(factor * UNIT).astype(np.int64)
    return [row[: place + 1] for place, row in enumerate(rounded.tolist())]
