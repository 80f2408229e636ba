"""Where the cycles that overflow spend their steps."""

import numpy as np

from rarequeue.engine import moments
from rarequeue.engine.compiled import Floats
from rarequeue.engine.errors import InputError, TooLargeError
from rarequeue.engine.measures.zero_variance import conditioned
from rarequeue.engine.model import Model
from rarequeue.engine.solver.dissection import dissect
from rarequeue.engine.solver.linear import System, solve

#: A trickle into every state keeps the solve clear of underflow. Counts below the second number are cut to 0.
_TRICKLE, _NEGLIGIBLE = 1e-80, 1e-40
#: With more steps than this in a cycle, the counts have lost most of their digits.
_ENDLESS = 1e11


def expected_visits(model: Model) -> Floats:
    """The mean number of visits to each state in a cycle that overflows, indexed [n₁, n₂].

    With Q the jump chain conditioned on overflow, the visits solve v = Qᵀ·v + (1 at the start).
    The shape is (width + 1, level), for a width beyond which hardly any cycle goes.

    Raises:
        TooLargeError: If the solve is past the solver's limit.
    """
    if len(model.service) != 2:
        raise InputError(f"expected visits need exactly two nodes, not {len(model.service)}")
    width = next(moments.widths(model))
    measure = conditioned(model, width)
    lattice, sampling = measure.chain.lattice, measure.sampling

    # Each move is one to one, so turning the moves round gives a lattice of the same form.
    states, moves = np.nonzero(lattice.possible & (lattice.successors >= 0))
    targets = lattice.successors[states, moves]
    predecessors, weights = np.full_like(lattice.successors, -1), np.zeros_like(sampling)
    predecessors[targets, moves], weights[targets, moves] = states, sampling[states, moves]
    source = np.full(len(lattice), _TRICKLE)
    source[measure.chain.start] = 1
    plan = dissect(predecessors, lattice.cuts)
    solution = solve(System(plan, predecessors, weights, source, np.zeros(len(lattice))))
    if solution is None or (counts := np.exp(solution)).sum() > _ENDLESS:
        raise TooLargeError("a cycle that overflows all but never ends, so its visits cannot be counted")

    visits = np.zeros((width + 1, model.level))
    visits[lattice.n1, lattice.n2] = np.where(counts > _NEGLIGIBLE, counts, 0)
    return visits
