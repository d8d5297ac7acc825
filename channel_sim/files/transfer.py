"""Whole files through a channel, in the compiled loop."""

import hashlib
import io
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass
from typing import BinaryIO, cast

from channel_sim.files import hidden_link, links, visible_link
from channel_sim.files.links import received
from channel_sim.files.transcript import recording, replay
from channel_sim.natures import Nature, require_nature
from channel_sim.transmission import chosen_seed, rate
from codec.frames import Frame
from codec.stream import StreamCode
from codec.visible.stream import LONGEST_SINGLE_FRAME, SingleFrameRule, StreamRule
from zeroerror_support.arguments import whole_number
from zeroerror_support.array_types import Indices
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import PathLike, as_path, open_to_read, read_fully
from zeroerror_support.outputs import refuse_overwrite, replacing
from zeroerror_support.progress import Progress, reporter


@dataclass(frozen=True)
class Transfer:
    """What `send` did.

    Attributes:
        bytes: The size of the data.
        uses: How many times the channel was used.
        identical: Whether what was decoded has the SHA-256 of what was sent.
        seed: The seed that repeats it.

    Example:
        >>> import io
        >>> code = ze.StreamCode(ze.load("cycle:q=4"))
        >>> sent = ze.send(code, io.BytesIO(bytes(100_000)), io.BytesIO())
        >>> sent.identical, round(sent.rate, 2)
        (True, 1.0)
    """

    bytes: int
    uses: int
    identical: bool
    seed: int

    @property
    def rate(self) -> float:
        """Bits of data per use."""
        return rate(8 * self.bytes, self.uses)


def send(
    code: StreamCode,
    source: PathLike | BinaryIO,
    out: PathLike | BinaryIO,
    *,
    transcript: PathLike | None = None,
    nature: Nature = "random",
    seed: int | None = None,
    threads: int = 2,
    progress: Progress | None = None,
) -> Transfer:
    """Push a file through the channel in a compiled loop, and write what the receiver decoded.

    The memory does not grow with the file. A path is written only if the whole transfer succeeds.
    A code that `is_single_frame` is sent with that frame as long as the data, so the receiver is
    given its length.

    Args:
        code: A stream code.
        source: A path, or a binary file that is open to read.
        out: A path, or a binary file that is open to write.
        transcript: Where to save all that the receiver heard, for `decode`.
        nature: "random", "adversarial", or a list of (output, next state) to replay.
        seed: For the random Nature. By default a fresh one, which the result reports.
        threads: 2 to give the receiver a thread of its own, or 1.
        progress: Called with (done, total) as the work goes on.

    Returns:
        The counts, and whether the data arrived unchanged.

    Example:
        >>> import io
        >>> code, received = ze.StreamCode(ze.load("example3")), io.BytesIO()
        >>> sent = ze.send(code, io.BytesIO(b"hello"), received, nature="adversarial")
        >>> received.getvalue()
        b'hello'
    """
    if not isinstance(code, StreamCode):
        raise ZeroErrorError(f"send takes a StreamCode, not {quoted(code)}")
    require_nature(nature)
    whole_number("threads", threads, 1, 2)
    if callable(nature):
        raise ZeroErrorError("send cannot call a Python function as Nature: use transmit")
    seed, progress = chosen_seed(seed), reporter(progress)
    refuse_overwrite([_path(source)], [_path(out), transcript])
    decoded, uses = hashlib.sha256(), 0
    with ExitStack() as stack:
        reader = _opened(stack, source, open_to_read)
        writer = _opened(stack, out, replacing)
        total = 0 if reader is source else os.fstat(reader.fileno()).st_size
        if code.is_single_frame:  # its ends must agree on a length, so let it be the true one
            data = read_fully(reader, LONGEST_SINGLE_FRAME + 1)
            code, reader = code.fitted(len(data)), io.BytesIO(data)
        record = stack.enter_context(recording(transcript, code)) if transcript else None
        sent, decoder = _Source(reader), code.rule.bulk_decoder(code.frame_bytes)

        def batches() -> Iterator[Indices]:
            nonlocal uses
            for heard, unsent in _carry(code, sent, nature, seed):
                uses += len(heard)
                if record:
                    record(heard)
                yield heard
                progress(sent.size - unsent, max(total, sent.size))

        for frame in stack.enter_context(closing(received(decoder, batches(), threads))):
            decoded.update(frame)
            _write(writer, frame)
    identical = decoder.done and sent.digest.digest() == decoded.digest()
    return Transfer(sent.size, uses, identical, seed)


class _Source:
    """A file, with the size and the digest of what has been read from it."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.size, self.digest = file, 0, hashlib.sha256()

    def read(self, size: int) -> bytes:
        data = read_fully(self._file, size)
        self.digest.update(data)
        self.size += len(data)
        return data


def _carry(
    code: StreamCode, source: _Source, nature: Nature, seed: int
) -> Iterator[tuple[Indices, int]]:
    """Run the link that the code needs."""
    first = Frame(source.read, code.frame_bytes)
    if isinstance(code.rule, SingleFrameRule):
        return links.carry(code, code.rule, first, nature, seed)
    if isinstance(code.rule, StreamRule):
        return visible_link.carry(code.rule, first, nature, seed)
    return hidden_link.carry(code, code.rule, first, nature, seed)


def decode(
    transcript: PathLike, out: PathLike | BinaryIO, *, progress: Progress | None = None
) -> int:
    """Rebuild the data from a transcript alone: what the receiver heard, and the code.

    Args:
        transcript: A file that `send` wrote. One that is cut or changed is refused.
        out: A path, or a binary file that is open to write.
        progress: Called with (done, total) as the work goes on.

    Returns:
        The size of the data in bytes.

    Example:
        >>> import io
        >>> code = ze.StreamCode(ze.load("example3"))
        >>> sent = ze.send(code, io.BytesIO(b"hello"), io.BytesIO(), transcript="heard")
        >>> ze.decode("heard", "hello.txt")
        5
    """
    refuse_overwrite([as_path(transcript)], [_path(out)])
    size, progress = 0, reporter(progress)
    with ExitStack() as stack:
        code, batches = replay(stack.enter_context(open_to_read(transcript)), transcript, progress)
        writer = _opened(stack, out, replacing)
        decoder = code.rule.bulk_decoder(code.frame_bytes)
        for outcomes in batches:
            for frame in decoder.frames(outcomes):
                _write(writer, frame)
                size += len(frame)
        if not decoder.done:
            raise ZeroErrorError(f"{transcript} is cut: it ends before the message does")
    return size


def _write(file: BinaryIO, frame: bytes) -> None:
    try:
        file.write(frame)
        file.flush()
    except (OSError, TypeError, ValueError) as error:
        raise ZeroErrorError(f"cannot write the decoded bytes: {error}") from error


def _path(place: PathLike | BinaryIO) -> PathLike | None:
    return None if hasattr(place, "flush") else as_path(place)


def _opened(
    stack: ExitStack,
    place: PathLike | BinaryIO,
    opener: Callable[[PathLike], AbstractContextManager[BinaryIO]],
) -> BinaryIO:
    path = _path(place)
    return cast(BinaryIO, place) if path is None else stack.enter_context(opener(path))
