"""Whether cells are a list of edges. Two or three columns could as well be a narrow matrix."""

from channel_io.containers.edge_header import EdgeHeader, as_edge_header
from channel_io.containers.header import STATE, key
from channel_io.meanings.block import Block, filled
from channel_io.meanings.grid import Grid, is_text
from channel_io.meanings.mealy import is_mealy_table
from channel_io.reading import Reading
from channel_model.probabilities import as_number

_ARROWS = {"--", "->", "→", "-"}


def tidied(block: Block) -> Block:
    """Make `a -> b` and `(a, b)` pairs, and put a blank heading over R's row names."""
    if all(len(row) > 2 and row[1] in _ARROWS for row in block.rows if len(row) > 1):
        return block._replace(rows=[row[:1] + row[2:] for row in block.rows])
    if all(len(row) == 2 and row[0][:1] + row[1][-1:] in ("()", "{}") for row in block.rows):
        return block._replace(rows=[[a[1:].strip(), b[:-1].strip()] for a, b in block.rows])
    first, *body = block.rows
    are_numbered = all(len(row) == len(first) + 1 and row[0].isdigit() for row in body)
    if are_numbered and len({row[0] for row in body}) == len(body) and as_edge_header(first):
        return block._replace(rows=[["", *first], *body])
    return block


def edge_header(block: Block, reading: Reading) -> EdgeHeader | None:
    """The first row, if it names the columns. Letters such as `u v` could be nodes or outputs."""
    first, *body = block.rows
    header = as_edge_header(first)
    if header is None or not body:
        return None
    names = {first[header.source], first[header.target]}
    if any(len(key(name)) > 2 for name in names):
        return header
    ends = {row[at] for row in body for at in (header.source, header.target) if at < len(row)}
    if any(map(is_text, ends)):
        is_plain_pair = len(first) == 2 and reading.read_as in ("graph", "constraint")
        return None if is_plain_pair or names & ends else header
    has_row_labels = not key(first[0]) and any(is_text(row[0]) for row in body)
    has_too_few_nodes = ends <= {"0", "1"} and not header.joins_inputs
    return None if has_row_labels or has_too_few_nodes or not all(map(_is_whole, ends)) else header


def has_heading(block: Block) -> bool:
    """Whether the first row is text above nodes that are all numbers."""
    first, *body = block.rows
    above_numbers = bool(body) and not any(is_text(cell) for row in body for cell in row[:2])
    return above_numbers and all(map(is_text, first))


def is_edge_list(block: Block, reading: Reading) -> bool:
    """Whether cells with no known header are edges."""
    rows = block.below(has_heading(block)).rows
    width = max(map(len, rows))
    if width not in (2, 3) or _has_a_matrix_header(block, width) or _is_table_of_states(block):
        return False
    sources, targets = [row[0] for row in rows], [row[1] for row in rows if len(row) > 1]
    if any(map(is_text, targets[1:] or targets)):
        return True
    if any(map(is_text, sources)):  # which in a matrix would label one row each
        return width == 2 or len(set(sources)) < len(sources)
    return all(map(_is_whole, filled(sources + targets))) and _numbers_are_edges(rows, reading)


def _has_a_matrix_header(block: Block, width: int) -> bool:
    """Whether the corner is blank, or left out as by R, or pandas has numbered a 3×3 matrix."""
    first = block.rows[0]
    is_from_r = has_heading(block) and len(first) < width
    is_from_pandas = first == ["0", "1", "2"] and len(block.rows) == 4
    return is_from_r or is_from_pandas or not all(row[0] for row in block.rows)


def _is_table_of_states(block: Block) -> bool:
    """Whether this is a machine's table with one or two symbols."""
    if len(block.rows) < 2 or len(set(map(len, block.rows))) > 1:
        return False
    (corner, *across), body = block.rows[0], block.below(1)
    cells = body._replace(rows=[row[1:] for row in body.rows])
    grid = Grid(cells, [row[0] for row in body.rows], across, corner)
    says_state = len(corner) > 1 and grid.rows_role == STATE
    return says_state or (not any("/" in cell for cell in across) and is_mealy_table(grid))


def _numbers_are_edges(rows: list[list[str]], reading: Reading) -> bool:
    """They are, if they cannot be the matrix that the chosen meaning needs."""
    numbers, lengths = {as_number(cell) for row in rows for cell in row}, set(map(len, rows))
    is_square = lengths == {len(rows)}
    match reading.read_as:
        case "graph":
            return not (is_square and (len(rows) == 3 or numbers <= {0, 1}))
        case "constraint":
            return not is_square and -1 not in numbers
        case "channel":
            return _joins_numbered_nodes(rows, reading)
    return 1 in lengths


def _joins_numbered_nodes(rows: list[list[str]], reading: Reading) -> bool:
    """Whether the first column numbers inputs with no gap, which counts hardly would."""
    numbers = [[as_number(cell) or 0 for cell in row] for row in rows]
    if any(number % 1 for row in numbers for number in row):
        return True  # since the third column holds probabilities
    inputs, greatest = {row[0] for row in numbers}, max(max(row[:2]) for row in numbers)
    if greatest <= 1 and all(map(any, numbers)):
        return False
    has_no_gap = min(inputs) in (0, 1) and max(inputs) - min(inputs) == len(inputs) - 1
    if has_no_gap and all(map(all, rows)) and greatest <= 2 * len(rows):
        reading.warn("its rows are taken as edges: for a matrix, label its rows and columns")
        return True
    reading.note("for a list of edges instead, head the columns input,output")
    return False


def _is_whole(cell: str) -> bool:
    return (number := as_number(cell)) is not None and number.denominator == 1
