"""The elements of a MATLAB level 5 file, checked before SciPy sees them.

SciPy's reader trusts the sizes and type codes in a file: damaged ones can take all memory or crash
the interpreter. So the elements are unpacked and checked here, and SciPy gets only sound ones.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from zeroerror_support import limits

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC = 1, 2, 4, 5, range(6, 16)
_COMPLEX = 0x800

_Element = tuple[int, memoryview]


def sound_file(data: bytes) -> bytes:
    """The file again, uncompressed, without its complex arrays, objects and functions."""
    order = {b"\0\1IM": "<", b"\1\0MI": ">"}.get(data[_HEADER - 4 : _HEADER])
    if order is None:
        raise ValueError("only level 5 files are read: save it with -v7, not -v7.3 or -v4")
    sound, unpacked = [data[:_HEADER]], 0
    for kind, body in _elements(memoryview(data)[_HEADER:], order):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            kind, size = struct.unpack(f"{order}II", unpacker.decompress(body, 8))
            unpacked += size
            limits.UNPACKED_BYTES.check(unpacked)
            body = memoryview(unpacker.decompress(unpacker.unconsumed_tail, size + 1))
            if len(body) != size or not unpacker.eof:
                raise ValueError("a compressed variable is cut or damaged")
        if kind != _MATRIX:
            raise ValueError("a variable has an unknown type")
        if kept := _sound_matrix(body, order, depth=1):
            sound.append(_packed(_MATRIX, kept, order))
    return b"".join(sound)


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    while data:
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # up to four bytes, packed into the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, 4, 8
        else:
            start, end = 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(data)):
            raise ValueError("an element is cut short")
        yield kind, data[start : start + size]
        data = data[end:]


def _packed(kind: int, body: bytes | memoryview, order: str) -> bytes:
    return b"".join([struct.pack(f"{order}II", kind, len(body)), body, bytes(-len(body) % 8)])


def _sound_matrix(matrix: memoryview, order: str, depth: int) -> bytes | memoryview:
    """A variable, or nothing if no channel needs its kind. Raises if it is damaged."""
    limits.NESTING.check(depth)
    if not matrix:
        return b""
    parts = list(_elements(matrix, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _CHAR, _SPARSE, *_NUMERIC) or flags & _COMPLEX:
        return b""
    _, (_, shape_bytes), _, *contents = parts
    shape = struct.unpack(f"{order}{len(shape_bytes) // 4}i", shape_bytes)
    _require(len(shape) >= 2 and min(shape) >= 0)
    if kind != _SPARSE and math.prod(size or 1 for size in shape) > len(matrix):
        _require(kind == _STRUCT or 0 in shape)  # which can be large and hold nothing
        return b""
    if kind not in (_CELL, _STRUCT):
        _require(len(contents) == (3 if kind == _SPARSE else 1))
        _require(all(part in _PLAIN_TYPES for part, _ in contents))
        return matrix
    names, members = (contents[:2], contents[2:]) if kind == _STRUCT else ([], contents)
    _require(len(members) == math.prod(shape) * (_fields(names, order) if kind == _STRUCT else 1))
    _require(all(part == _MATRIX for part, _ in members))
    inner = [(_MATRIX, _sound_matrix(member, order, depth + 1)) for _, member in members]
    return b"".join(_packed(*part, order) for part in (*parts[:3], *names, *inner))


def _fields(names: list[_Element], order: str) -> int:
    """How many fields a struct has, from the length of one name and the bytes of all."""
    (_, length), (_, text) = names
    [each] = struct.unpack(f"{order}i", length)
    _require(each > 0)
    return len(text) // int(each)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("an array's contents are damaged, or do not fit its shape")
