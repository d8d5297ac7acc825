"""Hidden channels from a known start, where a code may have to keep away from some inputs."""

import pytest

import zeroerror as ze
from codec.saved import code_from_document, code_to_document
from tests.samples import FIXTURES, from_text, resealed

ONE_USELESS_INPUT = ze.hidden(from_text("0000 0110 0211 1001 1112 2002"), start=0)
"""State 0 is a perfect binary channel. Input 2 leads to beliefs whose pairs are not all won."""


def reloaded(code, **changes):
    return code_from_document(resealed(code_to_document(code) | changes), "it")


def test_one_useless_input_does_not_take_away_the_lower_bound():
    result = ze.capacity(ONE_USELESS_INPUT)
    assert (result.positive, result.closed) == (True, True)
    assert result.lower == pytest.approx(1, abs=1e-6)
    assert ze.check(ONE_USELESS_INPUT, result.certificate()).lower == result.lower


def test_nor_does_it_take_away_the_codes():
    block = reloaded(ze.HiddenCode(ONE_USELESS_INPUT, 8))
    assert block.messages >= 255
    assert ze.verify(block).zero_error
    stream = reloaded(ze.StreamCode(ONE_USELESS_INPUT, frame_bytes=2))
    assert ze.transmit(stream, b"three frames", nature="adversarial").correct


def test_stored_files_that_name_their_playable_inputs():
    assert ze.check(ONE_USELESS_INPUT, FIXTURES / "v3/playable.certificate.json").lower > 0.999999
    assert ze.verify(ze.load_code(FIXTURES / "v3/playable.code.json")).zero_error


def test_a_saved_code_is_refused_if_its_playable_inputs_meet_a_pair_that_is_not_won():
    code = ze.HiddenCode(ONE_USELESS_INPUT, 4)
    every_choice = [list(name) for name in code.beliefs.choice_names()]
    with pytest.raises(ze.ZeroErrorError, match="cannot tell apart"):
        reloaded(code, playable=every_choice)


def test_the_verdict_follows_the_proved_bounds(cli, tmp_path):
    """M(n) is n + 1 here. The pair game settles nothing, but Nature's strategy proves 0."""
    channel = ze.hidden(from_text("s00s s11d d00d"), start="s")
    assert ze.capacity(channel).positive is False
    ze.save(channel, tmp_path / "slow.json")
    assert cli("capacity", tmp_path / "slow.json", "--json").json["positive"] is False
    assert "open" not in cli("capacity", tmp_path / "slow.json").out
    with pytest.raises(ze.ZeroErrorError, match="capacity is 0"):
        ze.HiddenCode(channel, 3)


def test_a_frame_restarts_only_in_a_belief_that_holds_every_possible_state():
    rows = [("s", x, (x + shift) % 7, "s") for x in range(7) for shift in (0, 1, 3)]
    rows += [("s", 9, 9, to) for to in "sz"] + [("z", x, 7 + x, to) for x in (0, 1) for to in "sz"]
    code = ze.StreamCode(ze.hidden(ze.Channel(rows), start="s"), frame_bytes=2)
    assert all(ze.transmit(code, b"abcdefgh", seed=seed).correct for seed in range(4))


def test_a_saved_code_that_sends_an_input_which_is_not_playable_is_refused():
    """Input 2 leads to a triangle, which shrinks a list of candidates but never ends it."""
    channel = ze.hidden(from_text("s00s s11s s22d d00d d01d d11d d12d d22d d20d"), start="s")
    corners = [
        {"split": [[0, "2", "2"]], "mixes": [["2", 1, "1"]]},
        {"split": [[1, x, "1"] for x in "012"], "mixes": [[y, 1, "1"] for y in "012"]},
    ]
    with pytest.raises(ze.ZeroErrorError, match="do not prove"):
        reloaded(ze.HiddenCode(channel, 6), growth="3/2", mix_unit="1", corners=corners)


def test_the_bound_on_uses_holds_where_the_corners_differ_in_size():
    channel = ze.hidden(from_text("0011 0021 0110 1000 1100 1110"), start=0)
    code = ze.HiddenCode(channel, 2, work_limit=200_000)
    proof = ze.verify(code)
    assert proof.zero_error
    assert proof.worst_uses <= code.use_bound


def test_a_saved_stream_whose_frames_restart_among_unwon_pairs_is_refused():
    """The triangle is a true polytope in {s} and in {t, v}, but two messages in {t, v} tie."""
    triangle = dict(zip("abc", ["01", "12", "20"], strict=True))
    rows = [(s, x, y, s) for s in "stv" for x, outputs in triangle.items() for y in outputs]
    rows += map(tuple, ["s06z", "t06z", "v06z", "sp7t", "tp7t", "sq8t", "sq8v", "sq9z"])
    rows += map(tuple, ["z00z", "z11z"])
    code = ze.StreamCode(ze.hidden(ze.Channel(rows), start="s"), frame_bytes=2)
    beliefs, unit = code_to_document(code)["beliefs"], 2**27 // 3 + 1
    corners = [
        {
            "split": [[beliefs.index(states), x, "1000"] for x in triangle],
            "mixes": [[y, corner, str(unit)] for y in "012"],
        }
        for corner, states in enumerate([["s"], ["t", "v"]])
    ]
    with pytest.raises(ze.ZeroErrorError, match="next frame"):
        reloaded(code, growth=f"{2**26}/{unit}", mix_unit=str(unit), corners=corners)
