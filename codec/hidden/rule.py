"""How both ends split the candidates when neither sees the state. Block and stream share it.

Candidates that face the same future share a *cell*. They are ranked cell by cell, and a split deals
them, in that order, to *parts* that each send one input. An output drops some parts and takes the
rest to new cells. Those that land in one cell join in the order in which they were dealt.

In the *main phase* both ends hold the count c(B) of the candidates in each belief, and weights ν on
the corners g of a polytope, such that c ≤ Σ νᵢgᵢ. They split as Σ νᵢuᵢ does. Whatever the output,
the polytope's mixes give new weights that cover the survivors, and whose sum is less by a factor λ.

The *cleanup* resolves the few candidates that are left. They have different beliefs, so they cannot
play as two halves. Instead a round pairs them off, and each pair plays the pair game until an
output rules out one of the two. That halves the count, rounded up, in at most `highest_level` uses.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import log2
from typing import NamedTuple

from channel_model.channel import Outcome
from solver.hidden.pair_game import BeliefGame
from solver.hidden.polytope import Polytope
from solver.hidden.solved import HiddenSolved
from zeroerror_support.numerals import brief

NOBODY = -1
"""The rival of a candidate that has none, and the belief of one that an output rules out."""


class Cell(NamedTuple):
    """A belief. In the cleanup, also the rival's belief and which of the two this is: 0 or 1."""

    belief: int
    rival: int = NOBODY
    seat: int = 0


class Part(NamedTuple):
    """`size` candidates that send `choice`. In the cleanup, their rivals send `rival_choice`."""

    size: int
    choice: int
    rival_choice: int = NOBODY
    seat: int = 0


Cells = tuple[tuple[Cell, int], ...]
"""The cells that are not empty, in order, with their counts."""

Runs = list[tuple[int, int]]
"""The ranks that survive a use, in their new order, as runs of (first old rank, length)."""

Weights = tuple[int, ...]
"""ν, by corner. The cleanup has none."""

_RECENT_POSITIONS = 256


class BeliefPosition(NamedTuple):
    """What both ends know: the candidates by cell and in all, and the weights that cover them.

    `left` counts the uses of a block, or the bytes of a frame, that come before the cleanup.
    """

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

    def __init__(self, solved: HiddenSolved, game: BeliefGame, polytope: Polytope) -> None:
        self.solved, self.polytope = solved, polytope
        self.channel, self.start = solved.channel, solved.channel.start
        self.game, self.beliefs = game, game.beliefs
        self.corners = polytope.corners(self.beliefs)
        self.output_index = {label: y for y, label in enumerate(self.channel.outputs)}
        self._belief_after: list[list[int]] = self.beliefs.after.T.tolist()
        self._recent: dict[BeliefPosition, tuple[list[Part], dict[int, Step]]] = {}

    @abstractmethod
    def _split_belief(self, count: int, shares: list[int]) -> dict[int, int]:
        """Split one belief's candidates, given each of its choices' share of Σ νᵢuᵢ.

        The result maps a place in `shares` to a positive number of candidates.
        """

    @abstractmethod
    def _after_use(self, position: BeliefPosition) -> BeliefPosition:
        """Complete a step of the main phase, once the survivors and their weights are known."""

    def split(self, position: BeliefPosition) -> list[Part]:
        """How many of the candidates send each choice, in rank order."""
        return self._cached(position)[0]

    def step(self, position: BeliefPosition, y: int) -> Step:
        """What follows the output with this index. If it is impossible, no candidate is left."""
        split, steps = self._cached(position)
        if y not in steps:
            cells, runs = _regroup(split, self._belief_after[y])
            after = BeliefPosition(cells, sum(count for _, count in cells), (), 0)
            if position.left and cells:
                weights = self._next_weights(position.weights, y)
                after = self._after_use(after._replace(weights=weights, left=position.left))
            steps[y] = Step(after, runs)
        return steps[y]

    def harm(self, position: BeliefPosition, outcome: Outcome) -> tuple[float, ...]:
        """A key that is greatest for the outcome that sets the receiver back the most.

        It compares whether two or more candidates are left, then Σν, then their number, and then
        the most uses that any pair of the cleanup still needs.
        """
        cells, count, weights, _ = self.step(position, self.output_index[outcome.output]).position
        levels = self.game.levels
        duels = (levels[cell.belief, cell.rival] for cell, _ in cells if cell.rival != NOBODY)
        return count > 1, round(log2(sum(weights) or 1), 9), count, max(duels, default=0)

    def _cached(self, position: BeliefPosition) -> tuple[list[Part], dict[int, Step]]:
        """A position's split, and those of its steps that have been worked out, by output.

        Both ends and the adversary ask about the same position, so recent ones are kept.
        """
        known = self._recent.get(position)
        if known is None:
            if len(self._recent) >= _RECENT_POSITIONS:
                self._recent.clear()
            if position.left:
                split = self._main_split(position)
            else:
                split = _cleanup_split(self.game, position.cells)
            known = self._recent[position] = split, {}
        return known

    def _main_split(self, position: BeliefPosition) -> list[Part]:
        """Split each belief's candidates as Σ νᵢuᵢ does."""
        shares = [0] * len(self.beliefs.after)
        for weight, amounts in zip(position.weights, self.polytope.splits, strict=True):
            if weight:
                for choice, amount in amounts.items():
                    shares[choice] += weight * amount
        split = []
        for cell, count in position.cells:
            choices = self.beliefs.choices(cell.belief)
            sizes = self._split_belief(count, shares[choices.start : choices.stop])
            split += [Part(size, choices[place]) for place, size in sizes.items()]
        return split

    def _next_weights(self, weights: Weights, y: int) -> Weights:
        """The weights after output y: νⱼ = ⌈Σᵢ νᵢ·μᵢᵧ(j) / λ⌉."""
        totals = [0] * len(weights)
        for weight, mixes in zip(weights, self.polytope.mixes, strict=True):
            if weight:
                for corner, part in mixes[y].items():
                    totals[corner] += weight * part
        top, bottom = self.polytope.growth.as_integer_ratio()
        divisor = top * self.polytope.mix_unit
        return tuple(total and -(-total * bottom // divisor) for total in totals)


def _cleanup_split(game: BeliefGame, cells: Cells) -> list[Part]:
    """What each cell sends, after pairing off the candidates if a round has ended."""
    if all(cell.rival == NOBODY for cell, _ in cells):
        cells = _paired_off(cells)
    return [_pair_game_move(game, cell, count) for cell, count in cells]


def _paired_off(cells: Cells) -> Cells:
    """Pair within each belief, and then the odd ones out with one another. No rank changes."""
    odd = [cell.belief for cell, count in cells if count % 2]
    across = {}
    for one, other in zip(odd[::2], odd[1::2], strict=False):
        across[one], across[other] = Cell(one, other, 0), Cell(other, one, 1)
    paired = []
    for alone, count in cells:
        belief = alone.belief
        if count > 1:
            paired += [(Cell(belief, belief, seat), count // 2) for seat in (0, 1)]
        if count % 2:
            paired.append((across.get(belief, alone), 1))
    return tuple(paired)


def _pair_game_move(game: BeliefGame, cell: Cell, count: int) -> Part:
    """What a cell sends in the pair game. Both of a pair look it up with seat 0 first."""
    belief, rival, seat = cell
    if rival == NOBODY:  # any playable choice would do
        return Part(count, int(game.pairs[belief, belief, 0]))
    choices = (game.pairs[rival, belief] if seat else game.pairs[belief, rival]).tolist()
    return Part(count, choices[seat], choices[1 - seat], seat)


def choice_at(split: Sequence[Part], rank: int) -> int:
    """The choice that the candidate of this rank sends."""
    for part in split:
        if rank < part.size:
            return part.choice
        rank -= part.size
    raise AssertionError("a split covers every rank")


def _regroup(split: Sequence[Part], belief_after: Sequence[int]) -> tuple[Cells, Runs]:
    """The survivors of an output, given the belief that it leaves after each choice."""
    landed: dict[Cell, Runs] = {}
    first = 0
    for size, choice, rival_choice, seat in split:
        belief = belief_after[choice]
        if belief != NOBODY:
            rival = NOBODY if rival_choice == NOBODY else belief_after[rival_choice]
            cell = Cell(belief) if rival == NOBODY else Cell(belief, rival, seat)
            landed.setdefault(cell, []).append((first, size))
        first += size
    order = sorted(landed)
    cells = tuple((cell, sum(size for _, size in landed[cell])) for cell in order)
    return cells, [run for cell in order for run in landed[cell]]


def rank_after(runs: Runs, rank: int) -> int | None:
    """A candidate's new rank, or None if it did not survive."""
    ahead = 0
    for first, size in runs:
        if first <= rank < first + size:
            return ahead + rank - first
        ahead += size
    return None


def rank_before(runs: Runs, rank: int) -> int:
    """The inverse of `rank_after`."""
    for first, size in runs:
        if rank < size:
            return first + rank
        rank -= size
    raise AssertionError("the runs cover every rank")
