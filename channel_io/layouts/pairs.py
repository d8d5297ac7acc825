"""The layout `pairs`: each row is an edge, as two nodes and then perhaps a label or a weight.

    source,target,label      Actual,Predicted,Freq      (0, 0) (0, 1) {'weight': 2}      a -> b
    A,B,0/1                  ash,elm,4                  (0, 1) (1, 1) {}                 c

A node that stands alone on its row has no edge.
"""

import ast
import re
from collections.abc import Sequence
from typing import NamedTuple

from channel_io.containers.contents import (
    Block,
    Network,
    are_distinct,
    counts_up,
    filled,
    is_integer,
    is_number,
    is_text,
)
from channel_io.containers.graph_files import network_of
from channel_io.containers.header import (
    EdgeHeader,
    as_edge_header,
    attribute_role,
    key,
    missing_columns,
)
from channel_io.layouts.block import Fit, is_size_line, sizes_above
from channel_io.layouts.grids import has_size_of_matrix, is_table_of_states
from channel_io.meanings.mealy import is_mealy_diagram
from channel_io.meanings.networks import joined_channel, network_channel
from channel_io.options import Reading, ambiguous
from channel_model.channel import Channel
from channel_model.probabilities import as_number
from zeroerror_support import limits
from zeroerror_support.errors import quoted

_ARROWS = {"--", "->", "→", "-"}
_PRINTED_FLOAT = re.compile(r"[0-9]\.[0-9]{1,20}e\+[0-9]{2}|[0-9]{1,15}\.0")
_NUMPY_SCALAR = re.compile(r"np\.\w++\(([^()]*+)\)")
_ROW_OF_NUMBERS = re.compile(r"[\d.]++(\s++[\d.]++)++")


def fit(block: Block, reading: Reading) -> Fit:
    """Two or three columns could as well be a narrow matrix, so the nodes have to tell."""
    has_row_labels = reading.index and any(is_text(row[0]) for row in block.rows[1:])
    block = _tidied(block, reading)
    if _named_columns(block, reading):
        return Fit.SURE
    if has_row_labels or has_size_of_matrix(block, reading):
        return Fit.NO
    if _size_of_graph(block):
        return Fit.LIKELY
    has_heading = _has_heading(block, reading)
    rows = block.below(has_heading).rows
    width = max(map(len, rows), default=0)
    lacks_corner = has_heading and len(block.rows[0]) < width  # as in a matrix that R wrote
    if width not in (2, 3) or lacks_corner or not all(row[0] for row in block.rows):
        return Fit.NO
    if missing_columns(block.rows[0]) or is_table_of_states(block, reading):
        return Fit.NO
    sources, targets = [row[0] for row in rows], [row[1] for row in rows if len(row) > 1]
    if any(map(is_text, targets[1:] or targets)) or rows[0][-1].startswith("{"):
        return Fit.LIKELY
    if any(map(is_text, sources)):  # which in a matrix would label one row each
        if width == 2 or not are_distinct(sources):
            return Fit.LIKELY
        has_counts = all((as_number(row[-1]) or 0) > 1 for row in rows)
        outputs = sorted(set(targets) if has_counts else targets)
        return Fit(has_heading and counts_up(outputs) and len(outputs) > 1)
    is_numbered = all(map(is_integer, filled(sources + targets)))
    return _fit_of_numbers(rows, has_heading, reading) if is_numbered else Fit.NO


def _fit_of_numbers(rows: list[list[str]], has_heading: bool, reading: Reading) -> Fit:
    """Numbers are edges if they cannot be the matrix that the chosen meaning needs."""
    numbers, widths = [[as_number(c) or 0 for c in row] for row in rows], set(map(len, rows))
    values = {number for row in numbers for number in row}
    if 1 in widths or (reading.read_as == "channel" and any(value % 1 for value in values)):
        return Fit.LIKELY
    if reading.wants_nodes:
        has_header = rows[0] == ["0", "1", "2"] and not counts_up([row[0] for row in rows])
        is_square = widths == {len(rows)} or (has_header and len(rows) == 4)
        if -1 in values and reading.read_as == "constraint":
            return Fit.NO
        is_graph_of_two = reading.read_as == "graph" and len(rows) == 2 and max(values) > 1
        has_loops = any(row[0] == row[1] for row in numbers) and reading.read_as == "graph"
        has_index = counts_up([row[0] for row in rows])
        could_be_edges = (has_index or not has_loops) and len(rows) > 2 and max(values) > 1
        return Fit.LIKELY if is_graph_of_two or not is_square else Fit(could_be_edges)
    inputs, ends = [row[0] for row in numbers], [tuple(row[:2]) for row in numbers]
    has_no_gap = min(inputs) in (0, 1) and max(inputs) - min(inputs) == len(set(inputs)) - 1
    greatest = max(map(max, ends))
    is_binary_matrix = greatest <= 1 and all(map(any, numbers))
    if reading.read_as and has_no_gap and greatest <= 2 * len(rows) and not is_binary_matrix:
        return Fit.LIKELY
    if has_heading and widths == {3} and _could_be_certain(rows):
        return Fit.POSSIBLE
    is_in_order = ends in (sorted(ends), sorted(ends, key=lambda pair: pair[::-1]))
    if not (is_in_order and are_distinct(ends) and not are_distinct(inputs)):
        return Fit.NO
    return Fit.LIKELY if has_heading and max(values) > 1 and widths == {3} else Fit.POSSIBLE


def _could_be_certain(rows: list[list[str]]) -> bool:
    """Whether each input has one whole-numbered output, with a chance of 1 written as a decimal."""
    return all(y.isdigit() and as_number(p) == 1 and not p.isdigit() for _, y, p in rows)


def read(block: Block, reading: Reading) -> Channel:
    """Go by the names of the columns if they are known, and otherwise by their contents."""
    block = _tidied(block, reading)
    if reading.layout is None and _is_printed_matrix(block.rows):
        raise block.error(0, "it looks like a printed matrix: put commas between all its cells")
    if columns := _named_columns(block, reading):
        return _read_named(block, columns, reading)
    size, heading = _size_of_graph(block), list[str]()
    if size and is_size_line(block, size.could_be_edge, reading):
        block, nodes = sizes_above(block)[1], size.nodes
    elif _has_heading(block, reading):
        heading, block, nodes = block.rows[0], block.below(1), 0
        reading.note(f"{quoted(' '.join(heading))} is its header")
    else:
        nodes = 0
        _warn_of_headings(block, reading)
    if reading.index is None and _could_have_row_numbers(block.rows):
        reading.warn("the first column is taken as nodes: if it numbers the rows, give --index")
    columns = _unnamed_columns(block.rows, heading, reading)
    network = _network(block, columns, 3, reading)
    return network_channel(network._replace(nodes=_numbered_up_to(nodes, network.nodes)), reading)


def _is_printed_matrix(rows: list[list[str]]) -> bool:
    """Whether a bar has split rows such as `Actual 0 |  17   3` into a name and all its numbers."""
    has_numbers = all(_ROW_OF_NUMBERS.fullmatch(row[-1]) for row in rows[1:] or rows)
    return has_numbers and not all(_ROW_OF_NUMBERS.fullmatch(row[0]) for row in rows[1:])


def _could_have_row_numbers(rows: list[list[str]]) -> bool:
    """Whether the first of three columns counts from 0, and the other two could be the edges."""
    if len(rows) < 2 or any(len(row) != 3 or row[0] != str(n) for n, row in enumerate(rows)):
        return False
    is_path = all(row[1] == str(n) for n, row in enumerate(rows[:-1], 1))
    has_weights = is_text(rows[0][1]) != is_text(rows[0][2]) or not all(
        is_text(row[2]) or row[2].isdigit() for row in rows
    )
    return not (has_weights or (is_path and len({row[2] for row in rows}) < 3))


def _read_named(block: Block, columns: EdgeHeader, reading: Reading) -> Channel:
    network = _network(block.below(1), columns, len(block.rows[0]), reading)
    reading.note(f"{quoted(' '.join(filled(block.rows[0])))} is its header")
    if columns.joins_inputs and not reading.wants_nodes:
        return joined_channel(network._replace(kind="a table with no states"), reading)
    if columns.joins_inputs and reading.read_as == "constraint":
        raise block.error(0, "a constraint needs columns for state and next_state")
    has_symbols = columns.label is not None and not is_mealy_diagram(network)
    if has_symbols and not reading.wants_nodes and (reason := missing_columns(block.rows[0])):
        raise block.error(0, ambiguous(f"{reason}. If it is a diagram", "graph", "constraint"))
    return network_channel(network, reading)


def _tidied(block: Block, reading: Reading) -> Block:
    """Drop the arrow from `a -> b`, and head or drop a column of row names."""
    first, *body = rows = block.rows
    if all(len(row) > 2 and row[1] in _ARROWS for row in rows if len(row) > 1):
        rows = [row[:1] + row[2:] for row in rows]
    lacks_corner = all(len(row) == len(first) + 1 and row[0].isdigit() for row in body)
    if lacks_corner and are_distinct([row[0] for row in body]) and as_edge_header(first):
        rows = [["", *first], *body]
    if reading.index and not as_edge_header(first):
        rows = [row[1:] or row for row in rows]
    return block._replace(rows=rows)


def _named_columns(block: Block, reading: Reading) -> EdgeHeader | None:
    """The first row, if it names the columns. Letters such as `u v` could be nodes or outputs."""
    first, *body = block.rows
    columns = as_edge_header(first)
    if columns is None or not body or reading.header is False:
        return None
    names = {first[columns.source], first[columns.target]}
    if (reading.header and reading.layout) or any(len(key(name)) > 2 for name in names):
        return columns
    ends = {row[at] for row in body for at in (columns.source, columns.target) if at < len(row)}
    if any(map(is_text, ends)):
        could_be_edge = (len(first) == 2 and reading.wants_nodes) or names & ends
        return None if could_be_edge and not reading.header else columns
    has_row_labels = not key(first[0]) and any(is_text(row[0]) for row in body)
    has_too_few_nodes = ends <= {"0", "1"} and not columns.joins_inputs
    could_be_matrix = has_row_labels or has_too_few_nodes or not all(map(is_integer, ends))
    return None if could_be_matrix else columns


def _has_heading(block: Block, reading: Reading) -> bool:
    """Whether the first row is all words, and stands above numbers: the nodes, or the weights."""
    first, *body = block.rows
    if reading.header is not None or not (body and all(map(is_text, first))):
        return bool(reading.header)
    numeric = [not any(is_text(row[at]) for row in body if at < len(row)) for at in range(3)]
    has_weights = len(first) == 3 and all(len(row) == 3 for row in body) and any(numeric)
    return (numeric[0] and numeric[1]) or (has_weights and _are_new(first, body))


def _are_new(first: list[str], body: list[list[str]]) -> bool:
    """Whether no later row has any cell of the first."""
    return set(first).isdisjoint(cell for row in body for cell in row)


def _warn_of_headings(block: Block, reading: Reading) -> None:
    """Little marks a short title or a header off from a node or an edge."""
    first, *body = block.rows
    nodes = {cell for row in body for cell in row[:2]}
    for cells in map(filled, block.titles):
        if " " not in (title := " ".join(cells)) or cells[0] in nodes:
            reading.warn(f"{quoted(title)} is taken as a title, and not as part of the graph")
    is_wordy = all(is_text(cell) and len(cell) > 2 for cell in first[:2])
    if reading.header is None and body and is_wordy and _are_new(first[:2], body):
        reading.warn(f"{quoted(' '.join(first))} is taken as an edge: if not, give --header")


class _Size(NamedTuple):
    nodes: int
    could_be_edge: bool


def _size_of_graph(block: Block) -> _Size | None:
    """What a size line claims, or None if the first row is none.

    It gives the nodes; or the nodes and edges; or the rows, columns and entries of a sparse matrix.
    """
    sizes, data = sizes_above(block)
    if not 0 < len(sizes) <= 3 or len(data.rows[0]) > 3:
        return None
    counts_rows = len(sizes) == 1 or sizes[-1] == len(data.rows)
    has_same_width = len(block.rows[0]) == len(sizes) == len(data.rows[0])
    is_square = has_same_width and len(block.rows) == len(sizes)
    is_sparse = len(sizes) == 3
    if not counts_rows or is_square or (is_sparse and sizes[2] < max(sizes[0], 2)):
        return None
    sources, targets = ({row[at] for row in data.rows if at < len(row)} for at in (0, 1))
    sides = [sources, targets] if is_sparse else [sources | targets]
    for nodes, size in zip(sides, sizes, strict=False):
        if len(nodes) > size or any((as_number(node) or 0) > size for node in nodes):
            return None
    could_be_edge = has_same_width and str(sizes[0]) in sources | targets
    return _Size(0 if is_sparse else sizes[0], could_be_edge)


def _unnamed_columns(rows: list[list[str]], heading: list[str], reading: Reading) -> EdgeHeader:
    """What columns with no known names are. A third holds a diagram's symbols, or else weights."""
    triples = [row for row in rows if len(row) > 2 and not row[2].startswith("{")]
    if not triples:
        return EdgeHeader(source=0, target=1)
    first, second, third = ({row[at] for row in triples} - {""} for at in range(3))
    if (
        heading
        and all(map(is_number, first))
        and any(map(is_text, third))
        and not reading.wants_nodes
    ):
        return EdgeHeader(source=1, target=2, weight=0)
    if reading.read_as == "constraint" and first.isdisjoint(second):
        reading.note("the symbols are the middle column")
        return EdgeHeader(source=0, target=2, label=1)
    are_numbers = all(map(is_number, third))
    is_called_weight = bool(heading) and attribute_role(heading[-1]) in ("weight", "probability")
    if are_numbers and (is_called_weight or reading.read_as != "constraint"):
        return EdgeHeader(source=0, target=1, weight=2)
    could_count = are_numbers and all((as_number(cell) or 0) >= 1 for cell in third)
    if could_count and are_distinct([tuple(row[:2]) for row in triples]):
        reading.warn("the third column is taken as symbols: to count them, head it `weight`")
    return EdgeHeader(source=0, target=1, label=2)


def _network(block: Block, columns: EdgeHeader, width: int, reading: Reading) -> Network:
    needed = max(place for place in columns[:4] if place is not None) + 1
    numbers: dict[str, int] = {}
    edges = []
    for at, row in enumerate(block.rows):
        source, target, label, weight = (_cell(row, place) for place in columns[:4])
        ends = [numbers.setdefault(_node(end), len(numbers)) for end in (source, target) if end]
        if (
            source
            and len(filled(row[columns.source :])) == 1
            and not (target or columns.joins_inputs)
        ):
            continue
        attributes = _attributes(row[2]) if len(row) == needed + 1 == 3 else {}
        if len(ends) < 2 or not needed <= len(row) <= width or attributes is None:
            raise block.error(at, "it looks like a list of edges, but this row does not fit")
        edges.append((ends[0], ends[1], {"label": label, "weight": weight} | attributes))
    return network_of("a list of edges", list(numbers), edges, None, reading)


def _cell(row: list[str], place: int | None) -> str | None:
    return None if place is None or place >= len(row) else row[place] or None


def _attributes(cell: str) -> dict[str, object] | None:
    """The dict that NetworkX writes after an edge. Other cells have none. None if it is damaged."""
    try:
        return dict(ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", cell))) if cell[:1] == "{" else {}
    except (MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
        return None


def _node(cell: str) -> str:
    """`numpy.savetxt` writes node 3 as 3.000000000000000000e+00."""
    return str(as_number(cell)) if _PRINTED_FLOAT.fullmatch(cell) else cell


def _numbered_up_to(size: int, nodes: Sequence[object]) -> Sequence[object]:
    """Add the numbered nodes that a size line counts, but no edge mentions."""
    limits.GRAPH_NODES.check(size)
    first, known = int("0" not in nodes), set(nodes)
    unused = [str(node) for node in range(first, first + size) if str(node) not in known]
    return [*nodes, *unused[: max(0, size - len(nodes))]]
