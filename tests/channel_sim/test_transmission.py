import json
from collections import Counter
from functools import partial
from math import log2

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zeroerror as ze
from codec.visible.block import _BlockDecoder
from tests.samples import block_codes, fixture


def test_the_event_log():
    code = ze.PaperCode(ze.load("cycle:q=5"), 2)
    script = [("0", "0"), ("4", "0"), ("2", "0")]
    sent = ze.transmit(code, 5, nature=script, forward_delay=2, feedback_delay=0.5)
    assert sent.trace == [
        (2, "main", "0", "4", "0", "0", 3),
        (4.5, "main", "0", "4", "4", "0", 2),
        (7, "cleanup", "0", "2", "2", "0", 1),
    ]
    assert (sent.decoded, sent.time, sent.main_uses, sent.cleanup_uses) == (5, 7.5, 2, 1)
    assert sent.rate == log2(6) / 3


@given(
    block_codes(ze.PaperCode, max_inputs=7),
    st.sampled_from(["random", "adversarial"]),
    st.integers(0, 99),
)
def test_no_nature_causes_an_error_and_a_seed_repeats_the_run(code, nature, seed):
    first, again = (ze.run(code, trials=3, nature=nature, seed=seed) for _ in range(2))
    assert (first.errors, first.trials) == (0, 3)
    assert first.mean_uses <= first.max_uses == first.worst.uses <= code.use_bound
    assert (first.uses, first.worst.trace) == (again.uses, again.worst.trace)


@pytest.mark.parametrize("kind", [ze.PaperCode, ze.OptimalCode])
@pytest.mark.parametrize(
    "name", ["example1", "example2", "example3", "cycle:q=5", "cycle:q=7", "window-erasure"]
)
def test_the_adversary_reaches_the_true_worst_case(kind, name):
    code = kind(ze.load(name), 21)
    result = ze.run(code, trials=40, nature="adversarial", seed=0)
    assert result.max_uses == ze.verify(code).worst_uses


@given(block_codes(ze.PaperCode, max_inputs=7), st.integers(0, 99))
def test_the_adversary_takes_the_first_of_the_most_harmful_outcomes(code, seed):
    channel, decoder = code.channel, code.decoder()
    for use in ze.run(code, nature="adversarial", seed=seed).worst.trace:
        possible = [outcome for outcome, _ in channel.chances(channel.index(use.state), use.input)]
        worst = max(possible, key=partial(code.harm, decoder.position))
        assert (use.output, use.next_state) == (worst.output, worst.next_state)
        decoder.observe(use.output, use.next_state)


def test_the_adversary_drags_out_the_cleanup():
    code = ze.StreamCode(fixture("isolated-erasures"), frame_bytes=255)
    sent = ze.transmit(code, b"", nature="adversarial")
    assert [use.output for use in sent.trace] == ["e", "0"] * 8


@pytest.mark.parametrize(("columns", "share"), [(5, 0.9), (4, 0.5)])
def test_random_nature_follows_the_probabilities_or_else_is_uniform(columns, share):
    channel = ze.Channel(row[:columns] for row in ze.load("example1:p=0.9").rows())
    trace = ze.transmit(ze.StreamCode(channel), bytes(500), seed=1).trace
    moves = Counter(use.next_state for use in trace if use.state == "1")
    assert moves["1"] / moves.total() == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nature": "kind"}, "unknown nature 'kind'"),
        ({"nature": []}, "ran out"),
        ({"nature": [("1", "1")]}, "input '0' in state '1' cannot give output '1'"),
        ({"nature": lambda state, x: None}, "must answer"),
        ({"forward_delay": -1}, "forward delay"),
        ({"feedback_delay": float("nan")}, "feedback delay"),
        ({"seed": -1}, "seed -1"),
        ({"trials": 0}, "trials 0"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(ze.ZeroErrorError, match=cause):
        ze.run(ze.PaperCode(ze.load("example2"), 4, "1"), message=0, **options)


def test_links_with_no_delay():
    sent = ze.transmit(ze.PaperCode(ze.load("example2"), 9), 7, forward_delay=0)
    assert (sent.decoded, sent.uses, sent.time) == (7, 9, 0)


def test_an_error_is_counted_and_kept(monkeypatch):
    monkeypatch.setattr(_BlockDecoder, "_message", lambda self: 0)
    result = ze.run(ze.PaperCode(ze.load("example2"), 1, "1"), trials=40, seed=0)
    assert 0 < result.errors < 40
    assert not result.worst.correct


@pytest.mark.parametrize("label", ["=1+1", "@x", " pad ", "a,b\n", "'=q", "-1", "#", "é"])
def test_a_saved_trace_keeps_labels_as_text_and_replays(label, tmp_path):
    channel = ze.Channel([(label, 0, label, label), (label, 1, "other", label)])
    sent = ze.transmit(ze.PaperCode(channel, 4), 5)
    sent.save_trace(tmp_path / "trace.csv")
    assert ze.read_script(tmp_path / "trace.csv") == sent.script
    assert ",=" not in (tmp_path / "trace.csv").read_text(encoding="utf-8")


def test_a_script_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "s.csv").write_text("Next State;Output\r\n\r\nsafe; e\r\n", encoding="utf-16")
    assert ze.read_script(tmp_path / "s.csv") == [("e", "safe")]


@pytest.mark.parametrize("error", [json.JSONDecodeError("bad", "{", 0), StopIteration(3)])
def test_an_exception_in_the_users_nature_is_raised_as_it_is(error):
    def nature(state, input):
        raise error

    with pytest.raises(type(error)) as caught:
        ze.transmit(ze.PaperCode(ze.load("example2"), 3), 0, nature=nature)
    assert caught.value is error
