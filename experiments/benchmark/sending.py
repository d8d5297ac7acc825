"""The SimPy model and the compiled stream loop."""

import io
import math
import random
from collections.abc import Generator, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import simpy

import zeroerror as ze
from experiments.benchmark.measures import Result, alone, require, seconds
from experiments.report import seen

NATURES = ("adversarial", "random")
CHANNELS = ("example1", "example2", "example3", "cycle:q=5", "rll:d=2,k=7", "window-erasure")


def simulation(scale: float) -> Iterator[Result]:
    """A code's first transmission. On the cycle, each use divides numbers of thousands of bits."""
    steps = round(2000 * scale)
    for nature in NATURES:
        yield _first_transmission("example3", steps, nature)._replace(most=5)
    yield _first_transmission("cycle:q=5", steps, "adversarial")


def _first_transmission(name: str, steps: int, nature: str) -> Result:
    codes = [ze.PaperCode(seen(name), steps) for _ in range(20)]
    message, unused = random.Random(0).randrange(codes[0].messages), iter(codes)

    def transmit() -> None:
        sent = ze.transmit(next(unused), message, nature=nature, seed=0)
        require(sent.correct and sent.main_uses == steps, "the transmission is not whole")

    ours, idle = seconds(transmit, partial(_idle_links, steps), repeats=len(codes))
    what = f"`transmit` of {steps:,} uses on `{name}`, {nature} Nature, time against idle links"
    detail = f"{ours / steps * 1e6:.1f} against {idle / steps * 1e6:.1f} µs a use"
    return Result(what, ours / idle, detail)


def _idle_links(uses: int) -> None:
    """Three processes pass a token by plain events, with one timeout."""
    env = simpy.Environment()
    arrivals = [env.event() for _ in range(3)]

    def deliver(transit: simpy.Event) -> None:
        arrivals[0].succeed()

    def relay(number: int) -> Generator[simpy.Event, Any, None]:
        for _ in range(uses):
            yield arrivals[number]
            arrivals[number] = env.event()
            if number < 2:
                arrivals[number + 1].succeed()
            else:
                env.timeout(1).callbacks.append(deliver)

    for number in range(3):
        env.process(relay(number))
    arrivals[0].succeed()
    env.run()


def send_bytes(
    code: ze.StreamCode | ze.VariableLengthCode,
    data: bytes,
    nature: str,
    threads: int = 2,
    seed: int = 0,
) -> ze.Transfer:
    """Send data from memory to memory, and see that it arrives."""
    sent = ze.send(code, io.BytesIO(data), io.BytesIO(), nature=nature, seed=seed, threads=threads)
    require(sent.identical, "the data changed")
    return sent


def rate(scale: float) -> Iterator[Result]:
    """How near the stream code comes to C₀ against the adversary."""
    data = random.Random(0).randbytes(round(10**6 * scale))
    for name in CHANNELS:
        code = ze.StreamCode(ze.load(name))
        achieved, best = send_bytes(code, data, "adversarial").rate, ze.capacity(code.channel).upper
        what = f"{len(data) / 1e6:g} MB on `{name}`, percent of C₀"
        yield Result(what, 100 * achieved / best, f"{achieved:.6f} of {best:.6f}", least=99.9)


def throughput(scale: float) -> Iterator[Result]:
    """A round trip with the slower Nature, against a range coder's on as many symbols."""
    data = random.Random(0).randbytes(round(10**6 * scale))
    for name in CHANNELS:
        code = ze.StreamCode(ze.load(name))
        letters, uses = len(code.channel.inputs), send_bytes(code, data, "adversarial").uses
        symbols = np.random.default_rng(0).integers(letters, size=uses, dtype=np.int32)
        times = seconds(
            *(partial(send_bytes, code, data, nature, n) for n in (2, 1) for nature in NATURES),
            *(partial(_range_coder, symbols, model) for model in uniform_models(letters)),
            repeats=7,
        )
        two, one, theirs = max(times[:2]), max(times[2:4]), min(times[4:])
        same_bits = theirs * 8 * len(data) / math.log2(letters) / uses
        what = f"`send` of {len(data) / 1e6:g} MB on `{name}`, time against `constriction`"
        detail = (
            f"{two * 1e3:.0f} against {theirs * 1e3:.0f} ms; {one / theirs:.2f} on one thread; "
            f"{two / same_bits:.2f} for the same bits"
        )
        yield Result(what, two / theirs, detail, most=0.67)


def uniform_models(letters: int) -> list[Any]:
    """Both of constriction's models for equally likely letters. The faster is the baseline."""
    import constriction

    model = constriction.stream.model
    return [model.Uniform(letters), model.Categorical(np.ones(letters) / letters, perfect=False)]


def _range_coder(symbols: Any, model: Any) -> None:
    import constriction

    queue = constriction.stream.queue
    encoder = queue.RangeEncoder()
    encoder.encode(symbols, model)
    decoded = queue.RangeDecoder(encoder.get_compressed()).decode(model, len(symbols))
    require(np.array_equal(decoded, symbols), "the symbols changed")


def files(scale: float) -> Iterator[Result]:
    """Large files on Example 3."""
    return growth_in_files("example3", round(10**7 * scale**2))


def growth_in_files(name: str, size: int) -> Iterator[Result]:
    """Ten times the file, each in a process of its own."""
    (short, small), (long, large) = (alone(partial(_send_file, name, n)) for n in (size, 10 * size))
    what = f"`send` on `{name}` from {size / 1e6:g} to {size / 1e5:g} MB, growth in"
    yield Result(f"{what} time", long / short, f"{short:.1f} to {long:.1f} s", most=12)
    yield Result(f"{what} peak memory", large / small, f"{small:.0f} to {large:.0f} MB", most=1.1)


def _send_file(name: str, size: int) -> float:
    code, rng = ze.StreamCode(ze.load(name)), random.Random(0)
    send_bytes(code, bytes(10**5), "adversarial")  # enough to load the kernels
    with TemporaryDirectory() as folder:
        source, out = Path(folder, "in"), Path(folder, "out")
        with source.open("wb") as file:
            file.writelines(rng.randbytes(size // 100) for _ in range(100))
        return seconds(partial(ze.send, code, source, out, nature="adversarial"), repeats=2)[0]
