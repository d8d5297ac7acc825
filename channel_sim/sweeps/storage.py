"""A sweep's CSV file, as `sweep` writes it or as a spreadsheet saves it again.

Rows are appended one line at a time, and each ends with the name of the format. So a row that a
crash cut short is known by its end, and a file that is not a sweep's by its header.
"""

import csv
import io
import os
import re
import sys
from contextlib import ExitStack
from typing import Any, NamedTuple, Self, get_args, get_type_hints

from channel_sim.sweeps.rows import SweepRow
from zeroerror_support import limits
from zeroerror_support.cells import delimiter_of, from_cell, split_line, to_cell
from zeroerror_support.errors import ZeroErrorError, quoted, warn
from zeroerror_support.files import PathLike, as_path, decoded, marked_encoding, read_bytes
from zeroerror_support.outputs import is_stream, lock, refuse_misleading_name, replacing, writing

FORMAT = "zeroerror-sweep-2"
_TYPES = get_type_hints(SweepRow)
_COLUMNS = {"zeroerror-sweep-1": [*SweepRow._fields, "format"], FORMAT: [*_TYPES, "format"]}
_HEADERS = {name: ",".join(columns).encode() + b"\n" for name, columns in _COLUMNS.items()}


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
    contents = _parse(read_bytes(path), path)
    if contents.unfinished:
        warn(f"{path} ends in an unfinished line, which is left out: {contents.unfinished!r}")
    return contents.rows


class SweepFile(ExitStack):
    """A sweep's file, locked against other sweeps until the `with` block ends.

    Attributes:
        rows: The rows that it had when it was opened.
    """

    def __init__(self, path: PathLike) -> None:
        super().__init__()
        self.path = path
        with writing(path):
            if is_stream(as_path(path)):
                raise ZeroErrorError(
                    f"cannot write {path}: a sweep resumes, so it needs its own file"
                )
            if not as_path(path).exists():
                refuse_misleading_name(path, ".csv")
        try:
            self._open()
            self._resume()
        except BaseException:
            self.close()
            raise

    def append(self, row: SweepRow) -> None:
        """Save one more row. It is on the disk when this returns."""
        if self._format != FORMAT:
            self._add_missing_columns()
        self._write(_line_of(row))

    def _open(self) -> None:
        with writing(self.path):
            # With no buffer, a write that failed is not tried again when the file is closed.
            self._file = self.enter_context(as_path(self.path).open("a+b", buffering=0))
            if not lock(self._file):
                raise ZeroErrorError(f"another sweep is writing {self.path}")

    def _resume(self) -> None:
        """Read the saved rows, and leave the file ending in a whole line."""
        with writing(self.path):
            limits.FILE_BYTES.check(self._file.seek(0, os.SEEK_END))
            self._file.seek(0)
            data = self._file.readall()
        if any(header.startswith(data) for header in _HEADERS.values()):
            data, contents = b"", _Contents([], FORMAT)
        else:
            contents = _parse(data, self.path)
        if contents.resaved_as:
            raise ZeroErrorError(
                f"cannot add rows to {self.path}, which was saved {contents.resaved_as}: save it "
                "as UTF-8, with commas and the columns that it had, or use a new file"
            )
        if cut := contents.unfinished:
            warn(f"{self.path} ended in an unfinished line, which is dropped: {cut!r}")
        self.rows, self._format, kept = contents.rows, contents.format, data.removesuffix(cut)
        with writing(self.path):
            self._file.truncate(len(kept))
        if not kept.endswith(b"\n"):
            self._write(b"\n" if kept else _HEADERS[FORMAT])

    def _add_missing_columns(self) -> None:
        """Replace a file of an earlier format, in one step, by its rows in the present format."""
        with replacing(self.path) as file:
            file.writelines([_HEADERS[FORMAT], *map(_line_of, self.rows)])
            file.flush()
            os.fsync(file.fileno())
            if sys.platform == "win32":  # which cannot replace an open file
                self._file.close()
        self._open()
        self._format = FORMAT

    def _write(self, data: bytes) -> None:
        with writing(self.path):
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())


def _line_of(row: SweepRow) -> bytes:
    """A row's line, in which no spreadsheet takes a name for a formula."""
    text, cells = io.StringIO(), [*(getattr(row, name) for name in _TYPES), FORMAT]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(to_cell(cell) if isinstance(cell, str) else cell for cell in cells)
    return text.getvalue().encode()


class _Contents(NamedTuple):
    rows: list[SweepRow]
    format: str
    unfinished: bytes = b""
    """A last line that was cut short."""
    resaved_as: str | None = None
    """How another program rewrote the file, if lines in our own form no longer fit in it."""


def _parse(data: bytes, path: PathLike) -> _Contents:
    resaved_as = None
    if (encoding := marked_encoding(data)) not in (None, "utf-8-sig"):
        data, resaved_as = decoded(data, path).encode(), f"as {str(encoding).upper()}"
    first, *lines = data.splitlines(keepends=True) or [b""]
    try:
        header = _Header.parse(first.decode("utf-8-sig", errors="replace"))
    except ValueError as error:
        raise ZeroErrorError(f"{path} is not a sweep's file: {error}") from None
    unfinished = lines.pop() if lines and header.is_cut_short(lines[-1]) else b""
    rows = []
    for number, line in enumerate(lines, 2):
        try:
            if row := header.parse_row(line.decode()):
                rows.append(row)
        except ValueError as error:
            cause = "it is not UTF-8" if isinstance(error, UnicodeDecodeError) else error
            raise ZeroErrorError(f"{path}, line {number}: not a row of a sweep ({cause})") from None
    return _Contents(rows, header.format, unfinished, resaved_as or header.difference)


class _Header(NamedTuple):
    """What a file's first line says of the others. A line that does not fit raises `ValueError`."""

    delimiter: str
    names: list[str]
    format: str

    @classmethod
    def parse(cls, line: str) -> Self:
        """Find the columns by name, so that a user may move them or add others."""
        delimiter = delimiter_of(line)
        names = [name.lower() for name in _cells(line, delimiter)]
        format = FORMAT if "capacity_lower" in names else "zeroerror-sweep-1"
        for column in _COLUMNS[format]:
            if names.count(column) != 1:
                how_many = "more than one" if column in names else "no"
                raise ValueError(f"its header has {how_many} column {column!r}")
        return cls(delimiter, names, format)

    @property
    def difference(self) -> str | None:
        """How the file's lines differ from those that `sweep` writes, if at all."""
        if self.delimiter != ",":
            return f"with {self.delimiter!r} between its cells"
        return None if self.names == _COLUMNS[self.format] else "with columns added or moved"

    def is_cut_short(self, last_line: bytes) -> bool:
        """Whether a line stops before the format's name. If columns were moved, assume not."""
        is_blank_or_whole = re.search(rf'(\A|{self.format})[\s",;\x1a]*\Z'.encode(), last_line)
        has_own_columns = self.names == _COLUMNS[self.format]
        return has_own_columns and not (last_line.endswith(b"\n") or is_blank_or_whole)

    def parse_row(self, line: str) -> SweepRow | None:
        """A line's row, or None if the line is blank."""
        if not (cells := _cells(line, self.delimiter)):
            return None
        named = dict(zip(self.names, cells, strict=False))
        if len(cells) > len(self.names) or named.get("format") != self.format:
            raise ValueError(f"it must have {len(self.names)} cells, with the format {self.format}")
        values = {
            name: self._value(name, named.get(name, "")) for name in _COLUMNS[self.format][:-1]
        }
        return SweepRow._make(map(values.pop, SweepRow._fields))._replace(**values)

    def _value(self, column: str, cell: str) -> Any:
        kind, *may_be_none = get_args(_TYPES[column]) or [_TYPES[column]]
        if may_be_none and not cell:
            return None
        if kind is str:
            return from_cell(cell)
        try:
            number = kind(cell if self.delimiter == "," else cell.replace(",", "."))
        except ValueError:
            wanted = "a whole number with all its digits" if kind is int else "a number"
            raise ValueError(f"column {column!r} needs {wanted}, not {quoted(cell)}") from None
        if not 0 <= number < 2**64:
            raise ValueError(f"column {column!r} needs a number from 0 to 2^64, not {quoted(cell)}")
        return number


def _cells(line: str, delimiter: str) -> list[str]:
    """A line's cells, without the padding and the empty last cells that an editor may leave."""
    try:
        cells = split_line([line.rstrip(f"{delimiter} \t\r\n\x1a")], delimiter)
    except csv.Error as error:
        raise ValueError(error) from None
    return [cell.strip() for cell in cells]
