"""Can data be sent with no error, if the receiver may wait? An exact search of the graph decides.

A *disprover* is an outcome that one allowed input can cause and another cannot. A code exists from
every start exactly when a state with a disprover can be reached from every state. Otherwise some
closed set of states has none, and there every message can cause every path.
"""

from functools import cached_property

import numpy as np

from channel_model.channel import Channel
from zeroerror_support.array_types import Indices, Mask
from zeroerror_support.text import list_states


class Disprovers:
    """Where a channel's disprovers are, and how far each state is from one."""

    def __init__(self, channel: Channel) -> None:
        self.channel, a = channel, channel.arrays
        self._source, self._target = a.outcome_states(), a.outcome_next
        disproves = np.diff(a.outcome_members) < np.diff(a.state_choices)[self._source]
        self.in_state: Mask = np.bincount(self._source[disproves], minlength=a.states) > 0

    @cached_property
    def distances(self) -> Indices:
        """The fewest uses in which each state can reach one with a disprover, or −1."""
        return distances(self.in_state, self._target, self._source)

    def scope(self, start: str | None) -> Mask:
        """The states that a code must work in: all, or those that a known start can lead to."""
        if start is None:
            return np.ones_like(self.in_state)
        is_start = np.arange(len(self.in_state)) == self.channel.index(start)
        return distances(is_start, self._source, self._target) >= 0

    def allow_a_code(self, start: str | None) -> bool | None:
        """Whether a code exists from a known start, or from every start if that is None.

        It is None, for undecided, if from the start only some paths lead to no more disprovers.
        """
        can_reach = self.distances[self.scope(start)] >= 0
        if can_reach.all():
            return True
        return None if start is not None and can_reach.any() else False

    def why_no_code(self, start: str | None) -> str:
        """The reason for a person, where `allow_a_code` is not True."""
        lacking = np.flatnonzero(self.scope(start) & (self.distances < 0))
        where = f"from {list_states([self.channel.states[s] for s in lacking])} it reaches"
        return (
            f"no variable-length code: {where if self.in_state.any() else 'the channel has'} no "
            "disprover, which is an outcome that one input can cause and another cannot, so the "
            "receiver could never be sure"
        )


def distances(is_first: Mask, source: Indices, target: Indices) -> Indices:
    """The fewest edges from one of the first states to each state, or −1 if no path leads there."""
    if is_first.all() or not is_first.any():  # which spares the slow import
        return is_first.astype(np.int32) - 1
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    graph = csr_array((np.ones(len(source)), (source, target)), (len(is_first),) * 2)
    found = dijkstra(graph, indices=np.flatnonzero(is_first), unweighted=True, min_only=True)
    return np.where(np.isfinite(found), found, -1).astype(np.int32)
