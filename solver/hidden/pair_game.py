"""The pair game on beliefs, and the search for choices on which a code can always win it.

Two candidates with beliefs (B,B′) are told apart if they have choices that lead, on every output
that both can give, to a pair already won. A code keeps to a set U of *playable* choices, and needs
every pair that those can lead to from (B₀,B₀) to be won with playable choices too.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.hidden.beliefs import Beliefs
from zeroerror_support import limits
from zeroerror_support.array_types import Indices, Mask, Offsets
from zeroerror_support.compiling import compiled

_MOST_SUBSETS, _MOST_MOVES_IN_SUBSETS = 500, 250_000_000
"""The search for U stops after so many sets, or after fewer if they add up to so many moves."""


@dataclass(frozen=True, eq=False)
class BeliefGame:
    """The solved pair game, for candidates that send only playable choices.

    Attributes:
        beliefs: The beliefs and their choices.
        playable: U, as a mask over the choices.
        levels: For each pair of beliefs, the most uses that it takes to tell two candidates apart,
            or 0 if that cannot be done.
        pairs: For each pair of beliefs, the two choices that attain its level, or −1.
        starts: The beliefs in which all the candidates can begin.
    """

    beliefs: Beliefs
    playable: Mask
    levels: Indices
    pairs: Indices
    starts: tuple[int, ...] = field(default=(0,), kw_only=True)

    @cached_property
    def met(self) -> Mask:
        """The pairs of beliefs that two candidates can come to hold at once."""
        met: Mask = self._met_by[:, :, 0] >= 0
        met[self.starts, self.starts] = True
        return met

    @property
    def unwon(self) -> Mask:
        """The pairs that can be met and are not won. A code needs there to be none."""
        unwon: Mask = self.met & (self.levels == 0)
        return unwon

    @property
    def highest_level(self) -> int:
        """The most uses that it takes to tell two candidates apart, over the pairs that are met."""
        return int(self.levels[self.met].max())

    def choices_leading_to(self, first: int, second: int) -> set[int]:
        """The choices that two candidates send on one shortest way to a pair that can be met."""
        choices: set[int] = set()
        while not (first == second and first in self.starts):
            sent = self._met_by[first, second]
            choices.update(sent.tolist())
            first, second = self.beliefs.choice_belief[sent].tolist()
        return choices

    @cached_property
    def _met_by(self) -> Indices:
        """For each pair of beliefs, the two choices that first lead to it, or −1 if none do."""
        gives = _outputs_given(self.beliefs, self.playable)
        meet = _meet_forward.for_work(_size_in_moves(gives))
        return meet(_moves(self.beliefs, gives, backward=False), np.array(self.starts))


def solve_pair_game(beliefs: Beliefs, playable: Mask) -> BeliefGame:
    """Solve the game on these choices."""
    gives = _outputs_given(beliefs, playable)
    win = _win_backward.for_work(_size_in_moves(gives))
    counts = gives.astype(np.float32)
    escapes = (counts @ counts.T).astype(np.int32)
    clean = np.argwhere(np.triu(escapes == 0) & playable & playable[:, None])
    into = _moves(beliefs, gives, backward=True)
    return BeliefGame(beliefs, playable, *win(into, escapes, clean, beliefs.choice_belief))


def avoid_unwon_beliefs(game: BeliefGame) -> tuple[list[int], Mask]:
    """The beliefs that a code must keep out of, and the playable choices that do keep out of them.

    Those are the B whose pair (B,B) is not won, and then, in order, each belief whose every
    playable choice can lead to an earlier one.
    """
    beliefs, latest = game.beliefs, game.levels.diagonal() == 0
    in_order: list[int] = []
    avoided, safe = np.zeros_like(latest), game.playable & ~latest[beliefs.choice_belief]
    while latest.any():
        in_order += np.flatnonzero(latest).tolist()
        avoided |= latest
        safe &= ~np.append(latest, False)[beliefs.after].any(axis=1)  # `after` is −1 if impossible
        latest = ~avoided & (np.bincount(beliefs.choice_belief[safe], minlength=len(beliefs)) == 0)
    return in_order, safe


def winning_subgames(game: BeliefGame) -> Iterator[BeliefGame]:
    """Games on subsets of the playable choices in which every pair that can be met is won.

    If the game itself is one, it is the only one given. Otherwise this is a best-first search that
    drops choices, and goes on from the set with the fewest unwon pairs. It skips a set that only
    does less than one already given.
    """
    if not game.unwon.any():
        yield game
        return
    beliefs = game.beliefs
    size = _size_in_moves(_outputs_given(beliefs, game.playable))
    most_sets = min(_MOST_SUBSETS, _MOST_MOVES_IN_SUBSETS // size)
    tried: set[bytes] = set()
    pending: list[tuple[int, int, bytes]] = []
    given: list[Mask] = []
    while True:
        if game.unwon.any():
            for playable in _smaller_sets(game):
                if (key := playable.tobytes()) not in tried and len(tried) < most_sets:
                    tried.add(key)
                    smaller = solve_pair_game(beliefs, playable)
                    if smaller.levels[0, 0]:
                        promise = int(smaller.unwon.sum()), -int(_reached(smaller).sum())
                        heapq.heappush(pending, (*promise, key))
        elif not any((_reached(game) <= earlier).all() for earlier in given):
            given.append(game.playable)
            yield game
        if not pending:
            return
        game = solve_pair_game(beliefs, np.frombuffer(heapq.heappop(pending)[-1], dtype=bool))


def _smaller_sets(game: BeliefGame) -> Iterator[Mask]:
    """Subsets of the playable choices, such that any set that wins lies within one of them.

    A pair that is not won stays so with fewer choices, so a set that wins must never meet it. If
    the pair is (B,B), the set must avoid B, since two candidates can always send the same. If not,
    it must at least lack one of the choices on any given way to that pair.
    """
    if game.unwon.diagonal().any():
        yield avoid_unwon_beliefs(game)[1]
        return
    for choice in sorted(game.choices_leading_to(*np.argwhere(game.unwon)[0].tolist())):
        yield game.playable & (np.arange(len(game.playable)) != choice)


def _reached(game: BeliefGame) -> Mask:
    """The playable choices of the beliefs that a candidate can reach."""
    return game.playable & game.met.diagonal()[game.beliefs.choice_belief]


class _Moves(NamedTuple):
    """Each way that a choice and an output lead from one belief to another.

    They are sorted by one of the two beliefs and then by output, so that those of belief B and
    output y run from `first[B, y]` up to `first[B, y + 1]`.
    """

    first: Offsets
    choice: Indices
    output: Indices
    other_belief: Indices


def _outputs_given(beliefs: Beliefs, playable: Mask) -> Mask:
    """For each choice and output, whether the choice is playable and can give that output."""
    gives: Mask = (beliefs.after >= 0) & playable[:, None]
    return gives


def _size_in_moves(gives: Mask) -> int:
    """The size of the game, if it is within the limit. In plain Python a move takes about 1 µs."""
    moves = len(gives) ** 2 + int((gives.sum(axis=0) ** 2).sum())
    limits.BELIEF_PAIR_MOVES.check(moves)
    return moves


def _moves(beliefs: Beliefs, gives: Mask, backward: bool) -> _Moves:
    """The moves by the belief that they lead into if `backward`, or else by the one they leave."""
    choice, y = np.nonzero(gives)
    source, target = beliefs.choice_belief[choice], beliefs.after[choice, y]
    own, other = (target, source) if backward else (source, target)
    outputs = gives.shape[1]
    keys = own.astype(np.int64) * outputs + y
    order = np.argsort(keys, kind="stable")
    runs = np.arange(len(beliefs))[:, None] * outputs + np.arange(outputs + 1)
    first = np.searchsorted(keys[order], runs)
    return _Moves(first, choice[order].astype(np.int32), y[order].astype(np.int32), other[order])


@compiled
def _win_backward(
    into: _Moves, escapes: Indices, clean: Offsets, belief_of: Indices
) -> tuple[Indices, Indices]:
    """Find every pair's level and choices, working back from the pairs that are won in one use.

    `clean` lists the pairs of choices with no common output. `escapes[a, b]` counts the outputs
    that choices a and b share and that lead to a pair of beliefs not yet won. Winning a pair closes
    the escapes into it, and two choices with none left win their own pair of beliefs. The queue
    takes the pairs in the order of their levels. Both orders of a pair are won together.
    """
    size = len(into.first)
    levels = np.zeros((size, size), dtype=np.int32)
    pairs = np.full((size, size, 2), -1, dtype=np.int32)
    queue = [(0, 0)][:0]  # empty, with a type that Numba can see

    def win(a: int, b: int, level: int) -> None:
        first, second = int(np.int64(belief_of[a])), int(np.int64(belief_of[b]))
        if levels[first, second] == 0:
            levels[first, second] = levels[second, first] = level
            pairs[second, first, 0], pairs[second, first, 1] = b, a
            pairs[first, second, 0], pairs[first, second, 1] = a, b
            queue.append((first, second))
            if first != second:
                queue.append((second, first))

    for row in range(len(clean)):
        win(clean[row, 0], clean[row, 1], 1)
    done = 0
    while done < len(queue):
        first, second = queue[done]
        done += 1
        for i in range(into.first[first, 0], into.first[first, -1]):
            y = into.output[i]
            for j in range(into.first[second, y], into.first[second, y + 1]):
                a, b = into.choice[i], into.choice[j]
                escapes[a, b] -= 1
                if escapes[a, b] == 0:
                    win(a, b, levels[first, second] + 1)
    return levels, pairs


@compiled
def _meet_forward(out_of: _Moves, starts: Offsets) -> Indices:
    """Search breadth first from each start's pair (B,B). Gives `BeliefGame._met_by`."""
    size = len(out_of.first)
    met_by = np.full((size, size, 2), -1, dtype=np.int32)
    queue = [(int(np.int64(start)), int(np.int64(start))) for start in starts]
    done = 0
    while done < len(queue):
        first, second = queue[done]
        done += 1
        for i in range(out_of.first[first, 0], out_of.first[first, -1]):
            y = out_of.output[i]
            for j in range(out_of.first[second, y], out_of.first[second, y + 1]):
                one, other = out_of.other_belief[i], out_of.other_belief[j]
                if met_by[one, other, 0] < 0:
                    met_by[one, other, 0] = out_of.choice[i]
                    met_by[one, other, 1] = out_of.choice[j]
                    queue.append((int(np.int64(one)), int(np.int64(other))))
    return met_by
