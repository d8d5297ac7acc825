"""A rectangle of cells, parted from the labels of its rows and columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from channel_io.containers.header import INPUT, STATE, role
from channel_io.meanings.block import Block, are_chances, filled, is_number
from channel_io.reading import Reading
from channel_model.probabilities import as_number

BLANKS = {"", "-", "–", "—", ".", "·"}
MISSING = {"NA", "NaN", "nan", "<NA>"}
TRUTHS = {"true": "1", "false": "0"}

_TWO_NAMES = re.compile(r"\\|[^\W\d]\s*[/|]\s*[^\W\d]")


class Grid(NamedTuple):
    """The body, with the labels that it has. The corner is the cell where those meet."""

    body: Block
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    corner: str = ""

    @property
    def rows_role(self) -> int | None:
        """What the corner calls the rows, as in `state` or `input \\ output`."""
        return role(re.split(r"[\\/|]", self.corner)[0])


def is_text(cell: str) -> bool:
    """Whether a cell can only be a label, and not an entry of a matrix."""
    return not (is_number(cell) or cell in BLANKS or cell in MISSING or cell.lower() in TRUTHS)


def counts_up(cells: Sequence[str]) -> bool:
    """Whether cells run 0, 1, 2, … or 1, 2, 3, …, as the labels that a program makes up do."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, first)) for first in (0, 1))


def find_grid(block: Block, reading: Reading) -> Grid:
    """Split off a first row and a first column that are labels."""
    block = _rectangle(block, reading)
    has_header, has_names = _which_labels(block.rows, reading)
    first, body = block.rows[0], block.below(has_header)
    return Grid(
        body._replace(rows=[row[has_names:] for row in body.rows]),
        [row[0] for row in body.rows] if has_names else None,
        first[has_names:] if has_header else None,
        first[0] if has_header and has_names else "",
    )


def _which_labels(rows: list[list[str]], reading: Reading) -> tuple[bool, bool]:
    """Whether the first row is labels, and whether the first column is."""
    (corner, *across), down = rows[0], [row[0] for row in rows[1:]]
    if not (across and down):
        return False, False
    if _is_corner(rows):
        return True, True
    if any(map(is_text, across)) and 2 * sum(map(is_text, rows[0])) > len(across):
        return True, any(map(is_text, down)) or _numbers_the_rows(rows[1:], has_header=True)
    if all(map(is_text, [corner, *down])):
        return False, True
    has_header = _numbers_the_columns(rows, reading)
    return has_header, _numbers_the_rows(rows[has_header:], has_header)


def _rectangle(block: Block, reading: Reading) -> Block:
    """Rows of one length. R and pandas leave out the corner, so a first row may be one short."""
    first, *others = block.rows
    if others and len(first) == len(others[0]) - 1:
        down = [row[0] for row in others]
        could_be_entries = down == ["0", "1"] != first and not _has_fraction(others[1])
        are_names = any(map(is_text, down)) or counts_up(down) or down == first
        if _distinct(down) and are_names and not could_be_entries:
            block = block._replace(rows=[["", *first], *others])
        elif is_text(first[0]) and not could_be_entries:
            reading.note("the first row, which is short, was skipped as a title")
            block = block.below(1)
    width = len(block.rows[0])
    for place, row in enumerate(block.rows):
        if len(row) != width:
            raise block.error(
                place,
                f"it looks like a matrix or a list of edges, but this row has {len(row)} "
                f"cell{'s' * (len(row) != 1)} and the first has {width}",
            )
    return block


def _is_corner(rows: list[list[str]]) -> bool:
    """Whether the first cell shows that both labels are there, even if they are numbers."""
    (corner, *across), down = rows[0], [row[0] for row in rows[1:]]
    if not corner:
        return _distinct(across) and _distinct(down) and (len(across) > 1 or is_text(across[0]))
    is_true_class = corner.lower() == "true" and across[0].lower() not in TRUTHS
    if not (is_text(corner) or is_true_class):
        return False
    is_one_of_letters = len(corner) == 1 and (all(map(is_text, across)) or not counts_up(down))
    names_the_rows = role(corner) in (STATE, INPUT) and not is_one_of_letters
    if names_the_rows or _TWO_NAMES.search(corner):
        return True
    if not (_distinct(across) and _distinct(down)):
        return False
    if any(map(is_text, across)) or set(across) == set(down):
        return set(across) == set(down)
    heads_words = any(is_text(cell) for row in rows[1:] for cell in row[1:])
    return heads_words or not any(map(is_text, down)) or (len(across) > 2 and counts_up(across))


def _numbers_the_columns(rows: list[list[str]], reading: Reading) -> bool:
    """Whether the first row counts up, as in pandas' `to_csv`, and can hardly be entries."""
    first, *others = rows
    if not counts_up(first) or any("-1" in row for row in others):
        return False
    if len(first) == 2:
        return first[0] == "0" and _heads_two_columns(others, reading)
    if len(rows) == len(first) and reading.read_as != "channel":  # it may be a square of counts
        return any(map(_has_fraction, others))
    is_over_square = len(others) == len(first) and reading.read_as in ("graph", "constraint")
    return len(first) > 3 or is_over_square or are_chances([row[1:] for row in others])


def _heads_two_columns(below: list[list[str]], reading: Reading) -> bool:
    """Whether `0,1` is labels. Only a 1.0 below gives it away, so warn where it would matter."""
    if any("1.0" in row for row in below):
        return True
    firsts, seconds = ({as_number(row[at]) for row in below} for at in (0, 1))
    if len(below) > 1 and 0 not in firsts and 0 in seconds:
        reading.warn("the first row, 0 and 1, is taken as entries: if it is labels, remove it")
    return False


def _numbers_the_rows(rows: list[list[str]], has_header: bool) -> bool:
    """Whether the first column counts up, and can hardly be entries."""
    if len(rows) < 2 or not counts_up([row[0] for row in rows]):
        return False
    if len(rows) == 2 or (len(rows) == len(rows[0]) and not has_header):
        return _has_fraction(rows[-1])
    return has_header or are_chances([row[1:] for row in rows])


def _has_fraction(row: list[str]) -> bool:
    return any(0 < (as_number(cell) or 0) < 1 for cell in row)


def _distinct(cells: list[str]) -> bool:
    return len(set(filled(cells))) == len(cells)
