"""Writing down the proof of a capacity from one start. docs/formats.md describes the fields."""

from fractions import Fraction

import numpy as np

from channel_model.channel import Channel
from solver.logarithms import Bounds
from solver.visible.certificate import covers_of, packings_of, pairs_of
from solver.visible.positivity import Positivity
from solver.visible.starts.peeling import UNRANKED, Peeling
from solver.visible.starts.stages import Stage
from zeroerror_support.documents import Document, collector_paused, envelope
from zeroerror_support.numerals import exact


@collector_paused()
def certificate(
    game: Positivity, peeling: Peeling, stages: list[Stage], best: Stage | None, bounds: Bounds
) -> Document:
    """The best stage proves the lower bound, and all the ranks together the upper one."""
    channel = game.channel
    states = pairs_of(game) if best else {}
    if best:
        for state, packing in packings_of(best.part.channel(channel), best.growth.proof).items():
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


def _stall_covers(channel: Channel, peeling: Peeling) -> Document:
    a, covers = channel.arrays, {}
    for state, outcome in peeling.stalls.items():
        output, to = (
            channel.outputs[a.outcome_output[outcome]],
            channel.states[a.outcome_next[outcome]],
        )
        covers[channel.states[state]] = {"w": "1", "exponent": 0, "z": [[output, to, "1"]]}
    return covers


def _stage_covers(channel: Channel, stages: list[Stage]) -> Document:
    covers = {}
    for part, growth in stages:
        own, proof = part.channel(channel), growth.proof
        for state, z in covers_of(own, proof).items():
            s = own.index(state)
            covers[state] = {
                "w": str(proof.mantissa[s]),
                "exponent": int(proof.exponent[s]),
                "z": z,
            }
    return covers
