"""Exact moments of `total` on a line of any length, by the solver that serves two nodes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from rarequeue.engine import moments as two_nodes
from rarequeue.engine.chain import EMPTY, OVERFLOW
from rarequeue.engine.compiled import Bools, Floats, Ints
from rarequeue.engine.errors import TooLargeError
from rarequeue.engine.model import MAX_LEVEL, Model
from rarequeue.engine.solver.dissection import Plan, dissect
from rarequeue.engine.solver.linear import System, solve

#: By the number of nodes, the highest level that solves in seconds, and in a tenth of a second.
_LEVELS = {
    1: (MAX_LEVEL, MAX_LEVEL), 3: (90, 40), 4: (30, 19), 5: (18, 12), 6: (13, 9), 7: (11, 8), 8: (9, 7),
    9: (8, 6), 10: (7, 6), 12: (6, 5), 20: (5, 4),
}  # fmt: skip


def highest_level(nodes: int, *, quick: bool = False) -> int:
    """The limit of an exact solve on other than two nodes."""
    return _LEVELS[min(known for known in _LEVELS if known >= nodes)][quick]


def log_probability(model: Model) -> float:
    """log P of any model."""
    if len(model.service) == 2:
        return two_nodes.log_probability(model)
    return min(_log_moment(model, None), 0.0)


def log_second_moment(model: Model, tilt: Sequence[float]) -> float:
    """log M when sampling with the rates `tilt` in every state; +∞ if the variance is infinite."""
    return _log_moment(model, tuple(tilt))


@dataclass(frozen=True, eq=False)
class _Simplex:
    """The states with 1 to L − 1 jobs. Move 0 is an arrival, and move j ends a service at node j."""

    totals: Ints
    successors: Ints
    possible: Bools
    plan: Plan


@lru_cache(maxsize=4096)
def _log_moment(model: Model, tilt: tuple[float, ...] | None) -> float:
    nodes = len(model.service)
    if model.level > (most := highest_level(nodes)):
        raise TooLargeError(
            f"an exact solve of {nodes} nodes reaches level {most}, not {model.level}; use estimate"
        )
    simplex = _simplex(nodes, model.level)
    weights = _jump_chain(simplex, model.rates)
    if tilt is not None:
        np.divide(weights**2, _jump_chain(simplex, tilt), out=weights, where=simplex.possible)
    log_decay = math.log(model.arrival / min(model.service)) * (1 if tilt is None else 2)
    system = System(
        simplex.plan,
        simplex.successors,
        weights,
        source=np.sum(weights, axis=1, where=simplex.successors == OVERFLOW),
        log_guess=log_decay * (model.level - simplex.totals).astype(float),
        leak=np.sum(weights, axis=1, where=simplex.successors < 0) if tilt is None else None,
    )
    solution = solve(system, int(_index(np.array([model.initial_state]))[0]))
    return math.inf if solution is None else float(solution[0])


def _jump_chain(simplex: _Simplex, rates: Sequence[float]) -> Floats:
    possible = simplex.possible * np.array(rates)
    return np.asarray(possible / possible.sum(axis=1, keepdims=True))


@cached(LRUCache(maxsize=400_000, getsizeof=lambda simplex: len(simplex.totals)), lock=Lock())
def _simplex(nodes: int, level: int) -> _Simplex:
    jobs = np.zeros((1, 0), np.int32)
    for _ in range(nodes):
        room = level - jobs.sum(axis=1)
        counts = np.arange(room.sum()) - np.repeat(np.cumsum(room) - room, room)
        jobs = np.column_stack([np.repeat(jobs, room, axis=0), counts])
    jobs = jobs[np.argsort(_index(jobs))[1:]]

    totals = jobs.sum(axis=1)
    possible = np.column_stack([totals > 0, jobs > 0])
    successors = np.full(possible.shape, EMPTY, np.int32)
    for move, change in enumerate(np.eye(nodes + 1, nodes, dtype=int) - np.eye(nodes + 1, nodes, -1, int)):
        successors[possible[:, move], move] = _index(jobs[possible[:, move]] + change)
    successors[possible & (successors < 0)] = EMPTY
    successors[totals == level - 1, 0] = OVERFLOW

    # No move changes the jobs on a stretch of neighbouring nodes by more than 1.
    before = np.column_stack([0 * totals, np.cumsum(jobs, axis=1)])
    cuts = np.column_stack([before[:, end] - before[:, at] for at, end in combinations(range(nodes + 1), 2)])
    return _Simplex(totals, successors, possible, dissect(successors, cuts))


def _index(jobs: Ints) -> Ints:
    """Each state's rank in the combinatorial number system, which puts the empty line at −1."""
    partial = np.cumsum(jobs, axis=1)
    binomials, ranks = np.arange(partial.max() + 1), np.full(len(jobs), -1)
    for column in partial.T:
        ranks += binomials[column]
        binomials = np.cumsum(binomials)
    return ranks
