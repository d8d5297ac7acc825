"""A copy of an end, shallow or deep, goes its own way."""

import copy
import io
import pickle

import pytest

import zeroerror as ze

E2 = ze.load("example2")
CASES = {
    "paper": (lambda: ze.PaperCode(E2, 14), 77),
    "optimal": (lambda: ze.OptimalCode(E2, 14), 77),
    "stream": (lambda: ze.StreamCode(E2, frame_bytes=12), bytes(range(40))),
}


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
@pytest.mark.parametrize(("build", "message"), CASES.values(), ids=CASES)
def test_both_twins_finish_the_transmission(build, message, duplicate):
    code = build()
    trace = ze.transmit(code, message, seed=1).trace
    encoder = code.encoder(io.BytesIO(message) if isinstance(message, bytes) else message)
    pairs = [(encoder, code.decoder())]
    for number, use in enumerate(trace):
        if number == len(trace) // 2:
            pairs.append(tuple(map(duplicate, pairs[0])))
        for encoder, decoder in pairs:
            assert encoder.next_input() == use.input
            encoder.observe(use.output, use.next_state)
            decoder.observe(use.output, use.next_state)
    assert [decoder.message for _, decoder in pairs] == [message, message]


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
@pytest.mark.parametrize(("build", "message"), CASES.values(), ids=CASES)
def test_a_code_that_has_been_used_can_be_pickled(build, message, protocol):
    trace = ze.transmit(code := build(), message, seed=1).trace
    assert ze.transmit(pickle.loads(pickle.dumps(code, protocol)), message, seed=1).trace == trace
