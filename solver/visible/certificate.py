"""Writing a proof down, by the channel's labels. docs/formats.md describes the fields."""

from fractions import Fraction

import numpy as np

from channel_model.channel import Channel
from solver.logarithms import Bounds
from solver.visible.growth import Proof
from solver.visible.peeling import UNRANKED, Peeling, Stage
from solver.visible.positivity import Positivity
from zeroerror_support.documents import Document, collector_paused, envelope
from zeroerror_support.numerals import exact


@collector_paused()
def certificate(game: Positivity, proof: Proof | None, bounds: Bounds) -> Document:
    """The proof of both bounds, or with no `proof` the proof that the capacity is zero."""
    channel = game.channel
    claim = envelope("certificate", channel=channel.name, **bounds._asdict())
    if proof is None:
        return claim | {"confusing_states": game.confusing_states}
    states = _pairs(game)
    for state, packing in _packings(channel, proof).items():
        states[state] |= packing
    growth = {"lower_growth": exact(proof.lower), "upper_growth": exact(proof.upper)}
    return claim | growth | {"states": states, "covers": _covers(channel, proof)}


@collector_paused()
def start_certificate(
    game: Positivity, peeling: Peeling, stages: list[Stage], best: Stage | None, bounds: Bounds
) -> Document:
    """The proof of both bounds from one start.

    The `best` stage proves the lower bound, and the ranks of all stages together the upper one.
    """
    channel = game.channel
    states = _pairs(game) if best else {}
    if best:
        for state, packing in _packings(best.part.channel(channel), best.growth.proof).items():
            states[state] |= packing
    ranked = np.flatnonzero((peeling.ranks != UNRANKED) & (game.levels > 0))
    covers: Document = {channel.states[s]: {"rank": int(peeling.ranks[s])} for s in ranked}
    for state, cover in (_stall_covers(channel, peeling) | _stage_covers(channel, stages)).items():
        covers[state] |= cover
    upper = max([Fraction(1), *(stage.growth.proof.upper for stage in stages)])
    return envelope("certificate", 2, channel=channel.name, **bounds._asdict()) | {
        "lower_growth": exact(best.growth.proof.lower if best else 1),
        "upper_growth": exact(upper),
        "states": states,
        "covers": covers,
        "confusing_states": game.confusing_states,
    }


def _pairs(game: Positivity) -> dict[str, Document]:
    """The level and the pair of each state that wins the pair game."""
    channel, a = game.channel, game.channel.arrays
    pairs = a.choice_input[a.state_choices[:-1, None] + game.pairs].tolist()
    return {
        state: {"level": level, "pair": [channel.inputs[x] for x in pair]}
        for state, level, pair in zip(channel.states, game.levels.tolist(), pairs, strict=True)
        if level
    }


def _packings(channel: Channel, proof: Proof) -> dict[str, Document]:
    """Each state's w and u."""
    inputs = [channel.inputs[x] for x in channel.arrays.choice_input.tolist()]
    packing, first = proof.packing.tolist(), channel.arrays.state_choices.tolist()
    return {
        state: {
            **_potential(proof, s),
            "u": {inputs[c]: str(packing[c]) for c in range(first[s], first[s + 1]) if packing[c]},
        }
        for s, state in enumerate(channel.states)
    }


def _covers(channel: Channel, proof: Proof) -> dict[str, list[list[str]]]:
    """The weights z of each state in the core, as [output, next state, weight]."""
    a = channel.arrays
    covers: dict[str, list[list[str]]] = {channel.states[s]: [] for s in np.flatnonzero(proof.core)}
    sources = a.outcome_states()[proof.outcomes]
    for source, outcome, weight in zip(sources, proof.outcomes, proof.weights, strict=True):
        covers[channel.states[source]].append([*_labels(channel, outcome), str(weight)])
    return covers


def _stall_covers(channel: Channel, peeling: Peeling) -> Document:
    """Where Nature can stall, one outcome covers all inputs, and shows a growth of 1."""
    return {
        channel.states[s]: {"w": "1", "exponent": 0, "z": [[*_labels(channel, outcome), "1"]]}
        for s, outcome in peeling.stalls.items()
    }


def _stage_covers(channel: Channel, stages: list[Stage]) -> Document:
    """The w and z of the states that each stage set aside."""
    covers = {}
    for part, growth in stages:
        own = part.channel(channel)
        for state, z in _covers(own, growth.proof).items():
            covers[state] = _potential(growth.proof, own.index(state)) | {"z": z}
    return covers


def _potential(proof: Proof, state: int) -> Document:
    return {"w": str(proof.mantissa[state]), "exponent": int(proof.exponent[state])}


def _labels(channel: Channel, outcome: int) -> tuple[str, str]:
    a = channel.arrays
    return channel.outputs[a.outcome_output[outcome]], channel.states[a.outcome_next[outcome]]
