"""The two-node model as arrays: each state's successors and their probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from rarequeue.engine.compiled import Bools, Floats, Ints
from rarequeue.engine.model import Model
from rarequeue.engine.solver.dissection import Plan, dissect

#: Arrival, transfer and departure, as changes of (n₁, n₂).
MOVES = np.array([(1, 0), (-1, 1), (0, -1)])

#: Which moves are possible, by three bits. No state has none; that row only keeps the sums positive.
_PATTERNS = np.array([(1, 1, 1), *list(product((0, 1), repeat=3))[1:]], bool)

#: Successors that are no state. EDGE is an arrival past the truncation of an unbounded first queue.
OVERFLOW, EMPTY, EDGE = -1, -2, -3


@dataclass(frozen=True, eq=False)
class Lattice:
    """The states within a cycle and their successors, whatever the rates.

    Attributes:
        n1, n2: The coordinates of each state, shape (states,).
        early: Marks the second copy of the states that a measure with one bit of memory uses
            until n₁ first reaches its switch.
        successors: Shape (states, 3). An impossible move leads back to its own state.
        possible: Shape (states, 3).
        index: The state of (early, n₁, n₂), or a negative ending.
    """

    n1: Ints
    n2: Ints
    early: Bools
    successors: Ints
    possible: Bools
    index: Ints

    def __len__(self) -> int:
        return len(self.n1)

    @cached_property
    def plan(self) -> Plan:
        """The solver's symbolic analysis, shared by every chain of this shape."""
        return dissect(self.successors, self.cuts)

    @property
    def cuts(self) -> Ints:
        """Coordinates that no move changes by more than 1, so that their level sets separate."""
        return np.column_stack([self.n1, self.n2, self.n1 + self.n2])

    @cached_property
    def last_steps(self) -> Ints:
        """The states from which a move leads to no state."""
        return np.flatnonzero((self.successors < 0).any(axis=1))

    @cached_property
    def _patterns(self) -> Ints:
        return np.asarray(self.possible @ np.array([4, 2, 1], np.uint8))

    def chances(
        self, below: Sequence[float], above: Sequence[float], threshold: int, *, self_loops: bool = False
    ) -> Floats:
        """Each move's probability, for rates that change where n₂ reaches `threshold`, shape (states, 3)."""
        rates = np.array([below, above])[:, None] * (_PATTERNS | self_loops)
        return normalised(rates.reshape(-1, 3)).take(self._patterns + 8 * (self.n2 >= threshold), axis=0)


@dataclass(frozen=True, eq=False)
class Chain:
    """A lattice with the model's transition probabilities, shape (states, 3), and a start."""

    lattice: Lattice
    probabilities: Floats
    start: int


@dataclass(frozen=True, eq=False)
class Measure:
    """A change of measure: the probabilities with which a chain's moves are sampled."""

    chain: Chain
    sampling: Floats


def widest(model: Model) -> int | None:
    """The largest n₁ within a cycle, or None if there is no bound."""
    if model.event != "total":
        return model.first_buffer
    return min(model.level - 1, model.first_buffer or model.level)


def count_states(model: Model, width: int) -> int:
    """The number of states with n₁ ≤ `width`, to within one column."""
    rectangle = (width + 1) * model.level
    return rectangle - width * (width + 1) // 2 if model.event == "total" else rectangle


def build_chain(model: Model, width: int, *, self_loops: bool = False, switch: int = 0) -> Chain:
    """The chain of `model` on the states with n₁ ≤ `width`.

    Args:
        self_loops: Whether an impossible move keeps its probability and stays put. Otherwise
            the possible moves share it: the jump chain.
        switch: Remember whether n₁ has reached this value yet.
    """
    n1, n2 = model.initial_state
    switch = switch if n1 < switch else 0
    lattice = _lattice(model.event, model.level, width, width == model.first_buffer, switch)
    probabilities = lattice.chances(model.rates, model.slow_rates, model.slow_from, self_loops=self_loops)
    return Chain(lattice, probabilities, int(lattice.index[int(switch > 0), n1, n2]))


def normalised(rates: Floats) -> Floats:
    """Each row of three, scaled to a sum of 1."""
    return rates / (rates[:, 0] + rates[:, 1] + rates[:, 2])[:, None]


@cached(LRUCache(maxsize=1_200_000, getsizeof=len), lock=Lock())
def _lattice(event: str, level: int, width: int, walled: bool, switch: int) -> Lattice:
    early, n1, n2 = np.ogrid[: 2 if switch else 1, : width + 2, : level + 1]
    index = np.zeros((early.size, n1.size, n2.size), np.int32)
    index[:, width + 1] = EDGE
    index[:, ((n1 + n2 if event == "total" else n2 + 0 * n1) >= level)[0]] = OVERFLOW
    index[:, : width + 1 if event == "last-busy" else 1, 0] = EMPTY
    inside = (index == 0) & ((early == 0) | (n1 < switch))
    early, n1, n2 = (axis.astype(np.int32) for axis in np.nonzero(inside))
    states = np.arange(len(n1), dtype=np.int32)
    index[inside] = states
    index[1:, switch:] = index[:1, switch:]

    possible = np.column_stack([(n1 < width) | (not walled), n1 > 0, n2 > 0])
    reached = np.column_stack([index[early, n1 + d1, n2 + d2] for d1, d2 in MOVES.tolist()])
    return Lattice(n1, n2, early == 1, np.where(possible, reached, states[:, None]), possible, index)
