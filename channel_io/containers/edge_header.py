"""The header of a list of edges, or of a table of inputs and outputs with no states."""

from collections.abc import Sequence
from typing import NamedTuple

from channel_io.containers.header import INPUT, NEXT, OUTPUT, PROBABILITY, REMARKS, STATE, key, role

_SOURCES = {
    "src",
    "tail",
    "start",
    "origin",
    "node1",
    "vertex1",
    "fromnode",
    "var1",
    "u",
    "i",
}
_TARGETS = {"dst", "dest", "destination", "head", "end", "node2", "vertex2", "tonode", "var2"}
_TARGETS |= {"v", "j"}
_LABELS = {"label", "edgelabel", "symbol", "letter", "inputoutput", "io"}
_WEIGHTS = {"weight", "count", "counts", "n", "freq", "frequency", "value", "pyx"}
_PASSED_OVER = REMARKS | {"", "type", "key", "timeset", "unnamed0"}


class EdgeHeader(NamedTuple):
    """Where an edge's parts are among the cells. `joins_inputs` if its ends are x and y."""

    source: int
    target: int
    label: int | None = None
    weight: int | None = None
    joins_inputs: bool = False


def as_edge_header(cells: Sequence[str]) -> EdgeHeader | None:
    """The header that these cells make, if they name an edge's two ends and nothing unknown."""
    roles = set(map(role, cells))
    joins_inputs = {INPUT, OUTPUT} <= roles
    places: dict[str | None, int] = {}
    for at, cell in enumerate(cells):
        if key(cell) not in _PASSED_OVER:
            part = _part(cell, joins_inputs)
            if part is None or part in places:
                return None
            places[part] = at
    if not {"source", "target"} <= places.keys():
        return None
    ends = places["source"], places["target"]
    return EdgeHeader(*ends, places.get("label"), places.get("weight"), joins_inputs)


def _part(cell: str, joins_inputs: bool) -> str | None:
    name, column = key(cell), role(cell)
    if name == "w":  # which beside x and y is likelier to be an output's label
        return None if joins_inputs else "weight"
    if name in _WEIGHTS or column == PROBABILITY:
        return "weight"
    if joins_inputs:
        return "source" if column == INPUT else "target" if column == OUTPUT else None
    if name in _LABELS or column in (INPUT, OUTPUT):
        return "label"
    if name in _SOURCES or column == STATE:
        return "source"
    return "target" if name in _TARGETS or column == NEXT else None
