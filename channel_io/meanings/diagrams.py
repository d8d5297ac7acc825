"""A state diagram as a constraint: its edges' labels are the symbols."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from channel_io.containers.contents import Edge, Network
from channel_io.meanings.constraints import counted_constraint, noiseless
from channel_io.meanings.matrix import Matrix
from channel_io.reading import Reading
from channel_model.channel import Channel
from channel_model.labels import text_of
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError, quoted

_Options = list[dict[str, set[int]]]
"""For each state, the states that each symbol leads to."""

_BRACKETS = re.compile(r"[(\[{]")


def listed_symbols(label: str) -> list[str]:
    """The symbols of an edge labelled `a, b`, or with one on each line. `(0, 1)` is one symbol."""
    lines = label.split("\n")
    parts = (p for line in lines for p in ([line] if _BRACKETS.search(line) else line.split(",")))
    return [part.strip() for part in parts if part.strip()] or [label]


def diagram_constraint(network: Network, reading: Reading) -> Channel:
    """The constraint that allows the words along the diagram's paths."""
    edges = list(network.edges)
    if network.directed is False:
        reading.note("each edge goes both ways")
        edges += [e._replace(source=e.target, target=e.source) for e in edges if e[0] != e[1]]
    if not any(edge.label for edge in edges):
        kind = f"a state diagram, from {network.kind}, in which each edge is a symbol of its own"
        return counted_constraint(_counts(network.nodes, edges, reading), reading, kind)
    reading.taken_as(f"a state diagram, from {network.kind}, whose labels are the symbols")
    states, options = list(network.nodes), _options(network.nodes, edges, reading)
    if any(len(targets) > 1 for each in options for targets in each.values()):
        reading.note("a symbol can lead to several states, so sets of those became states")
        states, options = _determinised(states, options)
    symbols: dict[str, int] = {}
    moves = [
        (state, symbols.setdefault(symbol, len(symbols)), target)
        for state, each in enumerate(options)
        for symbol, [target] in each.items()
    ]
    return noiseless(states, list(symbols), moves, reading)


def _counts(nodes: Sequence[object], edges: list[Edge], reading: Reading) -> Matrix:
    weights = np.array([1 if edge.weight is None else edge.weight for edge in edges], dtype=object)
    shape = len(nodes), len(nodes)
    matrix = Matrix.of_entries(shape, [e.source for e in edges], [e.target for e in edges], weights)
    matrix = matrix._replace(row_labels=nodes, column_labels=nodes)
    matrix.refuse(matrix.values < 0, "is negative")
    if (matrix.values != 1).any():
        reading.note("an edge's weight is its number of symbols")
    return matrix


def _options(nodes: Sequence[object], edges: list[Edge], reading: Reading) -> _Options:
    options: _Options = [defaultdict(set) for _ in nodes]
    for source, target, label, _ in edges:
        if not label:
            ends = f"from {quoted(nodes[source])} to {quoted(nodes[target])}"
            raise ZeroErrorError(f"the edge {ends} has no label, but others have")
        for symbol in listed_symbols(label):
            options[source][symbol].add(target)
    if several := next((e.label for e in edges if len(listed_symbols(e.label or "")) > 1), None):
        reading.note(f"a label such as {quoted(several)} lists several symbols")
    return options


def _determinised(states: list[object], options: _Options) -> tuple[list[object], _Options]:
    """The subset construction, after which each word has one path from each state.

    Counting the paths of the diagram as drawn would count some words many times.
    """
    subsets = [frozenset([state]) for state in range(len(states))]
    numbers = {subset: number for number, subset in enumerate(subsets)}
    single: _Options = []
    members = 0
    for subset in subsets:
        reached: dict[str, set[int]] = defaultdict(set)
        for state in sorted(subset):
            for symbol, targets in options[state].items():
                reached[symbol] |= targets
        limits.SUBSET_MEMBERS.check(members := members + sum(map(len, reached.values())))
        single.append({})
        for symbol, after in zip(reached, map(frozenset, reached.values()), strict=True):
            if numbers.setdefault(after, len(numbers)) == len(subsets):
                subsets.append(after)
            single[-1][symbol] = {numbers[after]}
    sets = (", ".join(text_of(states[s]) for s in sorted(each)) for each in subsets[len(states) :])
    return [*states, *(f"{{{text}}}" for text in sets)], single
