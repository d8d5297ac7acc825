"""The stream code's splits on a channel whose state is hidden.

The shares Σ νᵢuᵢ are whole numbers here, and no less than the counts. So each belief's candidates
fill them in order, and nothing is rounded but the weights. Appending a byte multiplies every count
and every weight by 256.
"""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from codec.frames import BatchDecoder, Frame
from codec.hidden.compiled import BulkDecoder, Tables, lay_out
from codec.hidden.ends import FramedRule, StreamDecoder, StreamEncoder
from codec.hidden.rule import BeliefPosition, Cell
from codec.hidden.tables import (
    COUNT_BITS,
    LOW,
    fits_a_word,
    polytope_from_document,
    polytope_to_document,
    quantise,
)
from codec.splitting import bits_to_resolve
from solver.hidden.beliefs import Beliefs
from solver.hidden.pair_game import solve_pair_game
from solver.hidden.polytope import Polytope, best_covers
from solver.hidden.positivity import HiddenPositivity
from solver.hidden.solved import HiddenSolved
from solver.logarithms import log2_bounds
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.progress import Progress


class HiddenStreamRule(FramedRule):
    """A stream's tables with what they guarantee: k bits take at most (k + span)/pace main uses."""

    span = 0
    """Σν starts at 1, is multiplied by 2 for each bit, and is at least LOW before every use."""

    def __init__(self, solved: HiddenSolved, polytope: Polytope) -> None:
        super().__init__(solved, polytope)
        self._covers = best_covers(self.corners)
        self._restarts = restarts(polytope, self.beliefs)
        kept = 1 / polytope.growth + Fraction(len(self.corners), LOW)  # each ν is rounded up
        game = game_that_restarts(solved.game, polytope)
        if game is None or not fits_a_word(polytope) or kept >= 1:
            raise ZeroErrorError("the stream code's tables guarantee no positive rate")
        self.game, self.pace = game, Fraction(log2_bounds(1 / kept).lower)

    @classmethod
    def search(cls, solved: HiddenSolved, progress: Progress | None) -> Self:
        """Make the tables from the proof of the lower bound.

        From a known start, a cleanup may have to end in a belief of which that proof says nothing.
        The next frame must go on from there, so then take a proof that covers those beliefs too.
        """
        game, wanted = solved.game, {0}
        polytope = quantise(solved.polytope(progress), game.beliefs)
        while not game_that_restarts(game, polytope):
            if (met := beliefs_met(game, polytope)) <= wanted:
                break
            wanted |= met
            polytope = quantise(solved.polytope_covering(wanted, progress), game.beliefs)
        return cls(solved, polytope)

    @classmethod
    def restore(cls, solved: HiddenSolved, contents: Document) -> Self:
        """The inverse of `contents`."""
        return cls(solved, polytope_from_document(contents, solved.game))

    def contents(self) -> Document:
        """The tables as JSON data."""
        return polytope_to_document(self.polytope, self.beliefs)

    def cleanup_uses(self, frame_bytes: int) -> int:
        """A proved bound on the uses of a frame's two cleanups."""
        return self.game.uses_per_bit * (bits_to_resolve(frame_bytes + 1) + COUNT_BITS)

    def encoder(self, first: Frame) -> StreamEncoder:
        """A transmitter's end that goes a use at a time."""
        return StreamEncoder(self, first)

    def decoder(self, frame_bytes: int) -> StreamDecoder:
        """A receiver's end that goes a use at a time."""
        return StreamDecoder(self, frame_bytes)

    @property
    def symbols(self) -> int:
        """How many different things the receiver can hear. The compiled ends number them."""
        return len(self.channel.outputs)

    @cached_property
    def layout(self) -> Tables:
        """The tables as the compiled ends take them."""
        return lay_out(self.polytope, self.beliefs)

    def bulk_decoder(self, frame_bytes: int) -> BatchDecoder:
        """A compiled receiver's end."""
        return BulkDecoder(self, self.layout, frame_bytes)

    def for_length(self, position: BeliefPosition | None, lengths: int) -> BeliefPosition:
        """Go on from one candidate, or from the start if None, to the part that tells a length."""
        cell = position.cells[0][0] if position else Cell(0)
        return BeliefPosition(((cell, lengths),), lengths, (), 0)

    def for_bytes(self, position: BeliefPosition, size: int) -> BeliefPosition:
        """Go on from one candidate to the part that carries so many bytes."""
        if not size:
            return position
        belief = self._restarts[position.cells[0][0].belief]
        weights = tuple(int(corner == self._covers[belief]) for corner in range(len(self.corners)))
        return BeliefPosition(((Cell(belief), 1),), 1, weights, size)

    def refilled(self, position: BeliefPosition) -> BeliefPosition:
        """Append bytes until Σν reaches LOW."""
        cells, candidates, weights, left = position
        taken = min(left, (LOW.bit_length() - sum(weights).bit_length() + 7) // 8)
        if taken <= 0:
            return position
        bits, left = 8 * taken, left - taken
        cells = tuple((cell, count << bits) for cell, count in cells)
        weights = tuple(weight << bits for weight in weights) if left else ()
        return BeliefPosition(cells, candidates << bits, weights, left)

    def _split_belief(self, count: int, shares: list[int]) -> dict[int, int]:
        sizes = {}
        for place, share in enumerate(shares):
            if size := min(count, share):
                sizes[place], count = size, count - size
        return sizes

    def _after_use(self, position: BeliefPosition) -> BeliefPosition:
        return position


def restarts(polytope: Polytope, beliefs: Beliefs) -> dict[int, int]:
    """For each belief that has one, the first covered belief that holds it. It may be its own."""
    covered: set[int] = set().union(*polytope.corners(beliefs))
    holders = [(belief, set(beliefs.sets[belief])) for belief in sorted(covered)]
    found = {belief: belief for belief in covered}
    for belief, states in enumerate(beliefs.sets):
        if belief not in found:
            holder = next((other for other, more in holders if more.issuperset(states)), None)
            if holder is not None:
                found[belief] = holder
    return found


def game_that_restarts(game: HiddenPositivity, polytope: Polytope) -> HiddenPositivity | None:
    """A pair game whose cleanup always ends where a frame can start, if there is one."""
    can_restart = restarts(polytope, game.beliefs).keys()
    if beliefs_met(game, polytope) <= can_restart:
        return game
    usable = game.usable & np.isin(game.beliefs.after, [-1, *can_restart]).all(axis=1)
    levels, pairs = solve_pair_game(game.beliefs, usable)
    careful = replace(game, usable=usable, levels=levels, pairs=pairs)
    return careful if careful.positive else None


def beliefs_met(game: HiddenPositivity, polytope: Polytope) -> set[int]:
    """A set of beliefs that neither the polytope's splits nor the cleanup can lead out of."""
    met = sorted({0}.union(*polytope.corners(game.beliefs)))
    while True:
        choices = np.unique(game.pairs[np.ix_(met, met)])
        reached = np.union1d(met, game.beliefs.after[choices[choices >= 0]])
        if (reached >= 0).sum() == len(met):
            return set(met)
        met = reached[reached >= 0].tolist()
