"""Graphs in the DIMACS format: `p edge NODES EDGES`, then `e U V` for each edge."""

import re
from pathlib import Path

from channel_io.containers.contents import Edge, Network
from channel_io.reading import Reading
from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError, quoted

PROBLEM = re.compile(r"^[ \t]*+p[ \t]++([a-z]++)[ \t]++(\d{1,18})[ \t]++(\d{1,18})\s*?$", re.M)

_EDGE = re.compile(r"(?:([ea])\s++)?([0-9]{1,18})\s++([0-9]{1,18})(?:\s++\S++)?")
_PASSED_OVER = re.compile(r"[c#%].*|[nv]\s.*|")  # comments, and the weights of nodes


def read_dimacs(text: str, path: Path, reading: Reading) -> Network:
    """Nodes count from 1. Lines that start with `a` are directed arcs."""
    problem, edges, marks = None, [], set()
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        where = f"{path}, line {number}"
        if problem is None and (problem := PROBLEM.fullmatch(line)):
            limits.STATES.check(int(problem[2]))
        elif problem and (edge := _EDGE.fullmatch(line)):
            ends = int(edge[2]) - 1, int(edge[3]) - 1
            if min(ends) < 0 or max(ends) >= int(problem[2]):
                raise ZeroErrorError(f"{where}: the nodes must count from 1 to {problem[2]}")
            edges.append(Edge(*ends))
            marks.add(edge[1])
        elif not _PASSED_OVER.fullmatch(line):
            expected = "e U V" if problem else "p edge NODES EDGES"
            raise ZeroErrorError(f"{where}: DIMACS has {expected!r} here, not {quoted(line)}")
    if problem is None:
        raise ZeroErrorError(f"{path} has no line 'p edge NODES EDGES', as DIMACS graphs do")
    if int(problem[3]) not in (len(edges), 2 * len(edges), len(edges) / 2):  # some count both ways
        reading.warn(f"it claims {problem[3]} edges but lists {len(edges):,}: is it whole?")
    return Network("a DIMACS graph", range(1, int(problem[2]) + 1), edges, directed="a" in marks)
