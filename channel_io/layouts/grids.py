r"""The layouts that are a rectangle of cells: `matrix`, `mealy` and `next-states`.

    true\predicted,ash,elm        state,0,1          state,0,1
    ash,31,4                      A,A/u,B/v          A,A,B
    elm,0,27                      B,A/u,B/u          B,A,-

The first row may be a *header* of labels, and the first column an *index* of them. Words are always
labels. Numbers that count up may be either, so both readings are tried.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

from channel_io.containers.contents import (
    Block,
    Grid,
    are_distinct,
    counts_up,
    filled,
    is_integer,
    is_text,
)
from channel_io.containers.header import INPUT, OUTPUT, STATE, class_role, missing_columns, role
from channel_io.layouts.block import Fit, is_size_line, reads, sizes_above
from channel_io.meanings.ambiguity import HEADERLESS, look_like_transitions
from channel_io.meanings.constraints import FORBIDDEN, named_constraint
from channel_io.meanings.matrices import matrix_channel
from channel_io.meanings.matrix import Matrix
from channel_io.meanings.mealy import is_mealy_table, mealy_table
from channel_io.options import Reading, ambiguous
from channel_model.channel import Channel
from channel_model.probabilities import as_number
from zeroerror_support.errors import ZeroErrorError, quoted

_TWO_NAMES = re.compile(r"\\|[^\W\d]\s*[/|]\s*[^\W\d]")
_CONVINCING = 4
"""So many numbers that count up are labels. Fewer could well be entries."""


class _Guess(NamedTuple):
    """Whether a row or a column is labels: the answers to try, the likelier first."""

    answers: tuple[bool, ...]
    is_doubtful: bool = False
    """Whether to warn if the cells can be read with either answer."""


_LABELS, _ENTRIES = _Guess((True,)), _Guess((False,))
_DOUBTS = {
    ("row", True): "labels: if it is entries, give --no-header",
    ("row", False): "entries: if it is labels, give --header",
    ("column", True): "labels: if it is entries, give --no-index",
    ("column", False): "entries: if it is labels, give --index",
}


def matrix_fit(block: Block, reading: Reading) -> Fit:
    """Edges between numbered nodes could be a channel's counts, or a labelled matrix of 0 and 1."""
    inside = {cell for row in block.rows[1:] for cell in row[1:]}
    is_adjacency = inside <= {"0", "1"} and len(block.rows[0]) > 2
    return Fit.POSSIBLE if is_adjacency or not reading.wants_nodes else Fit.NO


def read_matrix(block: Block, reading: Reading) -> Channel:
    """Read entries that are numbers."""
    if reading.layout is None:
        _refuse_other_text(block)
    return _read_grid(_matrix_channel, _without_size(block, reading), reading)


def mealy_fit(block: Block, reading: Reading) -> Fit:
    """Every cell must be `next state/output`."""
    grid = _likeliest_grid(block, reading)
    return Fit.SURE if grid and is_mealy_table(grid) else Fit.NO


def read_mealy(block: Block, reading: Reading) -> Channel:
    """Read entries that are `next state/output`."""
    return _read_grid(mealy_table, block, reading)


def next_states_fit(block: Block, reading: Reading) -> Fit:
    """Every cell must be the label of a row or mark a forbidden symbol, and be no count."""
    grid = _likeliest_grid(block, reading)
    if not (grid and grid.row_labels and grid.column_labels):
        return Fit.NO
    cells, states = {cell for row in grid.body.rows for cell in row}, set(grid.row_labels)
    blanks_are_not_zeros = "-1" in cells or ("0" in cells and bool(cells & FORBIDDEN))
    are_symbols = len(states) != len(grid.column_labels) and states.isdisjoint(grid.column_labels)
    is_asked_for = reading.read_as == "constraint" and (blanks_are_not_zeros or are_symbols)
    names_states = any(map(is_text, cells - FORBIDDEN)) or is_asked_for
    could_be_edges = grid.corner in states or (len(grid.column_labels) == 1 and grid.corner)
    if could_be_edges and grid.rows_role != STATE:
        return Fit.NO
    return Fit.SURE if names_states and cells - FORBIDDEN <= states else Fit.NO


def read_next_states(block: Block, reading: Reading) -> Channel:
    """Read entries that name the next state."""
    if reading.read_as != "constraint":
        raise ambiguous("it looks like a table of next states, with no outputs", "constraint")
    return _read_grid(named_constraint, block, reading)


def is_table_of_states(block: Block, reading: Reading) -> bool:
    """Whether two or three columns are a machine's table with one or two symbols, and no edges."""
    corner, *across = block.rows[0]
    if len(block.rows) < 2 or len(set(map(len, block.rows))) > 1:
        return False
    grid = _grid(block, has_header=True, has_index=True)
    says_state = len(corner) > 1 and grid.rows_role == STATE
    return says_state or (not any("/" in cell for cell in across) and is_mealy_table(grid))


# Which cells are labels


def _read_grid(
    meaning: Callable[[Grid, Reading], Channel], block: Block, reading: Reading
) -> Channel:
    """Take the likeliest labelling that can be read, and warn of a doubtful one that also can."""

    def read(has_header: bool, has_index: bool, block: Block, reading: Reading) -> Channel:
        return meaning(_grid(block, has_header, has_index), reading)

    block = _rectangle(block, reading)
    header, index = _guesses(block.rows, reading)
    likeliest, *others = product(header.answers, index.answers)
    choices = [likeliest, *(each for each in others if _leaves_data(block, *each))]
    if len(choices) > 1:
        choices = [each for each in choices if reads(partial(read, *each), block, reading)]
    taken = choices[0] if choices else likeliest
    channel = read(*taken, block, reading)
    for axis, (line, guess) in enumerate([("row", header), ("column", index)]):
        reading.note(f"the first {line} is labels" if taken[axis] else None)
        has_rival = guess.is_doubtful and any(each[axis] != taken[axis] for each in choices)
        if has_rival or (likeliest[axis] and not taken[axis]):
            reading.warn(f"the first {line} is taken as {_DOUBTS[line, taken[axis]]}")
    return channel


def _guesses(rows: list[list[str]], reading: Reading) -> tuple[_Guess, _Guess]:
    """What is known of the header and of the index. The user's flags settle them."""
    (corner, *across), down = rows[0], [row[0] for row in rows[1:]]
    if not (across and down):
        header = index = _ENTRIES
    elif _is_corner(rows):
        header = index = _LABELS
    elif any(map(is_text, across)) and 2 * sum(map(is_text, rows[0])) > len(across):
        header = _LABELS
        index = _LABELS if any(map(is_text, down)) else _numbered(down, len(down) > 2)
    elif all(map(is_text, [corner, *down])):
        is_like_the_rest = len(corner) == len(down[0]) and len(across) < 3
        header = _ENTRIES if is_like_the_rest else _numbered(across, len(across) > 2)
        index = _LABELS
    else:
        cells = {cell for row in rows[1:] for cell in row}
        # A program that writes 1.0 among the entries would not write 1 in the first row.
        is_spelled_apart = any("." in cell and is_integer(cell) for cell in cells)
        is_likely = (len(across) + 1 >= _CONVINCING or is_spelled_apart) and "-1" not in cells
        header = _numbered(rows[0], is_likely)
        has_header = header.answers[0] if reading.header is None else reading.header
        column = down if has_header else [corner, *down]
        index = _numbered(column, (has_header or is_spelled_apart) and len(down) > 2)
    flags = zip((header, index), (reading.header, reading.index), strict=True)
    header, index = (guess if flag is None else _Guess((flag,)) for guess, flag in flags)
    return header, index


def _numbered(cells: Sequence[str], is_likely: bool) -> _Guess:
    """What can be said of a row or a column of numbers."""
    if len(cells) > 1 and counts_up(cells):
        return _Guess((is_likely, not is_likely), not is_likely or len(cells) < _CONVINCING)
    rises = all(map(str.isdecimal, cells)) and all(
        (len(a), a) < (len(b), b) for a, b in pairwise(cells)
    )
    return _Guess((False, True), True) if rises and len(cells) >= _CONVINCING else _ENTRIES


def _is_corner(rows: list[list[str]]) -> bool:
    """Whether the first cell shows that both labels are there, even if they are numbers."""
    (corner, *across), down = rows[0], [row[0] for row in rows[1:]]
    could_be_labels = all(are_distinct(line) and all(line) for line in (across, down))
    if not corner:
        return could_be_labels and (len(across) > 1 or is_text(across[0]))
    if not (
        is_text(corner) or (corner.lower() == "true" and across[0].lower() not in ("true", "false"))
    ):
        return False
    is_one_of_letters = len(corner) == 1 and (all(map(is_text, across)) or not counts_up(down))
    names_rows = (role(corner) in (STATE, INPUT) and not is_one_of_letters) or class_role(corner)
    if (names_rows and class_role(down[0]) is None) or _TWO_NAMES.search(corner):
        return True
    if set(across) == set(down) or any(map(is_text, across)):
        return could_be_labels and set(across) == set(down)
    heads_words = any(is_text(cell) for row in rows[1:] for cell in row[1:])
    return could_be_labels and (heads_words or not any(map(is_text, down)))


def _leaves_data(block: Block, has_header: bool, has_index: bool) -> bool:
    """Whether what is left inside these labels is at least 2×2, with no row of zeros."""
    rows = _grid(block, has_header, has_index).body.rows
    is_used = all(any(cell.strip("0.") for cell in row) for row in rows)
    return not (has_header or has_index) or (len(rows) > 1 and len(rows[0]) > 1 and is_used)


def _grid(block: Block, has_header: bool, has_index: bool) -> Grid:
    first, body = block.rows[0], block.below(has_header)
    if not body.rows or len(first) <= has_index:
        raise ZeroErrorError("it has labels, but no entries")
    return Grid(
        body._replace(rows=[row[has_index:] for row in body.rows]),
        [row[0] for row in body.rows] if has_index else None,
        first[has_index:] if has_header else None,
        first[0] if has_header and has_index else "",
    )


def _likeliest_grid(block: Block, reading: Reading) -> Grid | None:
    with reading.trial() as trial:
        try:
            block = _rectangle(block, trial)
            return _grid(block, *(guess.answers[0] for guess in _guesses(block.rows, trial)))
        except ZeroErrorError:
            return None


def _rectangle(block: Block, reading: Reading) -> Block:
    """Rows of one length. R and pandas leave out the corner, so a first row may be one short."""
    first, *others = block.rows
    if len(others) > 1 and len(filled(others[0])) == 1 and class_role(others[0][0]):
        # pandas prints the name of the columns in the corner, and that of the rows below it.
        first = [f"{others.pop(0)[0]}\\{first[0]}", *first[1:]]
        block = block.below(1)._replace(rows=[first, *others])
    if others and len(first) == len(others[0]) - 1:
        down = [row[0] for row in others]
        are_names = are_distinct(down) and (
            any(map(is_text, down)) or counts_up(down) or down == first
        )
        is_binary_matrix = down == ["0", "1"] and first != down and all(map(is_integer, others[1]))
        if reading.index or (reading.index is None and are_names and not is_binary_matrix):
            block = block._replace(rows=[["", *first], *others])
        elif is_text(first[0]) and not is_binary_matrix:
            reading.note("the first row, which is short, was skipped as a title")
            block = block.below(1)
    width = len(block.rows[0])
    for place, row in enumerate(block.rows):
        if len(row) != width:
            cells = f"{len(row)} cell{'s' * (len(row) != 1)} and the first has {width}"
            raise block.error(
                place, f"it looks like a matrix or a list of edges, but this row has {cells}"
            )
    return block


# Matrices


def has_size_of_matrix(block: Block, reading: Reading) -> bool:
    """Whether a size line gives the rows and columns in either order, or one number for both."""
    sizes, data = sizes_above(block)
    if not sizes:
        return False
    shape = [len(data.rows), len(data.rows[0])]
    if len(sizes) == shape[1] == 2:  # where `4 2` could as well be an edge
        is_matrix = reading.read_as == "channel" or shape[0] == 2 or not _has_counts(data)
        return sizes == shape and shape[0] > 1 and is_matrix
    return shape in (sizes, sizes[::-1], sizes * 2)


def _without_size(block: Block, reading: Reading) -> Block:
    if not has_size_of_matrix(block, reading):
        return block
    sizes, data = sizes_above(block)
    could_be_row = len(block.rows[0]) == len(sizes) == len(data.rows[0]) and _has_counts(data)
    return data if is_size_line(block, could_be_row, reading) else block


def _has_counts(block: Block) -> bool:
    return any((as_number(cell) or 0) > 1 for row in block.rows for cell in row)


def _refuse_other_text(block: Block) -> None:
    """Say what rows of words look like, where they cannot be a matrix."""
    first, *body = block.rows
    if reason := missing_columns(first):
        raise block.error(0, reason)
    widths = set(map(len, block.rows))
    has_words = any(is_text(cell) for row in body for cell in row[:4])
    if widths in ({4}, {5}) and has_words and any(map(look_like_transitions, (block.rows, body))):
        raise block.error(0, HEADERLESS)
    is_rectangle = bool(body) and len(widths) == 1 and len(first) > 1
    if not is_rectangle and all(any(map(is_text, row[1:] or row)) for row in block.rows):
        raise ZeroErrorError(
            f"it looks like plain text, starting {quoted(' '.join(first))}, "
            "and not a table, a matrix or a graph"
        )


def _matrix_channel(grid: Grid, reading: Reading) -> Channel:
    matrix, rows_are = Matrix.of_grid(grid, reading), _classes_of_rows(grid)
    _refuse_stacks(grid.body)
    if rows_are == OUTPUT and not reading.wants_nodes:
        reading.note("the file has the predicted classes as rows, so it was transposed")
        matrix = matrix.transposed()
    elif rows_are is None and OUTPUT in (grid.rows_role, class_role(grid.corner)):
        doubt = f"its corner, {quoted(grid.corner)}, suggests that it is transposed"
        if reading.read_as is None:
            raise ambiguous(f"{doubt}. If it is not", "channel")
        if reading.read_as == "channel":
            reading.warn(f"{doubt}, but its rows are taken as the inputs")
    return matrix_channel(matrix, reading, is_channel=rows_are is not None)


def _classes_of_rows(grid: Grid) -> int | None:
    """INPUT if a confusion matrix says that its rows are the true classes, OUTPUT if the guesses.

    A corner that says only "predicted" decides nothing, since it may head the columns.
    """
    of_rows, *of_columns = re.split(r"[\\/|]| vs\.? ", grid.corner, maxsplit=1)
    of_columns += [
        *(grid.column_labels or [])[:1],
        *(cell for row in grid.body.titles[-1:] for cell in filled(row)),
    ]
    rows = class_role(of_rows) or class_role((grid.row_labels or [""])[0])
    columns = {class_role(name) for name in of_columns} - {None}
    if rows == INPUT or (rows is None and columns == {OUTPUT}):
        return INPUT
    return OUTPUT if rows == OUTPUT and columns == {INPUT} else None


def _refuse_stacks(body: Block) -> None:
    """Equal runs of rows with gaps between them are probably one matrix for each state."""
    starts = [at for at, line in enumerate(body.lines) if not at or line > body.lines[at - 1] + 1]
    sizes = {end - start for start, end in pairwise([*starts, len(body.lines)])}
    if len(starts) > 1 and len(sizes) == 1 and sizes != {1}:
        raise body.error(
            starts[1],
            "a second matrix seems to start here. Close the gap if there is only one; "
            "a matrix for each state needs next states too, in a table or in arrays P and F",
        )
