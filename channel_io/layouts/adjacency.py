"""The layout `adjacency`: each row is a node and then its neighbours.

    1: 2 3         a b c          3 2        METIS gives the numbers of nodes
    2: 1           b              2 3        and of edges, and then the
    3: 1           c              1          neighbours of node 1, of node 2,
                                  1          and so on.

The first is the form of House of Graphs, and the second that of NetworkX.
"""

import re

from channel_io.containers.contents import (
    Block,
    Edge,
    Network,
    are_distinct,
    filled,
    is_integer,
    is_number,
)
from channel_io.layouts.block import Fit, sizes_above, without_margins
from channel_io.meanings.networks import network_channel
from channel_io.options import Reading
from channel_model.channel import Channel

_NEIGHBOUR = re.compile(r"\([^()]*+\)|[^\s,\[\]{}]++")


def fit(block: Block, reading: Reading) -> Fit:
    """Every node must have one row, and no row may name a neighbour twice."""
    rows = _metis_rows(block) or _named_rows(block)
    nodes, widths = {row[0] for row in rows}, set(map(len, rows))
    if len(nodes) < len(rows) or not all(are_distinct(row[1:]) for row in rows):
        return Fit.NO
    is_closed = all(nodes.issuperset(row) for row in rows)
    if _has_colons(block):
        could_be_matrix = len(widths) == 1 and all(map(is_number, rows[0][1:]))
        if could_be_matrix and not (is_closed and (reading.wants_nodes or _is_undirected(rows))):
            return Fit.POSSIBLE if all(map(is_integer, rows[0][1:])) else Fit.NO
        return Fit.SURE
    has_loops = any(row[0] in row[1:] for row in rows)
    if not is_closed or max(widths) < 3 or (has_loops and len(widths) == 1):
        return Fit.NO
    has_weights = all(is_number(row[-1]) for row in rows if len(row) > 1)
    could_be_pairs = widths == {3} or (widths == {1, 3} and has_weights)
    could_be_matrix = len(widths) == 1 and not reading.wants_nodes
    return Fit.POSSIBLE if could_be_pairs or could_be_matrix else Fit.SURE


def read(block: Block, reading: Reading) -> Channel:
    """A list in which every edge is given from both ends is an undirected graph."""
    rows = _metis_rows(block) or _named_rows(block.below(bool(reading.header)))
    nodes = [row[0] for row in rows] + [cell for row in rows for cell in row]
    numbers = {node: number for number, node in enumerate(dict.fromkeys(nodes))}
    edges = [Edge(numbers[row[0]], numbers[cell]) for row in rows for cell in row[1:]]
    directed = False if reading.read_as is None and _is_undirected(rows) else None
    return network_channel(Network("an adjacency list", list(numbers), edges, directed), reading)


def _has_colons(block: Block) -> bool:
    """Whether each row has one colon, just after its node. Nodes such as `a:1` would have more."""
    rows = list(map(filled, block.rows))
    is_after_node = all(":" in row[0] or row[1:2] == [":"] for row in rows)
    return is_after_node and all("".join(row).count(":") == 1 for row in rows)


def _named_rows(block: Block) -> list[list[str]]:
    """The rows as [node, neighbour, …]. A colon may be attached to either side, or stand alone."""
    rows = list(map(filled, without_margins(block).rows)) if block.rows else []
    if not _has_colons(block):
        return rows
    halves = (" ".join(row).partition(":") for row in rows)
    return [[node.strip(), *_NEIGHBOUR.findall(rest)] for node, _, rest in halves]


def _metis_rows(block: Block) -> list[list[str]] | None:
    """The rows of a METIS file with their nodes put in front, or None if it is not one."""
    sizes, data = sizes_above(block)
    if len(sizes) != 2 or 2 * sizes[1] != sum(len(filled(row)) for row in data.rows):
        return None
    neighbours = {
        line - block.lines[0]: filled(row) for line, row in zip(data.lines, data.rows, strict=True)
    }
    if not max(neighbours) <= sizes[0] <= 2 * max(neighbours):
        return None
    rows = [[str(node), *neighbours.get(node, [])] for node in range(1, sizes[0] + 1)]
    return rows if _is_undirected(rows) else None


def _is_undirected(rows: list[list[str]]) -> bool:
    """Whether each edge is listed from both of its ends, and none is a loop."""
    edges = {(row[0], cell) for row in rows for cell in row[1:]}
    return all(a != b and (b, a) in edges for a, b in edges)
