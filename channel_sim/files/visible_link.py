"""The compiled link: the stream encoder and Nature take turns, and the outcomes flow out.

They stay as far apart as in the SimPy model. Nature is handed an input and a draw of its own, and
the encoder is handed an outcome. Those outcomes are all that a decoder gets.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from channel_model.arrays import owners
from channel_model.channel import Channel
from channel_sim.files.odds import BATCH, draws_for, odds_table, place_drawn
from channel_sim.natures import Nature, as_outcome, script_is_impossible, script_ran_out
from codec.frames import ByteCode, Frame, Read
from codec.visible.bulk import BulkEncoder
from codec.visible.kernels import (
    COUNT,
    LEFT,
    RANK,
    STATE,
    Layout,
    Slots,
    Width,
    after_outcome,
    as_width,
    port_to_send,
    refilled,
    unrolled,
)
from codec.visible.stream import VisibleStreamRule
from zeroerror_support.array_types import Bytes, Indices, Integers
from zeroerror_support.compiling import compiled_in_place, inlined, uint64

_MICROSECONDS_A_USE = 6

_SCRIPTED, _COMMON_EDGES, _OWN_EDGES = range(3)


class _Answers(NamedTuple):
    """Nature's odds, flat, with so many `places` for each port.

    Nature answers with an index, which gives the receiver its outcome and the encoder its move.
    That index is a member's. With common edges it is the place itself, which spares a lookup. A
    scripted Nature's draw is the outcome, and the table only says what is possible.
    """

    kind: int
    places: Width
    edges: Indices
    members: Indices
    outcomes: Indices
    moves: Indices


def carry(
    rule: VisibleStreamRule, code: ByteCode, read: Read, nature: Nature, seed: int
) -> Iterator[tuple[Indices, int]]:
    """Send all that can be read. Yield the outcomes in batches, with the bytes to go."""
    kind = nature if isinstance(nature, str) else "scripted"
    batches = draws_for(nature, seed) if isinstance(nature, str) else _script(rule, nature)
    main, cleanup = ((each.slots, _answers(rule.channel, each, kind)) for each in rule.layouts)
    frame = Frame(read, code.frame_bytes)
    encoder = BulkEncoder(rule.start_index, code.frame_bytes)
    batch, used = np.empty(0, dtype=np.int32), 0
    while True:
        data = np.frombuffer(frame.data, dtype=np.uint8)
        converse = _converse.for_work(
            _MICROSECONDS_A_USE * 8 * (len(data) + 2) / float(rule.main_rate)
        )
        for in_main in encoder.phases(len(data)):
            if used == len(batch):
                if used:
                    yield batch, encoder.unsent
                batch, used = next(batches), 0
            slots, answers = main if in_main else cleanup
            used, impossible = converse(slots, answers, encoder.registers, data, batch, used)
            if impossible:
                raise script_is_impossible(rule.channel.states[encoder.registers[STATE]])
        yield batch[:used], encoder.unsent
        batch, used = batch[used:], 0
        if frame.is_last:
            return
        frame = frame.following


def _answers(channel: Channel, layout: Layout, nature: str) -> _Answers:
    odds = odds_table(channel, layout.ports, len(layout.slots.before), layout.harm, nature)
    kind = _SCRIPTED if nature == "scripted" else _OWN_EDGES
    outcomes, moves = owners(channel.arrays.outcome_members), layout.moves
    if kind != _SCRIPTED and (common := odds.with_common_edges()):
        kind, odds = _COMMON_EDGES, common
        outcomes, moves = outcomes[odds.members], moves[odds.members]
    tables = odds.edges, odds.members, outcomes, moves
    return _Answers(kind, as_width(odds.members.shape[1]), *map(np.ravel, tables))


@inlined
def _answer(answers: _Answers, port: int, draw: int) -> int:
    """Nature's answer to an input, or −1 if the script asks for an outcome that it cannot cause."""
    places = unrolled(answers.places)
    first = port * places
    if answers.kind == _COMMON_EDGES:
        return first + place_drawn(answers.edges, 0, places, draw)
    if answers.kind == _OWN_EDGES:
        return int(answers.members[uint64(first + place_drawn(answers.edges, first, places, draw))])
    for place in range(first, first + places):
        member = int(answers.members[uint64(place)])
        if member >= 0 and answers.outcomes[uint64(member)] == draw:
            return member
    return -1


@compiled_in_place
def _converse(
    slots: Slots, answers: _Answers, registers: Integers, frame: Bytes, batch: Indices, used: int
) -> tuple[int, bool]:
    """Use the channel until the phase or the batch ends. Each outcome takes the place of its draw.

    Returns how much of the batch is used by then, and whether Nature erred.
    """
    shift, width, before = slots.shift, unrolled(slots.width), slots.before
    outcomes, moves = answers.outcomes, answers.moves
    first, count = registers[STATE] * width, registers[COUNT]
    left, rank = registers[LEFT], registers[RANK]
    answer = 0
    while True:
        count, left, rank, over = refilled(frame, count, left, rank)
        if over or used == len(batch):
            break
        port = port_to_send(before, shift, width, first, count, rank)
        answer = _answer(answers, port, batch[uint64(used)])
        if answer < 0:
            break
        first, count, rank = after_outcome(moves, answer, shift, count, rank)
        batch[uint64(used)] = outcomes[uint64(answer)]
        used += 1
    registers[STATE], registers[COUNT] = first // width, count
    registers[LEFT], registers[RANK] = left, rank
    return used, answer < 0


def _script(rule: VisibleStreamRule, script: Any) -> Iterator[Indices]:
    state, pairs = rule.start_index, iter(script)
    while batch := list(islice(pairs, BATCH)):
        numbers = np.empty(len(batch), dtype=np.int32)
        for at, pair in enumerate(batch):
            outcome = as_outcome(rule.channel.view(state), pair)
            state, numbers[at] = outcome.next, outcome.number
        yield numbers
    raise script_ran_out()
