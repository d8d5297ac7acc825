"""The cells that matter: without comments, titles, notes or margins."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from channel_io.containers.contents import Cells, Record, Unusable
from channel_io.containers.edge_header import as_edge_header
from channel_io.containers.header import lacking
from channel_io.containers.splitting import COMMENT_MARKS
from channel_io.reading import Reading
from channel_model.probabilities import as_number
from zeroerror_support import limits
from zeroerror_support.cells import from_cell
from zeroerror_support.errors import ZeroErrorError

_COMMENT = re.compile(r"(?:#|%|//)+(\S?)")


class Block(NamedTuple):
    """Rows with their lines' numbers. `titles` are the rows of text that stood above them."""

    rows: list[list[str]]
    lines: list[int]
    where: str
    titles: Sequence[Record] = ()

    def below(self, count: int) -> "Block":
        """The block without its first rows."""
        return self._replace(rows=self.rows[count:], lines=self.lines[count:])

    def error(self, row: int, reason: object) -> ZeroErrorError:
        """A refusal that names a row's line."""
        return ZeroErrorError(f"{self.where} {self.lines[row]}: {reason}")


def is_number(cell: str) -> bool:
    """Whether a cell spells a number."""
    return as_number(cell) is not None


def are_chances(rows: Iterable[Sequence[str]]) -> bool:
    """Whether every number among some cells is from 0 to 1."""
    return all(0 <= (as_number(cell) or 0) <= 1 for row in rows for cell in row)


def filled(cells: Sequence[str]) -> list[str]:
    """The cells that are not blank."""
    return [cell for cell in cells if cell]


def find_block(cells: Cells, reading: Reading) -> Block:
    """Trim the cells down to their data, and note any text that is passed over."""
    records = _without_comments([record for record in cells.rows if any(record[1])], cells.where)
    if not records:
        raise ZeroErrorError("it looks empty: it has no header, numbers or edges")
    if cells.is_sheet:
        width = max(len(row) for _, row in records)
        limits.SHEET_CELLS.check(width * len(records))
        records = [(line, row + [""] * (width - len(row))) for line, row in records]
    titles, records, notes = _without_prose(records)
    if passed := [str(line) for line, _ in (*titles, *notes)]:
        kind = cells.where.rpartition(" ")[2] + "s" * (len(passed) > 1)
        reading.note(f"text on {kind} {', '.join(passed[:5])}{'…' * (len(passed) > 5)} was skipped")
    for line, row in records:
        if Unusable in map(type, row):
            reason = next(cell for cell in row if isinstance(cell, Unusable))
            raise ZeroErrorError(f"{cells.where} {line}: a cell {reason}")
    left = min(next(at for at, cell in enumerate(row) if cell) for _, row in records)
    right = max(max(at for at, cell in enumerate(row) if cell) for _, row in records) + 1
    rows = [list(map(from_cell, row[left:right])) for _, row in records]
    return Block(rows, [line for line, _ in records], cells.where, titles)


def _without_comments(records: list[Record], where: str) -> list[Record]:
    """Drop comments, except a header written as one. Refuse one that could be a row."""
    data, comments = list[Record](), list[Record]()
    for record in records:
        (comments if filled(record[1])[0].startswith(COMMENT_MARKS) else data).append(record)
    if not (data and comments):
        return data
    known, width = {cell for _, row in data for cell in row}, len(data[-1][1])
    for line, row in comments:
        label, *others = filled(row)
        fits = len(row) == width and others and all(c in known or is_number(c) for c in others)
        if fits and _COMMENT.findall(label)[0] and not label.endswith(":"):
            raise ZeroErrorError(
                f'{where} {line}: this may be a comment or a row: start a comment with "# "'
            )
    for line, row in reversed(comments):
        names = filled([row[0].lstrip("#% "), *row[1:]])
        if line < data[0][0] and len(names) == width and (as_edge_header(names) or lacking(names)):
            return [(line, names), *data]
    return data


def _without_prose(records: list[Record]) -> tuple[list[Record], list[Record], list[Record]]:
    """The titles, the data and the notes. Prose is text that does not fit the data's width."""
    lengths = Counter(len(row) for _, row in reversed(records) if len(row) > 1)
    usual = max(lengths, key=lengths.__getitem__, default=1)
    data = [row for _, row in records if len(row) == usual]
    width, known = max(len(filled(row)) for row in data), {cell for row in data for cell in row}

    def is_wordy(row: list[str]) -> bool:
        familiar = sum(is_number(c) or (len(row) != usual and c in known) for c in filled(row))
        return not is_number(filled(row)[0]) and 2 * familiar <= len(filled(row))

    def is_title(record: Record) -> bool:
        count = len(filled(record[1]))
        return is_wordy(record[1]) and (count == 1 < width or count not in (width - 1, width))

    def is_note(record: Record) -> bool:
        first, *others = filled(record[1])
        if others:
            return is_wordy(record[1]) and len(record[1]) != usual and len(others) > 2
        return is_wordy(record[1]) and " " in first and first not in records[len(titles)][1]

    titles = list(takewhile(is_title, records[:-1]))
    notes = list(takewhile(is_note, records[: len(titles) : -1]))[::-1]
    return titles, records[len(titles) : len(records) - len(notes)], notes
