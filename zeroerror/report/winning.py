"""How Nature wins where the capacity is 0, read off the solved pair game.

From a pair of states or beliefs that the game has lost, any two inputs have a common outcome that
leads to a lost pair again. From any other start whose capacity is 0, Nature first steers there.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice, product
from typing import NamedTuple

import numpy as np

from solver.hidden.capacity import HiddenCapacity
from solver.hidden.positivity import HiddenPositivity
from solver.results import ProvedCapacity
from solver.visible.capacity import Capacity
from solver.visible.peeling import UNRANKED
from solver.visible.positivity import Positivity
from zeroerror.report.beliefs import belief_text
from zeroerror_support.text import Table

MOST_ROWS = 30

Row = list[str]


class Win(NamedTuple):
    """The reason, Nature's answers to two messages, and those by which it steers, if it must."""

    reason: str
    confusing: Table
    steering: Table


def how_nature_wins(capacity: ProvedCapacity) -> Win:
    """Nature's strategy on a channel whose capacity is 0."""
    if isinstance(capacity, HiddenCapacity):
        game = capacity.positivity
        pairs = ["beliefs", "one sends", "the other sends", "Nature outputs", "next beliefs"]
        steering = ["belief", "input", "Nature outputs", "next belief"]
        return Win(
            game.reason or "",
            _first_rows(pairs, _confusing_beliefs(game)),
            _first_rows(steering, _steering_beliefs(game)),
        )
    assert isinstance(capacity, Capacity)
    pairs = ["state", "one sends", "the other sends", "Nature outputs", "next state"]
    steering = ["state", "input", "Nature outputs", "next state"]
    return Win(
        capacity.why_zero(),
        _first_rows(pairs, _confusing_states(capacity.positivity)),
        _first_rows(steering, _steering_states(capacity.positivity)),
    )


def _first_rows(header: Row, rows: Iterator[Row]) -> Table:
    first = list(islice(rows, MOST_ROWS + 1))
    return Table(header, first if len(first) <= MOST_ROWS else [*first[:MOST_ROWS], []])


def _confusing_states(game: Positivity) -> Iterator[Row]:
    for state in np.flatnonzero(game.levels == 0).tolist():
        view = game.channel.view(state)
        onward = [outcome for outcome in view.outcomes if game.levels[outcome.next] == 0]
        for a, b in combinations_with_replacement(range(len(view.inputs)), 2):
            common = next(o for o in onward if a in o.group and b in o.group)
            yield [view.label, view.inputs[a], view.inputs[b], common.output, common.next_state]


def _steering_states(game: Positivity) -> Iterator[Row]:
    """Each input can lead to a lower rank of the peeling, or else round a cycle that stalls."""
    ranks, stalls = game.peeling.ranks, game.peeling.stalls
    for state in np.flatnonzero((ranks != UNRANKED) & (game.levels > 0)).tolist():
        view = game.channel.view(state)
        down = [o for o in view.outcomes if UNRANKED != ranks[o.next] < ranks[state]]
        stalling = [o for o in view.outcomes if o.number == stalls.get(state)]
        for choice, sent in enumerate(view.inputs):
            answer = next(o for o in down + stalling if choice in o.group)
            yield [view.label, sent, answer.output, answer.next_state]


def _confusing_beliefs(game: HiddenPositivity) -> Iterator[Row]:
    beliefs, outputs = game.beliefs, game.channel.outputs
    confusing = [belief for belief in game.dead_ends if game.lost[belief, belief]]
    pairs = [(0, 0)] if game.lost[0, 0] else [(belief, belief) for belief in confusing]
    for one, other in pairs:  # the list grows as it is read
        names = _named(game, one, other)
        if not (beliefs.choices(one) and beliefs.choices(other)):
            yield [names, "no input is safe", "", "", ""]
        for a, b in product(beliefs.choices(one), beliefs.choices(other)):
            if one == other and a > b:
                continue
            after = zip(beliefs.after[a].tolist(), beliefs.after[b].tolist(), strict=True)
            y, pair = next((y, p) for y, p in enumerate(after) if min(p) >= 0 and game.lost[p])
            if pair not in pairs and pair[::-1] not in pairs:
                pairs.append(pair)
            yield [names, _sent(game, a), _sent(game, b), outputs[y], _named(game, *pair)]


def _steering_beliefs(game: HiddenPositivity) -> Iterator[Row]:
    """Each input of a dead end can lead to one that was found before it."""
    if game.lost[0, 0]:
        return
    for place, belief in reversed(list(enumerate(game.dead_ends))):
        earlier = set(game.dead_ends[:place])
        for choice in () if game.lost[belief, belief] else game.beliefs.choices(belief):
            after = enumerate(game.beliefs.after[choice].tolist())
            y, to = next((y, to) for y, to in after if to in earlier)
            output = game.channel.outputs[y]
            yield [_named(game, belief), _sent(game, choice), output, _named(game, to)]


def _sent(game: HiddenPositivity, choice: int) -> str:
    return game.channel.inputs[int(game.beliefs.choice_input[choice])]


def _named(game: HiddenPositivity, *beliefs: int) -> str:
    """Two messages with the same belief have it written once."""
    return " and ".join(belief_text(game.beliefs.labels(each)) for each in dict.fromkeys(beliefs))
