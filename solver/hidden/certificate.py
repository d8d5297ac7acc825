"""Writing a hidden channel's proof down. docs/formats.md describes the fields."""

import numpy as np

from solver.hidden.pair_game import BeliefGame
from solver.hidden.polytope import Polytope, Strategy
from solver.hidden.positivity import HiddenPositivity
from solver.logarithms import Bounds
from zeroerror_support.documents import Document, envelope
from zeroerror_support.numerals import exact


def certificate(
    game: HiddenPositivity,
    code_game: BeliefGame,
    polytope: Polytope | None,
    strategy: Strategy | None,
    bounds: Bounds,
) -> Document:
    """The proof of both bounds. A capacity of 0 needs no strategy, and a bound of 0 no polytope.

    `code_game` is the pair game on the choices that the polytope keeps to.
    """
    channel, beliefs = game.channel, game.beliefs
    claim = envelope("certificate", channel=channel.name, **bounds._asdict()) | {
        "version": 2,
        "hidden": True,
        "start": channel.start,
        "fingerprint": channel.fingerprint,
        "beliefs": [beliefs.labels(belief) for belief in range(len(beliefs))],
        "lost": np.argwhere(np.triu(game.lost)).tolist() if game.dead_ends else [],
        "dead_ends": list(game.dead_ends),
    }
    if strategy is not None:
        nodes = [
            {"values": _entries(values), "odds": _by_output(game, odds)}
            for values, odds in zip(strategy.values, strategy.odds, strict=True)
        ]
        claim["strategy"] = {"growth": exact(strategy.growth), "nodes": nodes}
    if polytope is not None:
        claim |= {"won": _won_pairs(code_game), "polytope": _polytope(game, polytope)}
        if subset := playable_subset(code_game, game):
            claim |= {"version": 3, "playable": subset}
    return claim


def playable_subset(code_game: BeliefGame, game: HiddenPositivity) -> list[list[int | str]] | None:
    """U as [belief, input], or None if it is all the usable choices, which needs no saying."""
    if np.array_equal(code_game.playable, game.usable):
        return None
    names = game.beliefs.choice_names()
    return [list(names[choice]) for choice in np.flatnonzero(code_game.playable)]


def _won_pairs(game: BeliefGame) -> list[list[object]]:
    """The pairs that a code can meet, by rising level, each with its two inputs."""
    first, second = np.nonzero(np.triu(game.met))
    order = np.argsort(game.levels[first, second], kind="stable")
    first, second = first[order], second[order]
    labels = np.array(game.beliefs.channel.inputs, dtype=object)
    inputs = labels[game.beliefs.choice_input[game.pairs[first, second]]]
    return list(map(list, zip(first.tolist(), second.tolist(), *inputs.T, strict=True)))


def _polytope(game: HiddenPositivity, polytope: Polytope) -> Document:
    names = game.beliefs.choice_names()
    corners = [
        {
            "split": [[*names[choice], exact(u)] for choice, u in split.items()],
            "mixes": _by_output(game, mixes),
        }
        for split, mixes in zip(polytope.splits, polytope.mixes, strict=True)
    ]
    growth, unit = exact(polytope.growth), exact(polytope.mix_unit)
    return {"growth": growth, "mix_unit": unit, "corners": corners}


def _by_output(game: HiddenPositivity, weights: list[dict[int, int]]) -> Document:
    """Weights for each output, by its label. Outputs with none are left out."""
    return {
        y: _entries(some) for y, some in zip(game.channel.outputs, weights, strict=True) if some
    }


def _entries(vector: dict[int, int]) -> list[list[object]]:
    return [[index, exact(number)] for index, number in vector.items()]
