"""Writing a proof down, by the channel's labels. docs/formats.md describes the fields."""

import numpy as np

from channel_model.channel import Channel
from solver.logarithms import Bounds
from solver.visible.positivity import Positivity
from solver.visible.rounding import Proof
from zeroerror_support.documents import Document, collector_paused, envelope
from zeroerror_support.numerals import exact


@collector_paused()
def certificate(game: Positivity, proof: Proof | None, bounds: Bounds) -> Document:
    """The proof of both bounds, or with no `proof` the proof that the capacity is zero."""
    channel = game.channel
    claim = envelope("certificate", channel=channel.name, **bounds._asdict())
    if proof is None:
        return claim | {"confusing_states": game.confusing_states}
    states = pairs_of(game)
    for state, packing in packings_of(channel, proof).items():
        states[state] |= packing
    growth = {"lower_growth": exact(proof.lower), "upper_growth": exact(proof.upper)}
    return claim | growth | {"states": states, "covers": covers_of(channel, proof)}


def pairs_of(game: Positivity) -> dict[str, Document]:
    """The level and the pair of each state that wins the pair game."""
    channel, a = game.channel, game.channel.arrays
    pairs = a.choice_input[a.state_choices[:-1, None] + game.pairs].tolist()
    return {
        state: {"level": level, "pair": [channel.inputs[x] for x in pair]}
        for state, level, pair in zip(channel.states, game.levels.tolist(), pairs, strict=True)
        if level
    }


def packings_of(channel: Channel, proof: Proof) -> dict[str, Document]:
    """Each state's w and u."""
    inputs = [channel.inputs[x] for x in channel.arrays.choice_input.tolist()]
    packing, first = proof.packing.tolist(), channel.arrays.state_choices.tolist()
    return {
        state: {
            "w": str(proof.mantissa[s]),
            "exponent": int(proof.exponent[s]),
            "u": {inputs[c]: str(packing[c]) for c in range(first[s], first[s + 1]) if packing[c]},
        }
        for s, state in enumerate(channel.states)
    }


def covers_of(channel: Channel, proof: Proof) -> dict[str, list[list[str]]]:
    """The weights z of each state in the core, as [output, next state, weight]."""
    a = channel.arrays
    covers: dict[str, list[list[str]]] = {channel.states[s]: [] for s in np.flatnonzero(proof.core)}
    sources = a.outcome_states()[proof.outcomes]
    for source, outcome, weight in zip(sources, proof.outcomes, proof.weights, strict=True):
        labels = channel.outputs[a.outcome_output[outcome]], channel.states[a.outcome_next[outcome]]
        covers[channel.states[source]].append([*labels, str(weight)])
    return covers
