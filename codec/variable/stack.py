"""The message as a stack, as in asymmetric numeral systems.

A stack is a *register*, from LOW up to 256·LOW, above some bytes, above endless zeros. A symbol
owns `weight` of the TOTAL *slots*, from `start` on. Popping it takes log(TOTAL/weight) bits off the
stack, and pushing it puts them on. Each undoes the other exactly.

In each use the transmitter pops its input by the policy, and pushes it back by the posterior of the
outcome. The receiver gets the last few bytes, and then does the opposite from the last use back.
"""

from typing import NamedTuple

from codec.visible.kernels import last_started
from zeroerror_support.array_types import Bytes, Indices, Offsets
from zeroerror_support.compiling import compiled_in_place, inlined, int64, uint64

WEIGHT_BITS = 24
TOTAL = 2**WEIGHT_BITS
LOW = 2**55

ROUNDING_LOSS = 2**-27
"""In bits a use. A pop, a push and three refills each add at most a share TOTAL/LOW to a stack."""

GROWTH = WEIGHT_BITS // 8
"""The most bytes that one push can add."""


class Weights(NamedTuple):
    """Lists of symbols that each share the TOTAL. List i has those from `lists[i]` on."""

    lists: Offsets
    weights: Indices
    starts: Indices


@inlined
def symbol_on_top(table: Weights, number: int, register: int) -> int:
    """The symbol of a list that owns the register's slot."""
    first = table.lists[uint64(number)]
    width = table.lists[uint64(number + 1)] - first
    return int64(last_started(table.starts, first, width, 1, register & (TOTAL - 1)))


@inlined
def pop(stack: Bytes, depth: int, register: int, weight: int, start: int) -> tuple[int, int]:
    """Take the symbol on top off a stack of `depth` bytes. Returns the depth and the register."""
    register = weight * (register >> WEIGHT_BITS) + (register & (TOTAL - 1)) - start
    while register < LOW:
        register <<= 8
        if depth:
            depth -= 1
            register |= stack[uint64(depth)]
    return depth, register


@inlined
def push(stack: Bytes, depth: int, register: int, weight: int, start: int) -> tuple[int, int]:
    """Put a symbol on a stack that has room for GROWTH more bytes."""
    while register >> (63 - WEIGHT_BITS) >= weight:
        stack[uint64(depth)] = register & 255
        depth, register = depth + 1, register >> 8
    turns = int64(uint64(register) // uint64(weight))
    return depth, (turns << WEIGHT_BITS) + register - turns * weight + start


@compiled_in_place
def undo(
    policy: Weights,
    posterior: Weights,
    member_choice: Indices,
    outcomes: Indices,
    stack: Bytes,
    depth: int,
    register: int,
) -> tuple[int, int]:
    """Take the transmitter's stack back to what it was before these outcomes."""
    for at in range(len(outcomes) - 1, -1, -1):
        member = uint64(symbol_on_top(posterior, outcomes[uint64(at)], register))
        weight, start = posterior.weights[member], posterior.starts[member]
        depth, register = pop(stack, depth, register, weight, start)
        choice = uint64(member_choice[member])
        depth, register = push(
            stack, depth, register, policy.weights[choice], policy.starts[choice]
        )
    return depth, register


def make_room(stack: bytearray, depth: int, uses: int) -> None:
    """Lengthen a stack's memory, so that it holds whatever so many uses can add."""
    stack.extend(bytes(max(depth + GROWTH * uses - len(stack), 0)))
