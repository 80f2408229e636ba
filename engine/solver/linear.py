"""The least non-negative solution of y = W·y + b, in logarithms, or the news that there is none."""

import math
from dataclasses import dataclass

import numpy as np

from rarequeue.engine.compiled import Floats, Ints
from rarequeue.engine.solver import elimination, wide
from rarequeue.engine.solver.dissection import Plan

#: Below this, a pivot computed as 1 − W_kk has lost too many digits for a probability.
_WEAK_PIVOT = 1e-4


@dataclass(frozen=True, eq=False)
class System:
    """y = W·y + b with W, b ≥ 0.

    Attributes:
        plan: From `dissect(successors, …)`.
        successors: W's columns, shape (states, moves); negative entries lead nowhere.
        weights: W's entries, in the same shape.
        source: b.
        log_guess: A guess at log y, by which the system is scaled. A poor one costs time, not digits.
        leak: If W holds probabilities: 1 minus each row's sum, computed without subtracting.
        exactly: With `leak`, never subtract. Plain elimination loses as many digits as the chain's time to
            an end has, and no single pivot need show it.
    """

    plan: Plan
    successors: Ints
    weights: Floats
    source: Floats
    log_guess: Floats
    leak: Floats | None = None
    exactly: bool = False


@dataclass(frozen=True, eq=False)
class Solution:
    """log y, for the states that were asked for."""

    log_values: Floats


def solve(system: System, state: int | None = None) -> Solution | None:
    """Solve for one state, which needs little memory, or for all of them.

    Returns None if y is infinite. I − W is then no M-matrix, which elimination without pivoting
    shows by a pivot ≤ 0.
    """
    plan = system.plan
    position = None if state is None else int(np.argmax(plan.order == state))
    room = _Room.of(plan, position)
    wanted = np.argsort(plan.order) if position is None else np.array([position])
    if system.exactly:
        return _solve_wide(system, room, wanted)

    guess = system.log_guess
    with np.errstate(over="ignore", invalid="ignore"):
        # The clip makes moves that lead nowhere read some state; their weights are never used.
        weights = system.weights * np.exp(guess.take(system.successors, mode="clip") - guess[:, None])
        source = np.where(system.source > 0, system.source * np.exp(-guess), 0)[plan.order]
    factors = np.zeros(room.factors)
    pivot, largest = elimination.eliminate(
        plan, weights.ravel(), source, room.kept, factors, np.empty(room.stack), room.front
    )
    if system.leak is None and -math.inf < pivot <= 0:
        return None
    if pivot > (0 if system.leak is None else _WEAK_PIVOT) and largest < 1e250:
        values = np.zeros(len(source))
        elimination.substitute(plan, room.kept, factors, values)
        # An entry lost to underflow was below 1e-307, and at most two large ones multiply it.
        floor = (1e-140 * max(largest, 1.0)) ** 2
        if np.all((values[wanted] > floor) & (values[wanted] < math.inf)):
            return Solution(np.log(values[wanted]) + guess[plan.order[wanted]])
    del factors, weights
    return _solve_wide(system, room, wanted)


@dataclass(frozen=True, eq=False)
class _Room:
    """Where each front's factors are kept, and how many numbers the work arrays need."""

    kept: Ints
    factors: int
    stack: int
    front: int

    @staticmethod
    def of(plan: Plan, position: int | None) -> "_Room":
        pivots, border = np.diff(plan.pivots), np.diff(plan.borders)
        keep = np.full(len(pivots), position is None)
        front = -1 if position is None else int(np.searchsorted(plan.pivots, position, "right")) - 1
        while front >= 0:
            keep[front], front = True, plan.parent[front]
        rows = keep * pivots * (pivots + border + 1)
        pushed = border * (border + 2)
        popped = np.bincount(plan.parent[:-1], pushed[:-1], len(pivots))
        return _Room(
            kept=np.where(keep, np.cumsum(rows) - rows, -1),
            factors=int(rows.sum()),
            stack=int(np.cumsum(pushed - popped).max()),
            front=int((pivots + border).max()),
        )


def _solve_wide(system: System, room: _Room, wanted: Ints) -> Solution | None:
    plan = system.plan
    sides = np.column_stack([system.source] if system.leak is None else [system.source, system.leak])
    factors, values = wide.zeros(room.factors), wide.zeros(len(sides))
    work = wide.zeros(room.stack), wide.zeros(room.front * (room.front + 2) + 1)
    pivot = wide.eliminate(plan, system.weights.ravel(), sides[plan.order], room.kept, factors, *work)
    if not pivot > 0:
        return None
    wide.substitute(plan, room.kept, factors, values)
    with np.errstate(divide="ignore"):
        return Solution(np.log(values[0][wanted]) + math.log(2) * values[1][wanted])
