"""What the codes have in common when neither end sees the state.

Both ends hold the count c(B) of the candidates in each belief, and weights ν on the corners g of a
polytope, such that c ≤ Σ νᵢgᵢ. They split as Σ νᵢuᵢ does. Whatever the output, the polytope's mixes
then give new weights that cover the survivors, and whose sum is less by the factor λ.
"""

from abc import ABC, abstractmethod
from math import log2
from typing import NamedTuple

from channel_model.channel import Outcome
from codec.hidden.cleanup import cleanup_split
from codec.hidden.splitting import NOBODY, Cells, Part, Runs, regroup
from codec.interface import Heard
from solver.hidden.polytope import Polytope
from solver.hidden.solved import HiddenSolved
from zeroerror_support.numerals import brief

Weights = tuple[int, ...]
"""ν, by corner. The cleanup has none."""

_RECENT_STEPS = 256


class BeliefPosition(NamedTuple):
    """The candidates by cell and in all, their weights, and the work left before the cleanup."""

    cells: Cells
    candidates: int
    weights: Weights
    left: int

    def __repr__(self) -> str:
        return f"<cells={len(self.cells)} candidates={brief(self.candidates)} left={self.left}>"


class Step(NamedTuple):
    """What one output does: the position that it leads to, and where the survivors came from."""

    position: BeliefPosition
    runs: Runs


class HiddenRule(ABC):
    """How to split in each position, for ends that hear only the output."""

    def __init__(self, solved: HiddenSolved, polytope: Polytope) -> None:
        self.solved, self.polytope = solved, polytope
        self.channel, self.start = solved.channel, solved.channel.start
        self.game, self.beliefs = solved.game, solved.game.beliefs
        self.corners = polytope.corners(self.beliefs)
        self.output_index = {label: y for y, label in enumerate(self.channel.outputs)}
        self._belief_after: list[list[int]] = self.beliefs.after.T.tolist()
        self._recent: dict[BeliefPosition, tuple[list[Part], dict[int, Step]]] = {}

    @abstractmethod
    def _sizes(self, count: int, shares: list[int]) -> dict[int, int]:
        """Split one belief's candidates among its choices, given their shares of Σ νᵢuᵢ."""

    @abstractmethod
    def _settled(self, position: BeliefPosition) -> BeliefPosition:
        """Whatever else the code does to a position of its main phase, after a use."""

    def split(self, position: BeliefPosition) -> list[Part]:
        """How many of the candidates send each choice, in rank order."""
        return self._known(position)[0]

    def step(self, position: BeliefPosition, y: int) -> Step:
        """What follows the output with this index. If it is impossible, no candidate is left."""
        split, steps = self._known(position)
        if y not in steps:
            cells, runs = regroup(split, self._belief_after[y])
            after = BeliefPosition(cells, sum(count for _, count in cells), (), 0)
            if position.left and cells:
                weights = self._mixed(position.weights, y)
                after = self._settled(after._replace(weights=weights, left=position.left))
            steps[y] = Step(after, runs)
        return steps[y]

    def heard(self, output: str, next_state: str) -> Heard:
        """The ends are told the output alone."""
        return (output,)

    def harm(self, position: BeliefPosition, outcome: Outcome) -> tuple[float, ...]:
        """Order outcomes by: leaving any rival; then Σν; then the count; then the longest duel."""
        cells, count, weights, _ = self.step(position, self.output_index[outcome.output]).position
        levels = self.game.levels
        duels = (levels[cell.belief, cell.rival] for cell, _ in cells if cell.rival != NOBODY)
        return count > 1, round(log2(sum(weights) or 1), 9), count, max(duels, default=0)

    def _known(self, position: BeliefPosition) -> tuple[list[Part], dict[int, Step]]:
        known = self._recent.get(position)  # both ends and the adversary ask for the same one
        if known is None:
            if len(self._recent) >= _RECENT_STEPS:
                self._recent.clear()
            if position.left:
                split = self._main_split(position)
            else:
                split = cleanup_split(self.game, position.cells)
            known = self._recent[position] = split, {}
        return known

    def _main_split(self, position: BeliefPosition) -> list[Part]:
        shares = [0] * len(self.beliefs.after)
        for weight, amounts in zip(position.weights, self.polytope.splits, strict=True):
            if weight:
                for choice, amount in amounts.items():
                    shares[choice] += weight * amount
        split = []
        for cell, count in position.cells:
            choices = self.beliefs.choices(cell.belief)
            sizes = self._sizes(count, shares[choices.start : choices.stop])
            split += [Part(size, choices[place]) for place, size in sizes.items()]
        return split

    def _mixed(self, weights: Weights, y: int) -> Weights:
        """νⱼ = ⌈Σᵢ νᵢ·μᵢⱼ / λ⌉."""
        totals = [0] * len(weights)
        for weight, mixes in zip(weights, self.polytope.mixes, strict=True):
            if weight:
                for corner, part in mixes[y].items():
                    totals[corner] += weight * part
        top, bottom = self.polytope.growth.as_integer_ratio()
        divisor = top * self.polytope.mix_unit
        return tuple(total and -(-total * bottom // divisor) for total in totals)


def best_covers(corners: list[dict[int, int]]) -> dict[int, int]:
    """For each belief that some corner covers, the first corner with the greatest g(B)."""
    best: dict[int, int] = {}
    for number, corner in enumerate(corners):
        for belief, amount in corner.items():
            if belief not in best or amount > corners[best[belief]][belief]:
                best[belief] = number
    return best
