"""The two-node simulator: any measure, as a table with one cache line for each state."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarequeue.engine.chain import EDGE, MOVES, OVERFLOW, Measure
from rarequeue.engine.compiled import Floats, Ints, inlined, kernel
from rarequeue.engine.errors import InputError
from rarequeue.engine.simulation.lanes import LANES, NEXT, RATIO, ROW, advance
from rarequeue.engine.simulation.streams import next_bits, open_stream

#: A lane may take this many steps, plus so many for each replication finished, before the walk gives up.
_PATIENCE, _PATIENCE_EACH = 2**26, 2**19

Table = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Walk:
    """A measure, ready to be sampled.

    Attributes:
        room: How far n₁ may go past the table's last column.
    """

    table: Table
    start: int
    room: int

    @staticmethod
    def of(measure: Measure, room: int) -> "Walk":
        """Tabulate `measure`."""
        chain = measure.chain
        size = (len(chain.lattice) + 1) * ROW
        memory = np.zeros(size + ROW, np.uint64)
        table = memory[-memory.ctypes.data // 8 % ROW :][:size]
        _tabulate(chain.probabilities, measure.sampling, chain.lattice.successors, table)
        return Walk(table, chain.start * ROW, room)

    def __call__(self, seed: int, first: int, log_weights: Floats, steps: Ints) -> None:
        """Run the replications from `first` on."""
        if not _run(self.table, self.start, self.room, seed, first, log_weights, steps):
            raise InputError(
                "under this method a cycle takes millions of steps or never ends; "
                "choose another method, or rates that are closer to each other"
            )

    def trace(self, seed: int, replication: int, most: int) -> tuple[Ints, Floats, int]:
        """The first `most` steps of one replication: changes of (n₁, n₂), log ratios, and the ending."""
        changes, ratios = np.zeros((most, 2), np.int64), np.zeros(most)
        count, end = _trace(self.table, self.start, self.room, seed, replication, changes, ratios)
        return changes[:count], ratios[:count], end


@kernel
def _tabulate(probabilities: Floats, sampling: Floats, successors: Ints, table: Table) -> None:
    ratios, nexts, whole = table.view(np.float64), table.view(np.int64), np.uint64(1) << np.uint64(63)
    for state in range(len(successors)):
        row, q = state * ROW, sampling[state]
        # Each threshold comes from its own end, so that a tiny probability keeps its digits.
        low = min(np.uint64(q[0] * 2.0**63), whole)
        high = whole - min(np.uint64(q[2] * 2.0**63), whole)
        if q[1] == 0 or high < low:
            low = high = low if q[0] < q[2] else high
        table[row], table[row + 1] = low, high
        for move in range(3):
            ratios[row + RATIO + move] = np.log(probabilities[state, move] / q[move]) if q[move] > 0 else 0.0
            successor = successors[state, move]
            # A move past the edge is negative like an ending, and names its own row.
            ending = EDGE - row if successor == EDGE else successor
            nexts[row + NEXT + move] = successor * ROW if successor >= 0 else ending
    # Idle lanes circle in a last row.
    nexts[-1] = nexts[-2] = nexts[-3] = len(table) - ROW


@inlined
def _draw(table: Table, row: Any, state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The next state of the stream, and the row's index plus the move's."""
    state, bits = next_bits(state)
    at, bits = np.uint64(row), bits >> np.uint64(1)
    return state, at + np.uint64(bits >= table[at]) + np.uint64(bits >= table[at + np.uint64(1)])


@inlined
def _follow(nexts: Ints, row: int, move: Any, beyond: int, room: int) -> tuple[int, int]:
    """The next row and the next excess of n₁ over the last column, whose probabilities serve out there."""
    target = nexts[row + NEXT + move]
    if target <= EDGE:
        return row, min(beyond + 1, room)
    if beyond and move == 1 and target >= 0:
        return nexts[target + NEXT], beyond - 1
    return target, beyond


@kernel
def _run(
    table: Table, start: int, room: int, seed: int, first: int, log_weights: Floats, steps: Ints
) -> bool:
    """Returns False if the replications do not end."""
    ratios, nexts, idle = table.view(np.float64), table.view(np.int64), len(table) - ROW
    rows, states, sums = np.full(LANES, idle), np.zeros(LANES, np.uint64), np.zeros(LANES)
    running, began = np.zeros(LANES, np.int64), np.zeros(LANES, np.int64)
    count = len(log_weights)
    started = min(count, LANES)
    for lane in range(started):
        rows[lane], states[lane], running[lane] = start, open_stream(seed, first + lane), lane
    finished = tick = 0
    patience = _PATIENCE
    while finished < count:
        tick += advance(table, rows, states, sums, patience - tick)
        if tick >= patience:
            return False
        for lane in range(LANES):
            row = rows[lane]
            if row >= 0:
                continue
            if row <= EDGE:
                row, beyond = EDGE - row, 1
                while beyond and row >= 0 and tick < patience:
                    states[lane], at = _draw(table, row, states[lane])
                    sums[lane] += ratios[at + np.uint64(RATIO)]
                    row, beyond = _follow(nexts, row, np.int64(at) - row, beyond, room)
                    began[lane], patience = began[lane] - 1, patience - 1
                if beyond and row >= 0:
                    return False
            if row < 0:
                log_weights[running[lane]] = sums[lane] if row == OVERFLOW else -np.inf
                steps[running[lane]] = tick - began[lane]
                finished, patience, row = finished + 1, patience + _PATIENCE_EACH, idle
                if started < count:
                    states[lane], sums[lane] = open_stream(seed, first + started), 0.0
                    running[lane], began[lane], row = started, tick, start
                    started += 1
            rows[lane] = row
    return True


@kernel
def _trace(
    table: Table, row: int, room: int, seed: int, replication: int, changes: Ints, ratios: Floats
) -> tuple[int, int]:
    nexts, state = table.view(np.int64), open_stream(seed, replication)
    count = beyond = 0
    while row >= 0 and count < len(ratios):
        state, at = _draw(table, row, state)
        move = np.int64(at) - row
        ratios[count] = table.view(np.float64)[at + np.uint64(RATIO)]
        after = _follow(nexts, row, move, beyond, room)
        if after != (row, beyond):
            changes[count, 0], changes[count, 1] = MOVES[move, 0], MOVES[move, 1]
        row, beyond = after
        count += 1
    return count, min(row, 0)
