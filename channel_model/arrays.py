"""A channel's sparse arrays: three lists of lists, each stored flat with its offsets."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zeroerror_support.array_types import Indices, Mask, Offsets


class Arrays(NamedTuple):
    """Which outcomes each state has, and which inputs can cause each outcome.

    A *choice* is an input that a state allows. An outcome's *group* is the choices that can cause
    it, the paper's G(y,s′|s). A *member* is one choice in one group, and so is one transition.

    Attributes:
        state_outcomes: State s has outcomes `state_outcomes[s]` up to `state_outcomes[s + 1]`.
        outcome_output: Each outcome's output y, as a place among the channel's outputs.
        outcome_next: Each outcome's next state s′.
        outcome_members: The offsets of each outcome's members, read like `state_outcomes`.
        member_choice: Each member's choice, counted from 0 within its state.
        state_choices: The offsets of each state's choices.
        choice_input: Each choice's input x, as a place among the channel's inputs.
    """

    state_outcomes: Offsets
    outcome_output: Indices
    outcome_next: Indices
    outcome_members: Offsets
    member_choice: Indices
    state_choices: Offsets
    choice_input: Indices

    @property
    def states(self) -> int:
        """The number of states."""
        return len(self.state_outcomes) - 1

    def outcome_states(self) -> Indices:
        """The state that each outcome leaves."""
        return owners(self.state_outcomes)

    def member_next(self) -> Indices:
        """The state that each member leads to."""
        return np.repeat(self.outcome_next, np.diff(self.outcome_members))

    def member_choices(self) -> Offsets:
        """Each member's place in the flat list of all choices."""
        members = np.diff(self.outcome_members[self.state_outcomes])
        return np.repeat(self.state_choices[:-1], members) + self.member_choice

    def transitions(self) -> tuple[Indices, Indices, Indices, Indices]:
        """The columns s, x, y and s′, with a row for each member."""
        outcome = owners(self.outcome_members)
        state, input = self.outcome_states()[outcome], self.choice_input[self.member_choices()]
        return state, input, self.outcome_output[outcome], self.outcome_next[outcome]


def owners(offsets: Offsets) -> Indices:
    """For each item of a flat list of lists, the number of its list.

    >>> owners(np.array([0, 2, 2, 3])).tolist()
    [0, 0, 2]
    """
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))


def grouped(keys: NDArray[np.signedinteger], count: int) -> tuple[Offsets, Offsets]:
    """Group places by key, into a flat list of `count` lists. Return that and its offsets.

    >>> [part.tolist() for part in grouped(np.array([2, 0, 2]), 3)]
    [[1, 0, 2], [0, 1, 1, 3]]
    """
    offsets = np.append(0, np.cumsum(np.bincount(keys, minlength=count)))
    return np.argsort(keys, kind="stable"), offsets


def spans(offsets: Offsets, lists: Offsets) -> tuple[Offsets, Indices]:
    """Pick some lists out of a flat list of lists.

    Return the flat places of their items, and for each item the place of its list in `lists`.

    >>> [part.tolist() for part in spans(np.array([0, 2, 2, 3]), np.array([2, 0]))]
    [[2, 0, 1], [0, 1, 1]]
    """
    starts = np.append(0, np.cumsum(offsets[lists + 1] - offsets[lists]))
    place = owners(starts)
    return offsets[lists][place] + np.arange(starts[-1]) - starts[place], place


def pack(
    states: int, state: Indices, input: Indices, output: Indices, next_state: Indices
) -> tuple[Arrays, Offsets, Offsets]:
    """Sort transitions into read-only arrays.

    Also returns the row behind each member, and the rows dropped because they repeat another.
    """
    inputs, outputs = int(input.max()) + 1, int(output.max()) + 1
    rows = np.lexsort((_sort_keys(next_state, input, inputs), _sort_keys(state, output, outputs)))
    starts_outcome = changes(state[rows]) | changes(output[rows]) | changes(next_state[rows])
    fresh = starts_outcome | changes(input[rows])
    rows, repeats = rows[fresh], rows[~fresh]
    first_members = np.flatnonzero(starts_outcome[fresh])
    first_rows = rows[first_members]

    keys = _sort_keys(state[rows], input[rows], inputs)
    choices = np.sort(keys)
    choices = choices[changes(choices)]
    boundaries = np.arange(states + 1)
    state_choices = np.searchsorted(choices, boundaries * inputs)
    member_choice = np.searchsorted(choices, keys) - state_choices[state[rows]]

    arrays = Arrays(
        state_outcomes=np.searchsorted(state[first_rows], boundaries),
        outcome_output=output[first_rows],
        outcome_next=next_state[first_rows],
        outcome_members=np.append(first_members, len(rows)),
        member_choice=member_choice.astype(np.int32),
        state_choices=state_choices,
        choice_input=(choices % inputs).astype(np.int32),
    )
    for array in arrays:
        array.setflags(write=False)
    return arrays, rows, repeats


def _sort_keys(major: Indices, minor: Indices, width: int) -> Offsets:
    return major.astype(np.int64) * width + minor


def changes(values: Indices | Offsets) -> Mask:
    """Where each run of equal values starts."""
    return np.append(True, values[1:] != values[:-1])[: len(values)]
