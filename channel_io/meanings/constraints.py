"""Constraints: noiseless channels, whose output is the symbol that was sent.

They come as a matrix that counts symbols, as a table of next states, or as a state diagram.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from channel_io.containers.contents import BLANKS, MISSING, Edge, Grid, Network, is_integer
from channel_io.meanings.machines import constraint
from channel_io.meanings.matrix import Matrix
from channel_io.options import Reading
from channel_model.channel import Channel
from channel_model.labels import text_of
from channel_model.probabilities import as_number
from channel_model.transitions import Draft
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.text import list_labels

FORBIDDEN = BLANKS | MISSING | {"-1", "∅"}
_Options = list[dict[str, set[int]]]
"""For each state, the states that each symbol leads to."""

_BRACKETS = re.compile(r"[(\[{]")
_NOTATIONS = (
    (re.compile(r"(?i)[εϵλ]|<?\\?(var)?eps(ilon)?>?"), "the empty word", "remove those moves"),
    (re.compile(r"\[[^,]{2,}\]|\w-\w|\w\.\.+\w"), "a set of letters", "list them with commas"),
    (re.compile(r"Σ|\*|(?i:else|other(wise)?|any)"), "any letter", "list them with commas"),
)


def noiseless(
    states: Sequence[object], symbols: Sequence[object], moves: Any, reading: Reading
) -> Channel:
    """The constraint with these moves, which are rows of indices (state, symbol, next state)."""
    transitions = np.asarray(moves, dtype=np.int64).reshape(-1, 3)[:, [0, 1, 1, 2]]
    return constraint(Draft(states, symbols, symbols, transitions), reading)


def counted_constraint(matrix: Matrix, reading: Reading, kind: str = "") -> Channel:
    """Each entry says how many symbols lead from its row's state to its column's."""
    matrix.refuse(matrix.values != np.floor(matrix.values), "is not a whole number of symbols")
    limits.TRANSITIONS.check(int(matrix.values.sum()))
    reading.taken_as = kind or f"a {matrix.size} matrix of how many symbols lead from row to column"
    order = np.lexsort((matrix.column, matrix.row))
    counts = matrix.values[order].astype(np.int64)
    state, next_state = matrix.row[order].repeat(counts), matrix.column[order].repeat(counts)
    states = matrix.labels(0)
    if not ((np.diff(state) == 0) & (np.diff(next_state) == 0)).any():
        reading.note("each symbol is named after the state that it leads to")
        entered, symbol = np.unique(next_state, return_inverse=True)
        symbols: Sequence[object] = [states[s] for s in entered]
    else:
        reading.note("the symbols are numbered within each state")
        symbol = np.arange(len(state)) - np.searchsorted(state, state)
        symbols = range(symbol.max() + 1)
    return noiseless(states, symbols, np.c_[state, symbol, next_state], reading)


def next_state_constraint(matrix: Matrix, reading: Reading) -> Channel:
    """Each entry is the next state, from 0, for its row's state and its column's symbol."""
    states = matrix.shape[0]
    valid = np.isin(matrix.values, np.arange(-1, states))
    matrix.refuse(~valid, f"is neither a next state from 0 to {states - 1}, nor -1 for none")
    reading.taken_as = "a table of next states counted from 0, with -1 for a forbidden symbol"
    table = matrix.dense()
    state, symbol = np.nonzero(table >= 0)
    moves = np.c_[state, symbol, table[state, symbol]]
    return noiseless(matrix.labels(0), matrix.labels(1), moves, reading)


def named_constraint(grid: Grid, reading: Reading) -> Channel:
    """Each cell names the next state for its row's state and its column's symbol."""
    states = grid.row_labels or list(map(str, range(len(grid.body.rows))))
    symbols = grid.column_labels or range(len(grid.body.rows[0]))
    numbers = {state: number for number, state in enumerate(states)}
    for at, row in enumerate(grid.body.rows):
        if strays := set(row) - numbers.keys() - FORBIDDEN:
            raise grid.body.error(at, f"no row is for the next state {quoted(min(strays))}")
    reading.taken_as = "a table that names the next state for each row's state and column's symbol"
    moves = [
        (state, symbol, numbers[cell])
        for state, row in enumerate(grid.body.rows)
        for symbol, cell in enumerate(row)
        if cell in numbers
    ]
    return noiseless(states, symbols, moves, reading)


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
    if _is_markov_chain(edges):
        reading.warn("it looks like a Markov chain, so each possible move is taken as one symbol")
        edges = [Edge(*edge[:2]) for edge in edges if as_number(_chance(edge))]
    if not any(edge.label for edge in edges):
        kind = f"a state diagram, from {network.kind}, in which each edge is a symbol of its own"
        return counted_constraint(_counts(network.nodes, edges, reading), reading, kind)
    reading.taken_as = f"a state diagram, from {network.kind}, whose labels are the symbols"
    if any(edge.weight is not None for edge in edges):
        reading.note("an edge's weight only says whether it is possible")
        edges = [edge for edge in edges if as_number(text_of(edge.weight)) != 0]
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
    _warn_of_symbols_that_say_more(list(symbols), reading)
    return noiseless(states, list(symbols), moves, reading)


def _chance(edge: Edge) -> str:
    """The text that would be an edge's probability: its label, or its weight if it has none."""
    return edge.label or text_of(edge.weight)


def _is_markov_chain(edges: list[Edge]) -> bool:
    """Whether the edges carry only numbers, not all whole, that sum to 1 out of each state."""
    totals: dict[int, Fraction] = defaultdict(Fraction)
    for edge in edges:
        if (chance := as_number(_chance(edge))) is None or chance < 0:
            return False
        totals[edge.source] += chance
    is_random = not all(is_integer(_chance(edge)) for edge in edges)
    return is_random and all(abs(total - 1) < 0.02 for total in totals.values())


def _warn_of_symbols_that_say_more(symbols: list[str], reading: Reading) -> None:
    """The notation of automata and regular expressions is not expanded, so point it out."""
    for pattern, meaning, advice in _NOTATIONS:
        if found := list(filter(pattern.fullmatch, symbols)):
            reading.warn(f"{list_labels(found)} counts as one symbol; if it is {meaning}, {advice}")


def _counts(nodes: Sequence[object], edges: list[Edge], reading: Reading) -> Matrix:
    """The matrix of how many symbols lead from each state to each: one, or the edge's weight."""
    weights = np.array([1 if edge.weight is None else edge.weight for edge in edges], dtype=object)
    shape = len(nodes), len(nodes)
    matrix = Matrix.of_entries(shape, [e.source for e in edges], [e.target for e in edges], weights)
    matrix = matrix._replace(row_labels=nodes, column_labels=nodes)
    matrix.refuse(matrix.values < 0, "is negative")
    if (matrix.values != 1).any():
        reading.note("an edge's weight is its number of symbols")
    return matrix


def _options(nodes: Sequence[object], edges: list[Edge], reading: Reading) -> _Options:
    """For each state, the states that each symbol leads to."""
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
