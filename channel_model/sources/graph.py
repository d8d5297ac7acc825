"""Memoryless channels from confusability graphs."""

from collections.abc import Iterable
from typing import Any, Literal, cast

from channel_model.channel import Channel
from zeroerror_support.errors import ZeroErrorError, quoted


def from_graph(graph: Any, outputs: Literal["edges", "cliques"] = "edges") -> Channel:
    """Build a channel whose inputs are a NetworkX graph's nodes, confusable along its edges.

    With feedback the capacity depends on more than the graph, so this is one channel of many.
    An isolated node has an output of its own.

    Args:
        graph: An undirected NetworkX graph.
        outputs: "edges" gives each edge an output that its two ends can cause: the best channel
            with this graph. "cliques" gives each maximal clique an output: the worst.

    Returns:
        A channel with one state, whose name says which of the two it is.

    Example:
        >>> import networkx as nx
        >>> ze.capacity(ze.from_graph(nx.cycle_graph(5))).closed_form
        'log2(5/2)'
    """
    if isinstance(graph, type) or not hasattr(graph, "is_directed") or graph.is_directed():
        raise ZeroErrorError(f"expected an undirected NetworkX graph, not {quoted(graph)}")
    if len({str(node) for node in graph}) < len(graph):
        raise ZeroErrorError("two nodes share a label")
    groups = output_groups(graph, outputs)
    rows = ((0, node, output, 0) for output, group in enumerate(groups) for node in group)
    return Channel(rows, f"graph with an output for each {outputs[:-1]}").annotated(is_graph=True)


def output_groups(graph: Any, outputs: str) -> Iterable[Iterable[Any]]:
    """For each output, the nodes that can cause it."""
    if outputs == "edges":
        return [*graph.edges(), *([node] for node in graph if not graph[node])]
    if outputs != "cliques":
        raise ZeroErrorError(f"outputs must be 'edges' or 'cliques', not {quoted(outputs)}")
    from networkx import find_cliques

    return cast(Iterable[list[Any]], find_cliques(graph))
