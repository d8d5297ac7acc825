"""DOT text, made fit for pydot."""

import re

from zeroerror_support import limits

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*+|[<{}\[\];]', re.DOTALL)
_ANGLE = re.compile("[<>]")


def prepared(text: str) -> str:
    """Check the nesting, since pydot's time doubles with each level.

    Also turn semicolons between attributes, which DOT allows and pydot does not, into commas.
    """
    pieces, at, depth, in_attributes = [], 0, 0, False
    while token := _TOKEN.search(text, at):
        end = _end_of_markup(text, token.start()) if token[0] == "<" else token.end()
        piece = text[at:end]
        if token[0] in "{}":
            limits.DOT_NESTING.check(depth := depth + (1 if token[0] == "{" else -1))
        elif token[0] in "[]":
            in_attributes = token[0] == "["
        elif token[0] == ";" and in_attributes:
            piece = piece[:-1] + ","
        pieces.append(piece)
        at = end
    return "".join(pieces) + text[at:]


def _end_of_markup(text: str, start: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    return len(text)
