"""Graphs and state diagrams in Graphviz's DOT language.

The grammar is parsed here, since pydot refuses valid files, such as those with negative names or
lists of nodes, and takes twice as long for each level of nesting.
"""

import html
import re
from itertools import chain, pairwise, product
from pathlib import Path
from typing import NoReturn

from channel_io.containers.contents import Network
from channel_io.containers.graph_files import network_of, pick_graph
from channel_io.containers.guards import parsing
from channel_io.options import Reading
from zeroerror_support import limits
from zeroerror_support.errors import quoted
from zeroerror_support.text import list_labels

_Attributes = dict[str, str]
_Edge = tuple[str, str, _Attributes]

SPACE = r"(?:\s++|(?:#|//).*+|/\*(?s:.*?)\*/)*+"
NAME = r'"(?:[^"\\]|\\(?s:.))*+"|-?[\d.]++e[-+]\d++|-[\d.]++|[\w.\xa1-\U0010ffff]++'

_TOKEN = re.compile(rf"{SPACE}(?:({NAME})|(-[->]|.|\Z))")
_ANGLE = re.compile("[<>]")
_RIMLESS_SHAPES = {"point", "none", "plain", "plaintext"}


def read_dot(text: str, path: Path, reading: Reading) -> Network:
    """Read what the drawing shows. The state that an arrow from nowhere marks comes first."""
    with parsing(path, "DOT file"):
        tokens, graphs = _Tokens(text), []
        while tokens.current:
            graphs.append(_Graph(tokens))
            tokens.accept(";")
        graph = pick_graph(graphs, reading)
    edges, directed = _as_drawn(graph, reading)
    markers = _start_markers(graph.nodes, edges, reading) if directed else set()
    starts = [target for source, target, _ in edges if source in markers]
    reading.note(f"the start is {starts[0]!r}, which an arrow marks" if starts else None)
    edges = [edge for edge in edges if edge[0] not in markers]
    joined = {end for edge in edges for end in edge[:2]}
    spacers = {name for name in graph.nodes.keys() - joined if _is_undrawn(graph.nodes[name])}
    if unseen := sorted(spacers - markers):
        reading.note(f"invisible nodes with no edge were left out ({list_labels(unseen)})")
    nodes = {name: graph.nodes[name] for name in (*starts, *graph.nodes)}
    nodes = {name: looks for name, looks in nodes.items() if name not in markers | spacers}
    _warn_of_ignored_marks(nodes, edges, reading)
    numbers = {name: number for number, name in enumerate(nodes)}
    given = [looks.get("name") for looks in nodes.values()]  # as igraph writes a node's name
    names = given if len(set(given) - {None}) == len(given) else list(nodes)
    numbered = ((numbers[source], numbers[target], looks) for source, target, looks in edges)
    return network_of("a DOT graph", names, numbered, directed, reading)


class _Tokens:
    """The text, one token at a time. `current` is empty at the end."""

    def __init__(self, text: str) -> None:
        self._text, self._start, self._end = text, 0, 0
        self._advance()

    def accept(self, *words: str) -> str:
        """Step over the current token if it is one of these, and return it in lower case."""
        return self._advance().lower() if self.current.lower() in words else ""

    def expect(self, *words: str) -> str:
        return self.accept(*words) or self._fail(" or ".join(words))

    def name(self) -> str:
        """Step over a name or a value, and return its text without quotes or markup."""
        word = self._advance() if self._is_name else self._fail("a name")
        if word.startswith("<"):
            word = re.sub(r"(?i)<o>([^<>]*+)</o>", "\\1\N{COMBINING OVERLINE}", word[1:-1])
            word = re.sub(r"<[^<>]*+>", "", re.sub(r"(?i)<br\b[^<>]*+>|</tr>", "\n", word))
        elif word.startswith('"'):
            while self.accept("+"):
                word = word[:-1] + (self._advance() if self._is_name else self._fail("text"))[1:]
            word = re.sub(r"\\\r?\n", "", word[1:-1])
            word = re.sub(r'\\([nlr"\\])', lambda m: "\n" if m[1] in "nlr" else m[1], word)
        return html.unescape(word).strip()

    def _advance(self) -> str:
        passed, found = self._text[self._start : self._end], _TOKEN.match(self._text, self._end)
        assert found  # since the pattern ends in "any character, or the end"
        self._start, self._end = found.span(1 if found[1] else 2)
        depth = int(found[2] == "<")
        while depth:  # markup runs to the matching angle bracket
            angle = _ANGLE.search(self._text, self._end) or self._fail("a closing >")
            depth, self._end = depth + (1 if angle[0] == "<" else -1), angle.end()
        self.current, self._is_name = self._text[self._start : self._end], found[2] in (None, "<")
        return passed

    def _fail(self, expected: str) -> NoReturn:
        line, found = (
            self._text.count("\n", 0, self._start) + 1,
            self._text[self._start : self._end],
        )
        raise ValueError(f"line {line}: expected {expected}, not {quoted(found or 'the end')}")


class _Graph:
    """The nodes and edges of the next graph among the tokens, each with its attributes."""

    def __init__(self, tokens: _Tokens) -> None:
        self._tokens, self._is_strict = tokens, bool(tokens.accept("strict"))
        self.is_digraph = tokens.expect("graph", "digraph") == "digraph"
        self.nodes: dict[str, _Attributes] = {}
        self.edges: dict[object, _Edge] = {}
        self._body({"node": {}, "edge": {}, "graph": {}}, depth=1)

    def _body(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        """Parse `name { statements }`, and list the nodes that it mentions."""
        limits.NESTING.check(depth)
        if self._tokens.current != "{":
            self._tokens.name()
        self._tokens.expect("{")
        mentioned: list[str] = []
        while not self._tokens.accept("}"):
            if kind := self._tokens.accept(*defaults):
                defaults = defaults | {kind: defaults[kind] | self._attributes()}
            elif not self._tokens.accept(";"):
                mentioned += self._statement(defaults, depth)
        return list(dict.fromkeys(mentioned))

    def _statement(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        """Parse `nodes -> nodes -> … [attributes]`. With no arrow, they are the nodes'."""
        groups = [self._nodes(defaults, depth)]
        while self._tokens.accept("--", "->"):
            groups.append(self._nodes(defaults, depth))
        given = self._attributes()
        for name in groups[0] if len(groups) == 1 else ():
            self.nodes[name] |= given
        for sources, targets in pairwise(groups):
            limits.DOT_EDGES.check(len(self.edges) + len(sources) * len(targets))
            for ends in product(sources, targets):  # a strict graph has one edge for two ends
                pair = ends if self.is_digraph else frozenset(ends)
                identity = pair if self._is_strict else len(self.edges)
                self.edges.setdefault(identity, (*ends, dict(defaults["edge"])))[2].update(given)
        return list(chain(*groups))

    def _nodes(self, defaults: dict[str, _Attributes], depth: int) -> list[str]:
        """Parse a subgraph or `a, b:port, …`. A setting such as `rankdir=LR` names no node."""
        if self._tokens.accept("subgraph") or self._tokens.current == "{":
            return self._body(defaults, depth + 1)
        names: list[str] = []
        while not names or self._tokens.accept(","):
            names.append(self._tokens.name())
            while mark := self._tokens.accept(":", "="):
                self._tokens.name()
                if mark == "=":
                    return []
            self.nodes.setdefault(names[-1], dict(defaults["node"]))
        return names

    def _attributes(self) -> _Attributes:
        given = {}
        while self._tokens.accept("["):
            while not self._tokens.accept("]"):
                name = self._tokens.name()
                given[name] = self._tokens.name() if self._tokens.accept("=") else ""
                self._tokens.accept(",", ";")
        return given


def _as_drawn(graph: _Graph, reading: Reading) -> tuple[list[_Edge], bool]:
    """The visible edges, pointing as their arrowheads do, and whether the graph is directed."""
    visible = [edge for edge in graph.edges.values() if "invis" not in edge[2].get("style", "")]
    arrows = [looks.get("dir", "forward" if graph.is_digraph else "none") for *_, looks in visible]
    is_diagram = reading.read_as == "constraint"
    one_way = [arrow in ("forward", "back") for arrow in arrows]
    enough = any if is_diagram else all
    if not (graph.is_digraph or (reading.read_as and enough(one_way))):
        return visible, False
    if is_diagram and "none" in arrows:
        reading.warn("an edge with no arrowhead (dir=none) is taken to go both ways")
    edges = []
    for (source, target, looks), arrow in zip(visible, arrows, strict=True):
        edges.append((target, source, looks) if arrow == "back" else (source, target, looks))
        if source != target and (arrow == "both" or (arrow == "none" and is_diagram)):
            edges.append((target, source, looks))
    return edges, True


def _start_markers(nodes: dict[str, _Attributes], edges: list[_Edge], reading: Reading) -> set[str]:
    """The nodes that are not drawn as states are, and have only unlabelled arrows to states."""
    sources = {source for source, _, _ in edges}
    states = {target for _, target, _ in edges}
    for source, target, looks in edges:
        if target not in sources or looks.get("label", looks.get("xlabel")) not in (
            None,
            "",
            "start",
        ):
            states.add(source)
    odd_shapes = _RIMLESS_SHAPES - {nodes[name].get("shape") for name in states}
    markers = {
        name
        for name, looks in nodes.items()
        if name.startswith("__start")
        or not looks.get("label", name)
        or _is_undrawn(looks)
        or looks.get("shape") in odd_shapes
    } - states
    is_labelled = any(looks.get("label") for *_, looks in edges)
    if markers and reading.read_as in ("channel", "graph") and not is_labelled:
        reading.warn(f"{list_labels(sorted(markers))} is taken to mark the start, and is no input")
    return markers


def _is_undrawn(looks: _Attributes) -> bool:
    is_empty = looks.get("label") == "" and looks.get("shape") in _RIMLESS_SHAPES - {"point"}
    return is_empty or "invis" in looks.get("style", "")


def _warn_of_ignored_marks(
    nodes: dict[str, _Attributes], edges: list[_Edge], reading: Reading
) -> None:
    """Warn where a drawing may say more, or less, than is read from it."""
    plain = [name for name, looks in nodes.items() if looks.get("shape") != "doublecircle"]
    plain = [name for name in plain if nodes[name].get("peripheries") != "2"]
    if 0 < len(plain) < len(nodes):
        reading.warn(
            f"double circles are ignored, so {list_labels(plain)} counts like an accepting state: "
            "remove any state that rejects"
        )
    weights = {looks.get("weight") for *_, looks in edges}
    if None in weights and (
        "0" in weights or (len(weights) > 1 and reading.read_as == "constraint")
    ):
        reading.warn("only some edges have a weight: if it is a hint for the drawing, remove it")
