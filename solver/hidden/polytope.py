"""The two proofs in whole numbers: the encoder's polytope, and Nature's strategy."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from solver.hidden.beliefs import Beliefs


class Polytope(NamedTuple):
    """A polytope of positions that holds its own children, which proves C₀ ≥ log₂λ.

    Corner gᵢ is the sum of its split uᵢ over each belief's choices. For every corner and output,

        λ·Aᵧuᵢ ≤ Σⱼ (mixes[i][y][j] / mix_unit)·gⱼ.

    Corner 0 has the greatest g(B₀), which is positive, and the mixes lead from it to every other.

    Attributes:
        growth: λ, which is above 1.
        splits: For each corner, a positive amount for each of the usable choices that it sends.
        mixes: For each corner and each output, a positive weight for some of the corners.
        mix_unit: A power of two that no mix's total exceeds.
    """

    growth: Fraction
    splits: list[dict[int, int]]
    mixes: list[list[dict[int, int]]]
    mix_unit: int

    def corners(self, beliefs: Beliefs) -> list[dict[int, int]]:
        """Each corner's g(B), for the beliefs where it is positive."""
        owners: list[int] = beliefs.choice_belief.tolist()
        corners: list[dict[int, int]] = [{} for _ in self.splits]
        for corner, split in zip(corners, self.splits, strict=True):
            for choice, amount in split.items():
                corner[owners[choice]] = corner.get(owners[choice], 0) + amount
        return corners


class Strategy(NamedTuple):
    """A finite strategy for Nature, which proves C₀ ≤ log₂λ.

    With πᵢ the odds of node i divided by their total, every usable choice (B,x) has

        αᵢ(B) ≤ λ·Σ πᵢ(y,j)·αⱼ(f(B,x,y)).

    Attributes:
        growth: λ, which is at least 1.
        values: For each node, α(B) for the beliefs where it is positive. One node has α(B₀) > 0.
        odds: For each node and each output, a positive weight for some of the next nodes.
    """

    growth: Fraction
    values: list[dict[int, int]]
    odds: list[list[dict[int, int]]]


def children(split: dict[int, int], beliefs: Beliefs) -> list[Counter[int]]:
    """Aᵧu for each output: how much of a split it leaves in each belief."""
    left: list[Counter[int]] = [Counter() for _ in beliefs.channel.outputs]
    for choice, amount in split.items():
        for y, belief in enumerate(beliefs.after[choice].tolist()):
            if belief >= 0:
                left[y][belief] += amount
    return left


def covered(belief: int, mix: dict[int, int], corners: list[dict[int, int]]) -> int:
    """Σⱼ μⱼ·gⱼ(B): how much of a belief a mix of corners has room for."""
    return sum(part * corners[corner].get(belief, 0) for corner, part in mix.items())


def best_covers(corners: list[dict[int, int]]) -> dict[int, int]:
    """For each belief that some corner covers, the first corner with the greatest g(B)."""
    best: dict[int, int] = {}
    for number, corner in enumerate(corners):
        for belief, amount in corner.items():
            if belief not in best or amount > corners[best[belief]][belief]:
                best[belief] = number
    return best
