"""Nodes and edges as a confusability graph."""

from collections.abc import Iterable, Sequence

import numpy as np

from channel_io.options import Reading
from channel_model.channel import Channel
from channel_model.sources.graph import output_groups
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError


def graph_channel(
    nodes: Sequence[object], edges: Iterable[tuple[int, int]], origin: str, reading: Reading
) -> Channel:
    """The channel of `from_graph`, with loops ignored. `edges` are pairs of indices of `nodes`."""
    from networkx import Graph

    limits.GRAPH_NODES.check(len(nodes))
    if not nodes:
        raise ZeroErrorError("the graph has no nodes")
    graph = Graph()
    graph.add_nodes_from(range(len(nodes)))
    graph.add_edges_from((a, b) for a, b in edges if a != b)
    outputs, reading.outputs = reading.outputs, "edges"  # so the option counts as used
    groups, members = [], 0
    for group in output_groups(graph, outputs):
        groups.append(sorted(group))
        if outputs == "cliques":  # of which a small graph can have billions
            limits.CLIQUE_MEMBERS.check(members := members + len(groups[-1]))
    if outputs == "cliques":  # so that the outputs' numbers do not depend on the search
        groups.sort()
    each = "edge" if outputs == "edges" else "maximal clique"
    reading.taken_as = (
        f"a confusability graph of {len(nodes):,} nodes and {graph.number_of_edges():,} edges, "
        f"from {origin}, with an output for each {each}"
    )
    rows = np.array([(0, node, y, 0) for y, group in enumerate(groups) for node in group])
    return Channel.from_indices([0], nodes, range(len(groups)), rows).annotated(is_graph=True)
