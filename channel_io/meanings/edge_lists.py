"""Cells as a list of edges: two nodes to a row, and perhaps a label or a weight."""

import re
from collections.abc import Sequence

from channel_io.containers.contents import Edge, Network
from channel_io.containers.edge_header import EdgeHeader
from channel_io.meanings.block import Block, filled, is_number
from channel_io.meanings.edge_shapes import has_heading
from channel_io.meanings.grid import is_text
from channel_io.reading import Reading
from channel_model.probabilities import as_number
from zeroerror_support import limits
from zeroerror_support.errors import quoted

_PRINTED_FLOAT = re.compile(r"[0-9]\.[0-9]{1,20}e\+[0-9]{2}|[0-9]{1,15}\.0")


def headed_network(block: Block, header: EdgeHeader) -> Network:
    """The edges below a header."""
    return _network(block.below(1), header, width=len(block.rows[0]))


def bare_network(block: Block, size: int, reading: Reading) -> Network:
    """Edges with no known header, on at least `size` nodes."""
    block = block.below(has_heading(block))
    if any(row[0].endswith(":") for row in block.rows):
        raise block.error(0, "it looks like lists of neighbours: write one edge to a line")
    _warn_of_titles(block, reading)
    network = _network(block, _columns(block, reading), width=max(map(len, block.rows)))
    return network._replace(nodes=_up_to(size, network.nodes))


def _network(block: Block, header: EdgeHeader, width: int) -> Network:
    """A row with one node lists it without an edge."""
    places = header.source, header.target, header.label, header.weight
    needed = max(place for place in places if place is not None) + 1
    numbers: dict[str, int] = {}
    edges = []
    for at, row in enumerate(block.rows):
        source, target, label, weight = (_cell(row, place) for place in places)
        nodes = [numbers.setdefault(_node(end), len(numbers)) for end in (source, target) if end]
        if source and not any(row[header.source + 1 :]) and not (target or header.joins_inputs):
            continue
        if len(nodes) < 2 or not needed <= len(row) <= width:
            raise block.error(at, "it looks like a list of edges, but this row does not fit")
        edges.append(Edge(nodes[0], nodes[1], label, weight))
    return Network("a list of edges", list(numbers), edges, directed=None)


def _cell(row: list[str], place: int | None) -> str | None:
    return None if place is None or place >= len(row) else row[place] or None


def _columns(block: Block, reading: Reading) -> EdgeHeader:
    """What columns with no names are. A third holds a diagram's symbols, or else weights."""
    thirds = [row[2] for row in block.rows if len(row) > 2]
    if not thirds:
        return EdgeHeader(source=0, target=1)
    sources, seconds = ({row[at] for row in block.rows if len(row) > 2} for at in (0, 1))
    if reading.read_as == "constraint" and sources.isdisjoint(seconds):
        reading.note("the symbols are the middle column")
        return EdgeHeader(source=0, target=2, label=1)
    if reading.read_as == "constraint" or not all(map(is_number, filled(thirds))):
        return EdgeHeader(source=0, target=1, label=2)
    return EdgeHeader(source=0, target=1, weight=2)


def _warn_of_titles(block: Block, reading: Reading) -> None:
    """Little marks a short title off from a node, an edge or a node's neighbours."""
    first, *body = block.rows
    others = {cell for row in body for cell in row[:2]}
    for _, cells in block.titles:
        title = " ".join(filled(cells))
        if " " not in title or cells[0] in others:
            reading.warn(f"{quoted(title)} is taken as a title, and not as part of the graph")
    is_wordy = all(is_text(cell) and len(cell) > 2 for cell in first[:2])
    if body and is_wordy and others.isdisjoint(first[:2]):
        reading.warn(f"{quoted(' '.join(first))} is taken as an edge: a header is source,target")


def _up_to(size: int, nodes: Sequence[object]) -> Sequence[object]:
    """Add the numbered nodes that a size line counts, but no edge mentions."""
    limits.GRAPH_NODES.check(size)
    first, known = int("0" not in nodes), set(nodes)
    unused = [str(node) for node in range(first, first + size) if str(node) not in known]
    return [*nodes, *unused[: max(0, size - len(nodes))]]


def _node(cell: str) -> str:
    """`numpy.savetxt` writes node 3 as 3.000000000000000000e+00."""
    return str(as_number(cell)) if _PRINTED_FLOAT.fullmatch(cell) else cell
