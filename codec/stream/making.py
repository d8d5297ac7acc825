"""Choosing a stream's tables, and the rule that can run them, when the state is seen."""

import numpy as np

from codec.cleanup import Cleanup
from codec.stream.parts import tables_for_whole
from codec.stream.rule import StreamRule
from codec.stream.single import SingleFrameRule
from codec.stream.tables import StreamTables, quantise
from solver.visible.capacity import StartCapacity
from solver.visible.solved import VisibleSolved
from solver.visible.starts.stages import Stage
from zeroerror_support.documents import Document
from zeroerror_support.progress import Progress


def new_rule(solved: VisibleSolved, progress: Progress | None) -> StreamRule:
    """Make the tables from the proof of the capacity."""
    solved.require_positive()
    capacity, a = solved.capacity_for_stream(progress), solved.channel.arrays
    if isinstance(capacity, StartCapacity):
        part, growth = _stage_to_use(capacity)
        tables = tables_for_whole(a, part, quantise(part.arrays, growth.proof))
    else:
        assert capacity.growth is not None
        tables = quantise(a, capacity.growth.proof)
    return _rule_for(solved, tables)


def restored_rule(solved: VisibleSolved, contents: Document) -> StreamRule:
    """The rule whose `contents` were saved."""
    arrays = (np.array(contents[name], dtype=np.int64) for name in StreamTables._fields)
    return _rule_for(solved, StreamTables(*arrays))


def _stage_to_use(capacity: StartCapacity) -> Stage:
    """The fastest stage in which frame can follow frame, if there is one, or else the fastest."""
    start = capacity.channel.index(capacity.start)
    usable = [stage for stage in capacity.stages if start in stage.part.states]
    usable.sort(key=lambda stage: -stage.growth.lower)
    lasting = (stage for stage in usable if Cleanup.of(capacity.positivity, stage.part).is_safe)
    return next(lasting, usable[0])


def _rule_for(solved: VisibleSolved, tables: StreamTables) -> StreamRule:
    rule = StreamRule(solved, tables)
    return rule if rule.cleanup.is_safe else SingleFrameRule(solved, tables)
