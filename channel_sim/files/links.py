"""A link in plain Python, for a stream of a single frame, whose cleanup has no compiled form."""

import random
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice

import numpy as np

from channel_sim.natures import Nature, make_nature
from codec.frames import BatchDecoder, Frame
from codec.stream import StreamCode
from codec.visible.stream import StreamRule
from zeroerror_support.array_types import Indices

_BATCH = 2**12


def carry(
    code: StreamCode, rule: StreamRule, first: Frame, nature: Nature, seed: int
) -> Iterator[tuple[Indices, int]]:
    """Send the frames from this one on. Yield the outcomes in batches, with the bytes to go."""
    encoder, state = rule.encoder(first), rule.start_index
    player = make_nature(nature, code, encoder, random.Random(seed))
    while not encoder.done:
        numbers: list[int] = []
        while len(numbers) < _BATCH and not encoder.done:
            view = rule.channel.view(state)
            outcome = view.outcome(*player.answer(view.label, encoder.next_input()))
            encoder.observe(outcome.output, outcome.next_state)
            state = outcome.next
            numbers.append(outcome.number)
        yield np.array(numbers, dtype=np.int32), encoder.position.left


_BATCHES_ALONE = 4
"""A transfer this short does not pay for a thread."""

_BATCHES_AHEAD = 24
"""A frame is unwound all at once at its end, and the transmitter should not wait for that."""


def received(
    decoder: BatchDecoder, batches: Iterable[Indices], threads: int
) -> Generator[bytes, None, None]:
    """The decoded frames. No batch may change once it is handed over."""
    batches = iter(batches)
    for heard in batches if threads == 1 else islice(batches, _BATCHES_ALONE):
        yield from decoder.frames(heard)
    pending: deque[Future[list[bytes]]] = deque()
    with ThreadPoolExecutor(1) as receiver:
        for heard in batches:
            pending.append(receiver.submit(list, decoder.frames(heard)))
            while pending and (pending[0].done() or len(pending) > _BATCHES_AHEAD):
                yield from pending.popleft().result()
        yield from chain.from_iterable(future.result() for future in pending)
