"""The game: a code that suits a lecture, its proof, and the data that the script plays from."""

import math
from contextlib import suppress
from typing import NamedTuple

from codec.interface import DealingCode
from codec.verify import Verification, verify
from solver.results import ProvedCapacity
from zeroerror.report.request import Request
from zeroerror.report.table import PositionTable
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.numerals import exact

MOST_STEPS = 2_000

_SMALL_TABLE_BYTES = 400_000
_LECTURE_BITS, _FEW_MESSAGES = 6, 4
_FEW_USES, _MANY_USES = 4, 12


class Game(NamedTuple):
    """A code, what `verify` found of it, and the script's data."""

    code: DealingCode
    proof: Verification
    data: Document


def playable(request: Request, capacity: ProvedCapacity) -> Game:
    """The game at the block length that was asked for, or else at one that suits a lecture."""
    request.solved.require_positive()
    code, table = _tabled(request, capacity)
    proof = verify(code)
    if proof.uses_witness is None:
        raise ZeroErrorError(f"the code was not proved: {proof.fault or 'verify gave up'}")
    message, script = proof.uses_witness
    worst = [table.number_of(code.heard(*outcome)) for outcome in script]
    data = table.as_json() | {
        "states": len(code.channel.states),
        "steps": code.steps,
        "seed": exact(request.seed),
        "worst": {"message": exact(message), "heard": worst},
    }
    return Game(code, proof, data)


def _tabled(request: Request, capacity: ProvedCapacity) -> tuple[DealingCode, PositionTable]:
    """A default length is shortened until its table is small. One that was asked for is not."""
    longest = min(request.longest_block(), MOST_STEPS)
    least = 1 if request.steps is None else request.steps
    if least > longest:
        raise ZeroErrorError(
            f"a page for this channel takes a block length of at most {longest:,}, not {least:,}"
        )
    if request.steps is not None:
        code = request.code(request.steps)
        return code, PositionTable(code)
    code = _for_a_lecture(request, capacity.upper, longest)
    while code.steps > 1 and code.messages > _FEW_MESSAGES:
        with suppress(ZeroErrorError):
            return code, PositionTable(code, _SMALL_TABLE_BYTES)
        code = request.code(code.steps * 2 // 3)
    return code, PositionTable(code)


def _for_a_lecture(request: Request, rate: float, longest: int) -> DealingCode:
    """About 64 messages if that takes few clicks, and a few messages however many it takes."""
    wanted = math.ceil(_LECTURE_BITS / max(rate, _LECTURE_BITS / _MANY_USES))
    code = request.code(min(max(wanted, _FEW_USES), longest))
    while code.messages < _FEW_MESSAGES and code.steps < longest:
        code = request.code(min(code.steps * 3 // 2, longest))
    return code
