"""One packing program in HiGHS, which proposes bases. Nothing that it says is taken on trust."""

from collections.abc import Sequence

import highspy
import numpy as np

from solver.lp import waiting
from solver.lp.basis import Vector
from solver.lp.factored import TOTAL, Flaw
from zeroerror_support.array_types import Floats

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",  # it would lose the basis between runs
    "solver": "simplex",
    "simplex_scale_strategy": 0,
}
_MOST_PIVOTS_A_ROW = 50
_ZOOM = 2**10  # HiGHS's tolerance is absolute, so larger numbers make it finer
_FAR = 2**16  # in units: a constraint with more room than this is brought in to here
_TOP_COST = 2.0**20
_HINT = 2.0**-12  # what the tie rule weighs beside Σu


class Proposer:
    """It works on the move away from some point, and keeps its basis from one run to the next."""

    def __init__(self, rows: Sequence[Vector], width: int, pulse: waiting.Pulse) -> None:
        self._highs, self._height, self._width = highspy.Highs(), len(rows), width
        most_pivots = _MOST_PIVOTS_A_ROW * (len(rows) + width)
        for option, value in (_OPTIONS | {"simplex_iteration_limit": most_pivots}).items():
            self._highs.setOptionValue(option, value)
        self._highs.addVars(width, np.zeros(width), np.full(width, np.inf))
        members = np.array([x for row in rows for x in row], dtype=np.int32)
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)[:-1]
        free, ones = np.full(len(rows), np.inf), np.ones(len(members))
        self._highs.addRows(len(rows), -free, free, len(members), starts, members, ones)
        self._entries, self._pulse = len(members), pulse
        # HiGHS swallows what a callback raises, so Ctrl-C must never land in one.
        self._highs.HandleUserInterrupt = self._entries > waiting.QUICK_ENTRIES

    def propose(self, room: Sequence[int], unit: int, flaw: Flaw, single: bool) -> list[int] | None:
        """The tight constraints of a basis that may mend a flaw, or None if HiGHS finds none.

        Args:
            room: What each constraint has to spare at the point, indexed by its name.
            unit: The size of the move that is expected.
            flaw: The level to improve, and the constraints that must stay tight.
            single: Whether to improve that level alone, and not try for later ones too.
        """
        far = unit * _FAR
        upper = np.array([min(spare, far) * _ZOOM / unit for spare in room])
        lower = np.full(len(upper), -np.inf)
        lower[flaw.settled] = upper[flaw.settled]
        highs, height, width = self._highs, self._height, self._width
        rows, columns = np.arange(height, dtype=np.int32), np.arange(width, dtype=np.int32)
        highs.changeRowsBounds(height, rows, lower[:height], upper[:height])
        highs.changeColsBounds(width, columns, -upper[~columns], -lower[~columns])
        highs.changeColsCost(width, columns, self._costs(flaw, single))
        if not (self._run() or self._run()):  # what fails from an old basis may work from none
            return None
        loose = highs.getBasicVariables()[1]  # it names row r as ~r, and variable x as x
        is_tight = np.ones(height + width, dtype=bool)
        is_tight[~loose] = False
        names = np.append(rows, ~columns)
        return list(names[is_tight[names]].tolist())

    def _run(self) -> bool:
        """Whether HiGHS finds an optimum. If not, it forgets its basis."""
        highs = self._highs
        waiting.wait_for(highs.run, self._entries, self._pulse, highs.cancelSolve)
        if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return True
        highs.clearSolver()
        return False

    def _costs(self, flaw: Flaw, single: bool) -> Floats:
        """Costs that imitate the tie rule from the flaw's level on.

        True ones would fall geometrically, and floats would lose them after a few dozen variables.
        These fall steeply at first and then ever more gently, which settles most programs in a
        few rounds.
        """
        costs = np.zeros(self._width)
        if not single:
            ranks = np.arange(len(flaw.movable))
            tail = (1 - ranks / len(ranks)) / 100
            costs[flaw.movable] = _TOP_COST * (1 + ranks / 20) ** -6 + tail
        if flaw.level == TOTAL:
            return (costs * _HINT - _TOP_COST) / 16
        if single:
            costs[flaw.level] = 1
        return costs
