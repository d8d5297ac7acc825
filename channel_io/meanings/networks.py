"""What a network means: a confusability graph, a constraint, a Mealy machine or a channel."""

from collections.abc import Sequence

import numpy as np

from channel_io.containers.contents import Edge, Network
from channel_io.meanings.confusability import graph_channel
from channel_io.meanings.diagrams import diagram_constraint
from channel_io.meanings.matrix import Matrix
from channel_io.meanings.mealy import is_mealy_diagram, mealy_diagram
from channel_io.meanings.memoryless import memoryless_channel
from channel_io.reading import Reading, undecided
from channel_model.channel import Channel
from channel_model.labels import text_of
from channel_model.probabilities import as_number
from zeroerror_support.errors import ZeroErrorError, quoted


def network_channel(network: Network, reading: Reading) -> Channel:
    """Give a network the meaning that was asked for, or else the only one that it can have."""
    if reading.read_as == "constraint":
        return diagram_constraint(network, reading)
    if reading.read_as == "graph" or (reading.read_as is None and network.directed is False):
        return _confusability(network, reading)
    if network.directed is not False and is_mealy_diagram(network):
        return mealy_diagram(network, reading)
    if reading.read_as == "channel":
        return joined_channel(network, reading)
    it = f"{network.kind} with directed edges" if network.directed else network.kind
    doubt = f"{it} could join inputs to outputs, confusable inputs, or a constraint's states"
    raise undecided(doubt, "channel", "graph", "constraint")


def joined_channel(network: Network, reading: Reading) -> Channel:
    """The memoryless channel whose edges lead from inputs to the outputs that they can cause."""
    edges = network.edges if network.directed is not False else _from_inputs(network, reading)
    weights = _weights(network.nodes, edges, reading)
    if weights is None:
        edges = list({edge[:2]: edge for edge in edges}.values())
    sources, targets = [edge.source for edge in edges], [edge.target for edge in edges]
    (inputs, row), (outputs, column) = (
        np.unique(e, return_inverse=True) for e in (sources, targets)
    )
    typed = np.ones(len(edges), dtype=bool) if weights is None else np.array(weights, dtype=object)
    matrix = Matrix.of_entries((len(inputs), len(outputs)), row, column, typed)._replace(
        row_labels=[network.nodes[node] for node in inputs],
        column_labels=[network.nodes[node] for node in outputs],
    )
    matrix.refuse(matrix.values < 0, "is negative")
    return memoryless_channel(
        matrix, reading, f"inputs joined to their outputs, from {network.kind}"
    )


def _confusability(network: Network, reading: Reading) -> Channel:
    if network.directed:
        reading.note("the edges' directions are ignored")
    if network.first_side and reading.read_as is None:
        reading.warn("its nodes are marked as two sides: for inputs and outputs, use --as channel")
    edges = [edge[:2] for edge in network.edges if as_number(text_of(edge.weight)) != 0]
    if len(edges) < len(network.edges):
        reading.note("edges of weight 0 are left out")
    return graph_channel(network.nodes, edges, network.kind, reading)


def _weights(
    nodes: Sequence[object], edges: Sequence[Edge], reading: Reading
) -> list[object] | None:
    """Each edge's probability or count. A drawing gives it as the label, or gives a formula."""
    if any(edge.weight is not None for edge in edges):
        for source, target, _, weight in edges:
            if as_number(text_of(weight)) is None:
                fault = "has no number" if weight is None else f"has {quoted(weight)} for a number"
                ends = f"from {quoted(nodes[source])} to {quoted(nodes[target])}"
                raise ZeroErrorError(f"the edge {ends} {fault}")
        return [edge.weight for edge in edges]
    labels: list[object] = [edge.label for edge in edges]
    if all(as_number(text_of(label)) is not None for label in labels):
        return labels
    if any(labels):
        reading.warn("not every edge's label is a number, so all of them just count as possible")
    return None


def _from_inputs(network: Network, reading: Reading) -> list[Edge]:
    """Point undirected edges away from the inputs, which are one side of a bipartite graph."""
    from networkx import Graph, bfs_layers

    inputs, seen = set(network.first_side), set[int]()
    graph = Graph(edge[:2] for edge in network.edges)
    for first in [] if inputs else sorted(graph):
        if first not in seen:
            layers = list(bfs_layers(graph, first))
            seen.update(*layers)
            inputs.update(*layers[::2])
    for source, target, *_ in network.edges:
        if (source in inputs) == (target in inputs):
            ends = f"{quoted(network.nodes[source])} and {quoted(network.nodes[target])}"
            raise ZeroErrorError(f"the edge between {ends} does not join an input to an output")
    side = "marked 0" if network.first_side else "of each component's first node"
    reading.note(f"the inputs are the side {side}")
    return [
        edge if edge.source in inputs else edge._replace(source=edge.target, target=edge.source)
        for edge in network.edges
    ]
