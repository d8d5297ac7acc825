"""A sweep's CSV file. Rows are only ever appended, one line at a time.

Every row ends with the format's name. So a row that a crash cut short is known by its end, and a
file that is not a sweep's by its header.
"""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from channel_sim.sweeps.columns import COLUMNS, FORMAT, Layout, line_of
from channel_sim.sweeps.points import SweepRow
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError, warn
from zeroerror_support.files import PathLike, as_path, decoded, marked_encoding, read_bytes
from zeroerror_support.outputs import is_stream, lock, writing

_HEADER = ",".join(COLUMNS).encode()
_WHOLE_LINE = re.compile(rf'\n\Z|(\A|{FORMAT})[\s",;\x1a]*\Z'.encode())


class _Contents(NamedTuple):
    rows: list[SweepRow]
    unfinished: bytes
    """A last line that was cut short."""
    resaved_as: str | None
    """How another program rewrote the file, if rows in our own form no longer fit in it."""


def read_sweep(path: PathLike) -> list[SweepRow]:
    """Read the rows of a sweep's file, as `sweep` wrote it or a spreadsheet saved it.

    Args:
        path: The CSV file. A last row that was cut short is left out, with a warning.

    Returns:
        The rows, in the order in which they were saved.

    Example:
        >>> measured = ze.sweep(["example2"], steps=[10], out="rates.csv", workers=1)
        >>> ze.read_sweep("rates.csv") == measured.rows
        True
    """
    rows, unfinished, _ = _parse(read_bytes(path), path)
    if unfinished:
        warn(f"{path} ends in an unfinished line, which is left out: {unfinished!r}")
    return rows


@contextmanager
def appending(path: PathLike | None) -> Iterator[tuple[list[SweepRow], Callable[[SweepRow], None]]]:
    """Give the rows that a sweep's file already has, and a function that saves one more."""
    if path is None:
        yield [], lambda row: None
        return

    def write(data: bytes) -> None:
        with writing(path):
            file.write(data)
            file.flush()
            os.fsync(file.fileno())

    with writing(path):
        if is_stream(as_path(path)):
            raise ZeroErrorError(f"cannot write {path}: a sweep resumes, so it needs its own file")
        file = as_path(path).open("a+b")
    with file:
        with writing(path):
            if not lock(file):
                raise ZeroErrorError(f"another sweep is writing {path}")
            limits.FILE_BYTES.check(file.seek(0, os.SEEK_END))
            file.seek(0)
            rows, whole = _resume(file.read(), path)
            file.truncate(len(whole))
        if not whole.endswith(b"\n"):
            write(b"\n" if whole else _HEADER + b"\n")
        yield rows, lambda row: write(line_of([*row, FORMAT]))


def _resume(data: bytes, path: PathLike) -> tuple[list[SweepRow], bytes]:
    """The saved rows, and the part of the file to keep."""
    if _HEADER.startswith(data):
        return [], b""
    rows, unfinished, resaved_as = _parse(data, path)
    if resaved_as:
        raise ZeroErrorError(
            f"cannot add rows to {path}, which was saved {resaved_as}: save it as UTF-8, with "
            "commas and the columns that it had, or use a new file"
        )
    if unfinished:
        warn(f"{path} ended in an unfinished line, which is dropped: {unfinished!r}")
    return rows, data.removesuffix(unfinished)


def _parse(data: bytes, path: PathLike) -> _Contents:
    resaved_as = None
    if (encoding := marked_encoding(data)) not in (None, "utf-8-sig"):
        data, resaved_as = decoded(data, path).encode(), f"as {str(encoding).upper()}"
    header, *lines = data.splitlines(keepends=True) or [b""]
    try:
        layout = Layout.of(header.decode("utf-8-sig", errors="replace"))
    except ValueError as error:
        raise ZeroErrorError(f"{path} is not a sweep's file: {error}") from None
    is_cut = lines and layout.names == COLUMNS and not _WHOLE_LINE.search(lines[-1])
    unfinished = lines.pop() if is_cut else b""
    rows = []
    for number, line in enumerate(lines, 2):
        try:
            if row := layout.row(line.decode()):
                rows.append(row)
        except ValueError as error:
            cause = "it is not UTF-8" if isinstance(error, UnicodeDecodeError) else error
            raise ZeroErrorError(f"{path}, line {number}: not a row of a sweep ({cause})") from None
    return _Contents(rows, unfinished, resaved_as or layout.difference)
