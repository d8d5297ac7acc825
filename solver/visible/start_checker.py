"""The checker of a capacity from one start. The claims are those of docs/theory.md, "One start".

The lower bound uses claims 1 and 2 of `checker`, on a set of states that holds the start. Outside
that set w = 0, so a code never has to leave it before its cleanup.

The upper bound uses claim 4, which marks the states from which only one message can be sent, and
claim 5, which is claim 3 with ranks. Under them M(n,s), the most messages that n uses carry, is at
most bⁿ times a polynomial in n. W need not be: it can grow in a trap, as it does on the triangle.
"""

from collections import defaultdict
from fractions import Fraction
from math import inf

from channel_model.channel import Channel
from solver.evidence import State, require, states_of
from solver.logarithms import Bounds, log2_bounds
from solver.visible.checker import (
    Potential,
    check_cover,
    check_packing,
    check_pair,
    check_trap,
    read_potential,
    read_whole,
)
from zeroerror_support.documents import Document
from zeroerror_support.numerals import parse_exact, parse_whole
from zeroerror_support.progress import Progress


def proved_bounds(channel: Channel, claim: Document, progress: Progress) -> Bounds:
    """What a certificate's evidence proves of C₀ from its start. It raises at the first fault."""
    start, entries, covers = claim["start"], claim["states"], claim["covers"]
    trap, every_state = set(claim["confusing_states"]), set(channel.states)
    require({start, *entries, *covers, *trap} <= every_state, "its states are not this channel's")
    a, b = parse_exact(claim["lower_growth"]), parse_exact(claim["upper_growth"])
    require(a > 0 and b >= 1, "a growth is too small")

    levels = defaultdict(lambda: inf, {s: read_whole(e["level"]) for s, e in entries.items()})
    packed = {s: read_potential(entry) for s, entry in entries.items() if "u" in entry}
    require(a <= 1 or start in packed, "the start has no u")
    w = defaultdict(lambda: Potential(0, 0), packed)

    ranks: dict[str, float] = {s: read_whole(cover["rank"]) for s, cover in covers.items()}
    ranks |= dict.fromkeys(trap, -inf)
    bounded = every_state if claim["best_start"] else {start}
    require(bounded <= ranks.keys(), "a start that it speaks of has no rank")
    cover_w = {s: read_potential(cover) for s, cover in covers.items() if "z" in cover}

    for done, state in enumerate(states_of(channel), 1):
        if state.label in entries:
            check_pair(state, entries[state.label]["pair"], levels)
        if state.label in packed:
            u = {x: parse_whole(amount) for x, amount in entries[state.label]["u"].items()}
            check_packing(state, u, w, a)
        if state.label in trap:
            check_trap(state, trap)
        elif state.label in covers:
            _check_ranked_cover(state, covers[state.label].get("z", []), ranks, cover_w, b)
        progress(done, len(channel.states))
    return Bounds(log2_bounds(a).lower, log2_bounds(b).upper)


def _check_ranked_cover(
    state: State, z: list[list[str]], ranks: dict[str, float], w: dict[str, Potential], b: Fraction
) -> None:
    """Claim 5. Each input can lead to a lower rank, or is covered in this rank as in claim 3."""
    rank = ranks[state.label]
    falling = [group for (_, to), group in state.groups.items() if ranks.get(to, inf) < rank]
    if staying := state.inputs.difference(*falling):
        state.require(z, "z leaves an input uncovered")
        state.require(all(to in w and ranks[to] == rank for _, to, _ in z), "z leaves its rank")
        weights = [(y, to, parse_whole(weight)) for y, to, weight in z]
        check_cover(state._replace(inputs=staying), weights, w, b)
