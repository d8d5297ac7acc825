"""The table of code kinds. Commands, sweeps and saved files find every code here."""

from typing import Any

from channel_model.problem import Problem
from codec.frames import ByteCode
from codec.hidden.block import HiddenCode
from codec.interface import BlockCode, Code
from codec.stream import StreamCode
from codec.variable.code import VariableLengthCode
from codec.visible.block import OptimalCode, PaperCode

_CODES: tuple[type[Code[Any]], ...] = (
    PaperCode,
    OptimalCode,
    HiddenCode,
    StreamCode,
    VariableLengthCode,
)

KINDS = {code.kind: code for code in _CODES}
BLOCK_KINDS = {name: code for name, code in KINDS.items() if issubclass(code, BlockCode)}
BYTE_KINDS = {name: code for name, code in KINDS.items() if issubclass(code, ByteCode)}


def kind_for(name: str, problem: Problem) -> str:
    """The kind that a name means for a problem. The hidden code is the paper's, extended."""
    is_extended = name == PaperCode.kind and problem.is_hidden
    return HiddenCode.kind if is_extended else name
