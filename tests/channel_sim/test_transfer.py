import hashlib
import io
import random
import tracemalloc
import weakref
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import zeroerror as ze
from channel_sim.files import odds, visible_link
from codec.frames import Frame
from tests.samples import FIXTURES, positive_channels, ring, with_probabilities


def send(code, data, **options):
    out = io.BytesIO()
    result = ze.send(code, io.BytesIO(data), out, **options)
    assert (result.identical, result.bytes, out.getvalue()) == (True, len(data), data)
    assert result.uses <= code.most_uses(len(data))
    return result


def parts(path):
    header, rest = path.read_bytes().split(b"\n", 1)
    return header, zlib.decompress(rest[:-32])


def any_width(monkeypatch):
    """Use the kernels for rows of any width, so that drawn channels compile nothing new."""
    for module in ("codec.visible.kernels", "channel_sim.files.visible_link"):
        monkeypatch.setattr(f"{module}.as_width", lambda width: (width,) * 9)


@settings(max_examples=40)
@given(
    with_probabilities(positive_channels(max_inputs=7)),
    st.binary(max_size=50),
    st.integers(1, 25),
    st.sampled_from(["random", "adversarial"]),
    st.sampled_from([0, 1e99]),
)
def test_the_compiled_loop_agrees_with_the_simpy_model(
    tmp_path_factory, channel, data, frame, nature, worth_compiling
):
    code, path = ze.StreamCode(channel, frame_bytes=frame), tmp_path_factory.mktemp("t") / "t"
    modelled = ze.transmit(code, data, nature=nature, seed=0)
    with pytest.MonkeyPatch.context() as patch:
        any_width(patch)
        patch.setattr("zeroerror_support.compiling.WORTH_COMPILING", worth_compiling)
        send(code, data, nature=nature, seed=0)
        assert send(code, data, nature=modelled.script, transcript=path).uses == modelled.uses
        assert ze.decode(path, out := io.BytesIO()) == len(data)
    views = {label: channel.view(s) for s, label in enumerate(channel.states)}
    heard = [views[use.state].outcome(use.output, use.next_state).number for use in modelled.trace]
    assert (list(parts(path)[1]), out.getvalue()) == (heard, data)


@pytest.mark.parametrize(
    "name", ["example1", "example2", "example3", "cycle", "rll", "window-erasure"]
)
def test_a_megabyte_goes_at_capacity_against_the_adversary(name):
    code = ze.StreamCode(ze.load(name))
    rate = send(code, random.Random(0).randbytes(10**6), nature="adversarial").rate
    assert 0.999 < rate / ze.capacity(code.channel).upper < 1
    assert rate > code.guaranteed_rate


@pytest.mark.parametrize("extra", [-1, 0, 1])
@pytest.mark.parametrize("byte", [b"\0", b"\xff"])
def test_lengths_around_a_full_size_frame(extra, byte):
    code = ze.StreamCode(ze.load("example2"))
    assert send(code, byte * (2 * code.frame_bytes + extra), seed=1).rate > 0.69


@pytest.mark.parametrize("channel", [ring([2] + [1] * 500), ze.load("cycle:q=1201")], ids=repr)
def test_long_and_wide_channels(channel, tmp_path):
    data = random.Random(0).randbytes(300)
    send(ze.StreamCode(channel), data, transcript=tmp_path / "t", seed=0)
    ze.decode(tmp_path / "t", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == data


def test_random_nature_follows_the_probabilities():
    assert send(
        ze.StreamCode(ze.load("example1:p=0.9")), bytes(10**5), seed=0
    ).rate == pytest.approx(1 / 1.1, rel=0.005)


@pytest.mark.parametrize(("threads", "queued"), [(1, 0), (2, 7 * 10**6)])
def test_memory_does_not_grow_with_the_file(threads, queued, tmp_path):
    code, peaks = ze.StreamCode(ze.load("example2")), []
    for size in (1, 10**5, 2 * 10**6):
        (tmp_path / "in").write_bytes(bytes(size))
        tracemalloc.start()
        ze.send(
            code,
            tmp_path / "in",
            tmp_path / "out",
            transcript=tmp_path / "t",
            seed=0,
            threads=threads,
        )
        ze.decode(tmp_path / "t", tmp_path / "out")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 10**6 + queued


def test_an_open_file_that_cannot_take_bytes():
    with pytest.raises(ze.ZeroErrorError, match="cannot write"):
        ze.decode(FIXTURES / "v1/hello.transcript", io.StringIO())


def test_the_stored_transcript_still_decodes():
    assert ze.decode(FIXTURES / "v1/hello.transcript", out := io.BytesIO()) == 25
    assert out.getvalue() == b"No adversary can stop me."


def assert_refused_and_harmless(tmp_path, damaged, cause=None):
    (tmp_path / "t").write_bytes(damaged)
    (tmp_path / "out").write_bytes(b"precious")
    with pytest.raises(ze.ZeroErrorError, match=cause):
        ze.decode(tmp_path / "t", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == b"precious"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "t"]


def test_a_transcript_cut_or_changed_anywhere_is_refused(tmp_path):
    whole = (FIXTURES / "v1/hello.transcript").read_bytes()
    for at in range(0, len(whole), 3):
        assert_refused_and_harmless(tmp_path, whole[:at])
        assert_refused_and_harmless(tmp_path, whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
    assert_refused_and_harmless(tmp_path, whole + b"\0")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda heard: heard[:-1], "ends before the message"),
        (lambda heard: heard + b"\0", "after the end"),
        (lambda heard: heard[:200] + b"\xff", "impossible outcome"),
        (lambda heard: b"\x0c" + heard, "impossible outcome"),
    ],
)
def test_wrong_outcomes_under_a_right_checksum_are_refused(change, cause, tmp_path):
    header, heard = parts(FIXTURES / "v1/hello.transcript")
    body = header + b"\n" + zlib.compress(change(heard))
    assert_refused_and_harmless(tmp_path, body + hashlib.sha256(body).digest(), cause)


@pytest.mark.parametrize(
    ("nature", "cause"),
    [
        ([], "ran out"),
        ([("1", "1")] * 99, "impossible outcome"),
        (print, "use transmit"),
        ("x", "unknown"),
    ],
)
def test_a_failed_send_leaves_nothing(nature, cause, tmp_path):
    code, places = ze.StreamCode(ze.load("example2")), {"transcript": tmp_path / "t"}
    with pytest.raises(ze.ZeroErrorError, match=cause):
        ze.send(code, io.BytesIO(b"data"), tmp_path / "out", nature=nature, **places)
    assert not list(tmp_path.iterdir())


def test_one_thread_or_two_give_the_same_transfer_and_pass_on_an_error():
    code, data = ze.StreamCode(ze.load("example3")), random.Random(0).randbytes(60_000)
    outs = [io.BytesIO(), io.BytesIO()]
    sent = [ze.send(code, io.BytesIO(data), outs[n - 1], seed=1, threads=n) for n in (1, 2)]
    assert (sent[0], outs[0].getvalue(), outs[1].getvalue()) == (sent[1], data, data)

    class Full(io.BytesIO):
        def write(self, frame):
            if self.tell() > 30_000:
                raise OSError("no space")
            return super().write(frame)

    with pytest.raises(ze.ZeroErrorError, match="no space"):
        ze.send(code, io.BytesIO(data), Full())


@pytest.mark.parametrize("name", ["example1:p=0.9", "example3", "cycle:q=5", "window-erasure"])
def test_common_edges_change_no_draw(name, monkeypatch, tmp_path):
    code, data = ze.StreamCode(ze.load(name)), random.Random(0).randbytes(300)
    any_width(monkeypatch)
    send(code, data, seed=5, transcript=tmp_path / "common")
    monkeypatch.setattr(odds, "_FEW_PORTS", 0)
    send(code, data, seed=5, transcript=tmp_path / "own")
    assert parts(tmp_path / "common") == parts(tmp_path / "own")


def test_one_busy_state_does_not_multiply_the_table_of_moves():
    rows = [(s, x, x, (s + 1) % 600) for s in range(600) for x in range(2)]
    channel = ze.Channel(rows + [(0, 0, y, 1) for y in range(2, 100)])
    layout = ze.StreamCode(channel).rule.layouts.main
    assert visible_link._answers(channel, layout, "random").moves.size == 4 * (1200 + 98)


@pytest.mark.parametrize(
    ("kind", "name"),
    [(ze.StreamCode, "example2"), (ze.StreamCode, "trapdoor"), (ze.VariableLengthCode, "erasure")],
)
def test_frames_that_were_sent_are_freed(monkeypatch, kind, name):
    alive, counts, make = weakref.WeakSet(), [], Frame.__init__

    def counted(frame, *arguments):
        make(frame, *arguments)
        alive.add(frame)
        counts.append(len(alive))

    monkeypatch.setattr(Frame, "__init__", counted)
    code = kind(ze.load(name), frame_bytes=8)
    assert ze.send(code, io.BytesIO(bytes(80)), io.BytesIO(), seed=0).identical
    assert (len(counts), max(counts)) == (11, 2)


def test_common_edges_give_each_outcome_the_same_draws():
    half, third = odds.CERTAIN // 2, odds.CERTAIN // 3
    own = odds.Odds(
        np.array([[4, 5, -1], [6, 7, 8], [9, -1, -1]]),
        np.array([[0, half, odds.CERTAIN], [0, third, 2 * third], [0, odds.CERTAIN, odds.CERTAIN]]),
    )
    members, edges = own.with_common_edges()
    assert edges.tolist() == [[0, third, half, 2 * third]]
    assert members.tolist() == [[4, 4, 5, 5], [6, 7, 7, 8], [9, 9, 9, 9]]


def test_the_decoders_tables_grow_with_the_groups_and_not_with_the_inputs():
    main = ze.StreamCode(ze.load("cycle:q=1201")).rule.layouts.main
    assert (len(main.slots.before), len(main.phase.skipped)) == (1201, 2 * 1201)


class Trickle(io.RawIOBase):
    """Takes at most 1,000 bytes at a time, as an unbuffered socket may."""

    def __init__(self):
        self.taken = bytearray()

    def write(self, data):
        self.taken += data[:1000]
        return len(data[:1000])


def test_a_stream_that_takes_part_of_each_write_gets_every_byte(tmp_path):
    data, sent, decoded = random.Random(0).randbytes(5000), Trickle(), Trickle()
    ze.send(ze.StreamCode(ze.load("example3")), io.BytesIO(data), sent, transcript=tmp_path / "t")
    ze.decode(tmp_path / "t", decoded)
    assert sent.taken == decoded.taken == data
