"""`deal` says what the encoder does, in a form that needs no knowledge of the code."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zeroerror as ze
from codec.hidden.rule import rank_after
from tests.samples import block_codes


def assert_the_deal_is_the_encoders(code, rng):
    rank = rng.randrange(code.messages)
    encoder = code.encoder(rank)
    while not encoder.done:
        shares, survivors = code.deal(encoder.position)
        counts = {heard: sum(size for _, size in runs) for heard, runs in survivors.items()}
        assert counts == {heard: to.candidates for heard, to in code.moves(encoder.position)}
        by_rank = [share.input for share in shares for _ in range(share.size)]
        assert (len(by_rank), by_rank[rank]) == (encoder.candidates, encoder.next_input())
        heard = rng.choice([h for h in survivors if rank_after(survivors[h], rank) is not None])
        rank = rank_after(survivors[heard], rank)
        encoder.observe(*heard)
        assert rank == encoder._rank


@settings(max_examples=25)
@given(block_codes(ze.PaperCode, max_steps=4), st.randoms())
def test_with_the_state_seen(code, rng):
    assert_the_deal_is_the_encoders(code, rng)


@pytest.mark.parametrize("name", ["trapdoor", "window-error"])
def test_with_the_state_hidden(name):
    code, rng = ze.HiddenCode(ze.load(name), 7), random.Random(0)
    for _ in range(20):
        assert_the_deal_is_the_encoders(code, rng)
