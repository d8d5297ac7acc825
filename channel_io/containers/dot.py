"""Graphs and state diagrams in Graphviz's DOT language, which pydot parses."""

import html
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from channel_io.containers.contents import Edge, Network
from channel_io.containers.dot_text import prepared
from channel_io.containers.guards import parsing
from channel_io.containers.networkx_graphs import pick_graph
from channel_io.reading import Reading
from zeroerror_support import limits

_Attributes = dict[str, str]

_NAME = re.compile(r'"(?:[^"\\]|\\.)*+"|<.*>|[^:]*+', re.DOTALL)  # without its :port
_RIMLESS_SHAPES = {"point", "none", "plain", "plaintext"}


def read_dot(text: str, path: Path, reading: Reading) -> Network:
    """Read a graph. An arrow from nowhere is no edge: it marks the start, which comes first."""
    with parsing(path, "DOT file"):
        from pydot.dot_parser import graphparser  # here, since importing it can warn

        graphs = list(graphparser.parse_string(prepared(text), parse_all=True))
        graph = pick_graph(graphs, reading).obj_dict
    drawing = _Drawing()
    drawing.add(graph, {"node": {}, "edge": {}})
    directed = graph["type"] == "digraph"
    markers = drawing.start_markers() if directed else set()
    starts = [target for source, target, _ in drawing.edges if source in markers]
    names = [name for name in dict.fromkeys([*starts, *drawing.nodes]) if name not in markers]
    if starts:
        reading.note(f"the start is {starts[0]!r}, which an arrow marks")
    if len({drawing.nodes[name].get("shape") == "doublecircle" for name in names}) > 1:
        reading.warn("double circles are ignored: every state counts, accepting or not")
    numbers = {name: number for number, name in enumerate(names)}
    edges = [
        Edge(numbers[source], numbers[target], label)
        for source, target, label in drawing.edges
        if source not in markers
    ]
    if graph["strict"]:  # which allows one edge between two nodes
        edges = list({e[:2] if directed else frozenset(e[:2]): e for e in edges}.values())
    return Network("a DOT graph", names, edges, directed)


class _Drawing:
    """The nodes and the visible edges, gathered from pydot's nested statements."""

    def __init__(self) -> None:
        self.nodes: dict[str, _Attributes] = {}
        self.edges: list[tuple[str, str, str | None]] = []

    def add(self, graph: Mapping[str, Any], defaults: dict[str, _Attributes]) -> list[str]:
        """Take in a graph's statements in their order, and list the nodes that they mention."""
        groups = (
            group for kind in ("nodes", "edges", "subgraphs") for group in graph[kind].values()
        )
        mentioned: list[str] = []
        for statement in sorted(
            (s for group in groups for s in group), key=lambda s: s["sequence"]
        ):
            given = {name: _text(value or "") for name, value in statement["attributes"].items()}
            if statement["type"] == "edge":
                sources, targets = (self._ends(end, defaults) for end in statement["points"])
                self._join(sources, targets, defaults["edge"] | given)
                mentioned += sources + targets
            elif statement["type"] != "node":
                mentioned += self.add(statement, defaults)
            elif (name := statement["name"]) in ("node", "edge", "graph"):
                defaults = defaults | {name: defaults.get(name, {}) | given}
            else:
                mentioned += self._ends(name, defaults)
                self.nodes[mentioned[-1]] |= given
        return list(dict.fromkeys(mentioned))

    def start_markers(self) -> set[str]:
        """The nodes that are not drawn as states, and from which only bare arrows leave."""
        real = {target for _, target, _ in self.edges}
        real |= {source for source, _, label in self.edges if label not in (None, "start")}
        state_shapes = {self.nodes[name].get("shape") for name in real}
        return {
            name
            for name in self.nodes.keys() - real
            if _is_blank(name, self.nodes[name])
            or self.nodes[name].get("shape") in _RIMLESS_SHAPES - state_shapes
        }

    def _ends(self, end: str | Mapping[str, Any], defaults: dict[str, _Attributes]) -> list[str]:
        """The nodes at one end of an edge, which may be a whole subgraph."""
        if not isinstance(end, str):
            return self.add(end, defaults)
        name = _text(_NAME.findall(end)[0])
        self.nodes.setdefault(name, dict(defaults["node"]))
        return [name]

    def _join(self, sources: list[str], targets: list[str], looks: _Attributes) -> None:
        if "invis" not in looks.get("style", ""):
            limits.DOT_EDGES.check(len(self.edges) + len(sources) * len(targets))
            label = looks.get("label") or looks.get("xlabel") or None
            self.edges += [(source, target, label) for source in sources for target in targets]
            if looks.get("dir") == "both":
                self.edges += [(t, s, label) for s in sources for t in targets if s != t]


def _is_blank(name: str, looks: _Attributes) -> bool:
    unseen = not looks.get("label", name) or "invis" in looks.get("style", "")
    return unseen or name.startswith("__start")


def _text(word: str) -> str:
    """What a name or a value says, without its quotes or markup."""
    if word.startswith("<"):
        word = re.sub(r"<[^<>]*+>", "", re.sub(r"(?i)<br\b[^<>]*+>|</tr>", "\n", word[1:-1]))
    elif word.startswith('"'):
        word = re.sub(r'\\([nlr"\\])', lambda m: "\n" if m[1] in "nlr" else m[1], word[1:-1])
    return html.unescape(word).strip()
