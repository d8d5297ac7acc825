"""What all layouts share: finding the rows that hold data, and saying how well a layout fits.

# a comment
A title
2 3            a size line
0.5 0.5 0      the data
0   0   1
A note below it, in several words
"""

import re
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from itertools import takewhile

from channel_io.containers.contents import Block, Cells, Record, Unusable, filled, is_number
from channel_io.containers.delimited import COMMENT_MARKS
from channel_io.containers.header import as_edge_header, missing_columns
from channel_io.options import AmbiguityError, Reading
from zeroerror_support import limits
from zeroerror_support.cells import from_cell
from zeroerror_support.errors import ZeroErrorError

_COMMENT = re.compile(r"(?:#|%|//)+(\S?)")
_SIZE = re.compile(r"[0-9]{1,9}")
_RULE = re.compile(r"[-=_+|]{4,}")


class Fit(IntEnum):
    """How well a layout fits some cells."""

    NO = 0
    POSSIBLE = 1
    """It is named in a warning, but is read only if the user asks for it."""
    LIKELY = 2
    SURE = 3
    """The cells could hardly be anything else."""


def reads(read: Callable[[Block, Reading], object], block: Block, reading: Reading) -> bool:
    """Whether a reader understands a block, even if it would then need to be told its meaning."""
    with reading.trial() as trial:
        try:
            read(block, trial)
        except ZeroErrorError as error:
            return isinstance(error, AmbiguityError)
    return True


def trimmed(cells: Cells) -> Block:
    """The cells without empty rows, ruled lines and comments."""
    records = [row for row in cells.rows if any(row[1]) and not _RULE.fullmatch(row[1][0])]
    records = _without_comments(records, cells.where)
    if not records:
        raise ZeroErrorError("it looks empty: it has no header, numbers or edges")
    width = max(len(row) for _, row in records) if cells.is_sheet else 0
    limits.SHEET_CELLS.check(width * len(records))
    rows = [row + [""] * (width - len(row)) for _, row in records]
    return Block(rows, [line for line, _ in records], cells.where)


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
        is_header = len(names) == width and (as_edge_header(names) or missing_columns(names))
        if is_header and line < data[0][0]:
            return [(line, names), *data]
    return data


def without_prose(block: Block) -> tuple[Block, str | None]:
    """Leave out the titles above the data and the notes below it, and say which lines they were.

    Prose is a row that is mostly words, and does not fit the width of the data.
    """
    lengths = Counter(len(row) for row in reversed(block.rows) if len(row) > 1)
    usual = max(lengths, key=lengths.__getitem__, default=1)
    data = [row for row in block.rows if len(row) == usual]
    width, known = max(len(filled(row)) for row in data), {cell for row in data for cell in row}

    def is_wordy(row: list[str]) -> bool:
        familiar = sum(is_number(c) or (len(row) != usual and c in known) for c in filled(row))
        return not is_number(filled(row)[0]) and 2 * familiar <= len(filled(row))

    def is_title(row: list[str]) -> bool:
        count = len(filled(row))
        return is_wordy(row) and (count == 1 < width or count not in (width - 1, width))

    def is_note(row: list[str]) -> bool:
        first, *others = filled(row)
        if others:
            return is_wordy(row) and len(row) != usual and len(others) > 2
        is_sentence = " " in first and not first.startswith("(")
        return is_wordy(row) and is_sentence and first not in block.rows[top]

    top = len(list(takewhile(is_title, block.rows[:-1])))
    end = len(block.rows) - len(list(takewhile(is_note, block.rows[:top:-1])))
    kept = Block(block.rows[top:end], block.lines[top:end], block.where, block.rows[:top])
    lines = list(map(str, block.lines[:top] + block.lines[end:]))
    kind = block.where.rpartition(" ")[2] + "s" * (len(lines) > 1)
    note = f"text on {kind} {', '.join(lines[:5])}{'…' * (len(lines) > 5)} was skipped"
    return without_margins(kept), note if lines else None


def without_margins(block: Block) -> Block:
    """Cut the blank columns on both sides, and take the guards against spreadsheets off labels."""
    for at, row in enumerate(block.rows):
        if reason := next((cell for cell in row if isinstance(cell, Unusable)), None):
            raise block.error(at, f"a cell {reason}")
    left = min(next(at for at, cell in enumerate(row) if cell) for row in block.rows)
    right = max(max(at for at, cell in enumerate(row) if cell) for row in block.rows) + 1
    return block._replace(rows=[list(map(from_cell, row[left:right])) for row in block.rows])


def sizes_above(block: Block) -> tuple[list[int], Block]:
    """The numbers that could be a size line, on the first row or one on each of the first two.

    Also gives the rows below them. It is for each layout to say whether the sizes fit those.
    """
    is_one_each = len(block.rows) > 2 and all(len(filled(row)) == 1 for row in block.rows[:2])
    data = block.below(2 if is_one_each else 1)
    cells = [cell for row in block.rows[: -len(data.rows)] for cell in filled(row)]
    return list(map(int, cells)) if all(map(_SIZE.fullmatch, cells)) else [], data


def is_size_line(block: Block, could_be_data: bool, reading: Reading) -> bool:
    """Take sizes that fit as a size line, unless they could be data and `--no-header` says so."""
    if could_be_data and reading.header is False:
        return False
    text = " ".join(map(str, sizes_above(block)[0]))
    reading.note(f"{text!r} at the top gives its size")
    if could_be_data and reading.header is None:
        reading.warn(f"{text!r} is taken as its size, but may be an edge or a row (--no-header)")
    return True
