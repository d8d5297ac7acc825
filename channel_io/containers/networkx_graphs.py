"""NetworkX graphs, and the formats that NetworkX parses: GraphML, GML, graph6 and sparse6."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from channel_io.containers.contents import Edge, Network
from channel_io.containers.guards import parsing
from channel_io.reading import Reading, unpicked
from channel_model.labels import text_of
from zeroerror_support import limits

Graph = TypeVar("Graph")

_LABEL_NAMES = ("label", "Label", "Edge Label", "symbol", "letter")
_GML_START = re.compile(r"\bgraph\s*+\[")
_GML_TOKEN = re.compile(r'"[^"]*+"|#.*+|([\[\]])')
_BARE_GRAPHML = re.compile(r"<graphml(?![^>]*\sxmlns=)")
_GRAPHML = "http://graphml.graphdrawing.org/xmlns"


def from_networkx(graph: Any, kind: str, names: Sequence[object] | None = None) -> Network:
    """A graph's nodes, and its edges with their labels and weights."""
    numbers = {node: number for number, node in enumerate(graph)}
    edges = [
        Edge(numbers[source], numbers[target], _label(data), data.get("weight"))
        for source, target, data in graph.edges(data=True)
    ]
    side = frozenset(numbers[n] for n, mark in graph.nodes(data="bipartite") if str(mark) == "0")
    return Network(kind, names or list(graph), edges, graph.is_directed(), side)


def read_graphml(text: str, path: Path, reading: Reading) -> Network:
    """Read XML that declares no entity and is not nested too deeply."""
    from networkx.readwrite.graphml import GraphMLReader

    text = _BARE_GRAPHML.sub(f'<graphml xmlns="{_GRAPHML}"', text.lstrip(), count=1)
    with parsing(path, "GraphML file"):
        _check_xml(text)
        graphs = list(GraphMLReader(force_multigraph=True)(string=text))
        return _with_labels(pick_graph(graphs, reading), "a GraphML graph")


def read_gml(text: str, path: Path) -> Network:
    """Read a graph that may have parallel edges, whether or not it says so."""
    from networkx import parse_gml

    depth = 0
    for bracket in filter(None, _GML_TOKEN.findall(text)):
        limits.NESTING.check(depth := depth + (1 if bracket == "[" else -1))
    with parsing(path, "GML file"):
        graph = parse_gml(_GML_START.sub("graph [ multigraph 1 ", text, count=1), label=None)
        return _with_labels(graph, "a GML graph")


def read_graph6(text: str, path: Path, reading: Reading) -> Network:
    """Read one of the lines, each of which is a graph in graph6 or sparse6."""
    from networkx import from_graph6_bytes, from_sparse6_bytes

    with parsing(path, "graph6 file"):
        line = pick_graph(re.sub(">>(graph|sparse)6<<", "", text).split(), reading)
        if not re.fullmatch(":?[?-~]+", line):
            raise ValueError("only graph6 and sparse6 are read, and this line is neither")
        limits.GRAPH_NODES.check(graph6_nodes(line.removeprefix(":")))
        parse = from_sparse6_bytes if line.startswith(":") else from_graph6_bytes
        return from_networkx(parse(line.encode()), "a graph6 graph")


def graph6_nodes(line: str) -> int:
    """The number of nodes that a line starts with: one, three or six digits in base 64."""
    digits = line[2:8] if line.startswith("~~") else line[1:4] if line.startswith("~") else line[:1]
    return sum((ord(digit) - ord("?")) * 64**place for place, digit in enumerate(digits[::-1]))


def pick_graph(graphs: Sequence[Graph], reading: Reading) -> Graph:
    """The only graph in a file, or the one whose number the user gave."""
    if not graphs:
        raise ValueError("it holds no graph")
    number = reading.take_variable([str(n + 1) for n in range(len(graphs))])
    if len(graphs) > 1:
        if number is None:
            raise unpicked(f"it holds {len(graphs):,} graphs, numbered from 1")
        reading.note(f"graph {number} of {len(graphs):,} was used")
    return graphs[int(number or 1) - 1]


def _label(data: Mapping[str, object]) -> str | None:
    """An edge's label. Separate `input` and `output` attributes make a Mealy machine's."""
    halves = [text_of(data[name]) for name in ("input", "output") if name in data]
    labels = (text_of(data[name]) for name in _LABEL_NAMES if data.get(name) is not None)
    return " / ".join(halves) or next(labels, "").strip() or None


def _with_labels(graph: Any, kind: str) -> Network:
    """Editors number the nodes themselves, so go by the labels if those tell all nodes apart."""
    labels = [_label(data) for _, data in graph.nodes(data=True)]
    distinct = len(set(labels) - {None}) == len(labels)
    return from_networkx(graph, kind, labels if distinct else None)


def _check_xml(text: str) -> None:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    depth = 0
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            limits.NESTING.check(depth := depth + (1 if event == "start" else -1))
            if event == "start" and depth > 2 and element.tag == f"{{{_GRAPHML}}}graph":
                raise ValueError("a node holds a graph of its own: ungroup the nodes")
    except DefusedXmlException:
        raise ValueError("it declares XML entities, which are never expanded") from None
