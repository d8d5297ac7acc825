"""A file as a pool of words that can be read in any order. docs/formats.md states the format.

A header and the file make one stream of bits, which is scrambled, so that repetitive data does not
give words that look alike. The stream is cut into equal *payloads*. A word's *value* is a payload
followed by its index, and the values are spread evenly over the code's messages.

The index comes last because a wrong letter anywhere then tends to change it. A damaged word so
leaves its own index empty, and can be named, though no bit was spent on a check for each word.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codec.words.code import WordCode
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.progress import Progress
from zeroerror_support.text import Summary

_MARK = b"W1"
_SIZE_BYTES, _CHECKSUM_BYTES = 6, 12
_OPENING_BYTES = len(_MARK) + _SIZE_BYTES
_HEADER_BYTES = _OPENING_BYTES + _CHECKSUM_BYTES
_SCRAMBLER = b"zeroerror-words"

_WIDEST_INDEX = 48
_MOST_OPENINGS = 64


@dataclass(frozen=True)
class Pool:
    """How a file of `size` bytes is laid out in words. Made by `pool_for` and `pools_among`."""

    code: WordCode
    size: int
    index_bits: int

    @cached_property
    def payload_bits(self) -> int:
        """The bits of the stream that each word holds."""
        return self.code.bits - self.index_bits

    @cached_property
    def words(self) -> int:
        """How many words the pool has."""
        return -(-8 * (_HEADER_BYTES + self.size) // self.payload_bits)

    @property
    def rate(self) -> float:
        """The file's bits over all the letters between prefixes and suffixes."""
        return 8 * self.size / (self.words * self.code.length)

    def write(self, data: bytes, progress: Progress) -> Iterator[str]:
        """The text of each word, by index."""
        plain = self._header(data) + data
        stream = self.blank_stream()
        np.frombuffer(stream, np.uint8)[: len(plain)] ^= np.frombuffer(plain, np.uint8)
        messages = []
        for index in range(self.words):
            span, spare_bits = self._span(index)
            payload = (int.from_bytes(stream[span]) >> spare_bits) % (1 << self.payload_bits)
            messages.append(_message(self.code, payload << self.index_bits | index))
        return map(self.code.alphabet.text, self.code.encode_all(messages, progress))

    def blank_stream(self) -> bytearray:
        """The scrambler's bits alone. Filling in every word leaves the header and the file."""
        return bytearray(_scrambler(-(-self.words * self.payload_bits // 8)))

    def fill(self, stream: bytearray, values: Iterable[int]) -> None:
        """Add each value's payload to a stream, modulo 2, where its index says."""
        for value in values:
            span, spare_bits = self._span(self.index(value))
            merged = int.from_bytes(stream[span]) ^ (value >> self.index_bits << spare_bits)
            stream[span] = merged.to_bytes(span.stop - span.start)

    def checked_data(self, stream: bytearray) -> bytes | None:
        """The file in a filled stream, or None if the header is not that file's."""
        data = memoryview(stream)[_HEADER_BYTES : _HEADER_BYTES + self.size]
        return bytes(data) if stream.startswith(self._header(data)) else None

    def _header(self, data: bytes | memoryview) -> bytes:
        checksum = hashlib.sha256(data).digest()[:_CHECKSUM_BYTES]
        return _MARK + self.size.to_bytes(_SIZE_BYTES) + checksum

    def index(self, value: int) -> int:
        """The index in a word's value."""
        return value & ((1 << self.index_bits) - 1)

    def _span(self, index: int) -> tuple[slice, int]:
        """The bytes that a payload touches, and how many bits of the last one come after it."""
        start, end = index * self.payload_bits, (index + 1) * self.payload_bits
        return slice(start // 8, -(-end // 8)), -end % 8

    def summary(self) -> Summary:
        """The pool for a person."""
        code = self.code
        fixed = code.whole_length - code.length
        return Summary(
            {
                "Constraint": f"{code.problem.channel.title}, from state {code.start}",
                "File": f"{self.size:,} bytes",
                "Words": f"{self.words:,} of {code.whole_length:,} letters"
                + (f", {fixed:,} of them in the prefix and the suffix" if fixed else ""),
                "Each holds": f"{code.bits:,} bits, {self.index_bits} of them for its index",
                "Rate": f"{self.rate:.6f} bits of the file per letter"
                + (" between the prefix and the suffix" if fixed else ""),
            }
        )

    def as_json(self) -> Document:
        """The same as JSON data."""
        return self.code.problem.as_json() | {
            "bytes": self.size,
            "words": self.words,
            "rate": self.rate,
            "bits": self.code.bits,
            "index_bits": self.index_bits,
        }


def pool_for(code: WordCode, size: int) -> Pool:
    """The pool for a file of this size, with the narrowest index that can number its words."""
    for index_bits in index_widths(code):
        if size <= _largest_file(code, index_bits):
            return Pool(code, size, index_bits)
    largest = max((_largest_file(code, width) for width in index_widths(code)), default=-1)
    holds = f"at most {largest:,} bytes" if largest >= 0 else "no file"
    raise ZeroErrorError(
        f"words of {code.bits} bits are too short for {size:,} bytes: with an index in each, "
        f"a pool of them holds {holds}. Give a greater length"
    )


def pools_among(code: WordCode, copies: Mapping[int, int]) -> list[Pool]:
    """The pools whose mark and size are among these values, each given with its copies.

    A word does not say how wide its index is, so every width is tried. Under a wrong one, the
    first words spell the mark, and a size that calls for that very width, only by rare chance.
    """
    values = sorted(copies, key=copies.__getitem__, reverse=True)
    endings = np.array([value % (1 << _WIDEST_INDEX) for value in values], dtype=np.int64)
    pools = []
    for index_bits in index_widths(code):
        indices = endings % (1 << index_bits)
        payloads = [
            [values[place] >> index_bits for place in np.flatnonzero(indices == index).tolist()]
            for index in range(-(-8 * _OPENING_BYTES // (code.bits - index_bits)))
        ]
        sizes = _sizes_spelled(payloads, code.bits - index_bits, _largest_file(code, index_bits))
        pools += [pool for size in sizes if (pool := pool_for(code, size)).index_bits == index_bits]
    return pools


def _sizes_spelled(payloads: list[list[int]], payload_bits: int, largest: int) -> list[int]:
    """The sizes up to `largest` that follow the mark, with any one payload from each list."""
    mark = int.from_bytes(_MARK) << 8 * _SIZE_BYTES
    least, most = mark, mark + min(largest, (1 << 8 * _SIZE_BYTES) - 1)
    scrambler = int.from_bytes(_scrambler(_OPENING_BYTES))
    openings, bits_to_come = [0], 8 * _OPENING_BYTES
    for choices in payloads:
        taken = min(payload_bits, bits_to_come)
        bits_to_come -= taken
        key = (scrambler >> bits_to_come) % (1 << taken)
        pieces = dict.fromkeys((payload >> (payload_bits - taken)) ^ key for payload in choices)
        longer = (opening << taken | piece for opening in openings for piece in pieces)
        fitting = [each for each in longer if least >> bits_to_come <= each <= most >> bits_to_come]
        openings = fitting[:_MOST_OPENINGS]
    return [opening - mark for opening in openings if opening <= most]


def index_widths(code: WordCode) -> range:
    """The widths that leave a word room for a payload."""
    return range(min(code.bits, _WIDEST_INDEX + 1))


def value_of(code: WordCode, message: int) -> int | None:
    """The value that a message stands for, or None if no pool uses that message."""
    value = (message << code.bits) // code.messages
    return value if _message(code, value) == message else None


def _message(code: WordCode, value: int) -> int:
    """⌈value · messages / 2^bits⌉. The first 2^bits messages would favour the early letters."""
    return -(-value * code.messages >> code.bits)


def _largest_file(code: WordCode, index_bits: int) -> int:
    return ((code.bits - index_bits) << index_bits) // 8 - _HEADER_BYTES


def _scrambler(size: int) -> bytes:
    return hashlib.shake_256(_SCRAMBLER).digest(size)
