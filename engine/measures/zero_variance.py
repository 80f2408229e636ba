"""h-transforms, and the perfect one: h = P, whose paths are those conditioned on overflow."""

import numpy as np

from rarequeue.engine import moments
from rarequeue.engine.chain import EMPTY, MOVES, Chain, Measure, build_chain, count_states, normalised, widest
from rarequeue.engine.compiled import Floats
from rarequeue.engine.method import Recipe, two_nodes_only
from rarequeue.engine.model import Model


def h_transform(chain: Chain, log_h: Floats) -> Measure:
    """q(n → m) ∝ p(n → m)·h(m) on a jump chain, with h = 0 where the cycle ends without overflow.

    Args:
        log_h: Indexed by (n₁, n₂), shape (width + 2, level + 1).
    """
    lattice = chain.lattice
    stride = log_h.shape[1]
    reached = (lattice.n1 * stride + lattice.n2)[:, None] + MOVES @ (stride, 1)
    live = lattice.possible & (lattice.successors != EMPTY)
    values = np.where(live, log_h.take(reached, mode="clip"), -np.inf)
    values -= np.maximum(np.maximum(values[:, 0], values[:, 1]), values[:, 2])[:, None]
    return Measure(chain, normalised(chain.probabilities * np.exp(values)))


def conditioned(model: Model, width: int) -> Measure:
    """The jump chain conditioned on overflow."""
    log_h = moments.log_probability_grid(model, width + 1)
    return h_transform(build_chain(model, width), log_h)


def fits(model: Model) -> bool:
    """Whether the solve for every state, on which `conditioned` rests, is within the solver's limit."""
    wide = 2 * next(moments.widths(model)) + 1
    return count_states(model, min(wide, widest(model) or wide)) <= moments.MAX_TABLE_STATES


RECIPE = Recipe(
    "Zero variance",
    "Solves the problem exactly first, then samples the paths conditioned on overflow: the ideal.",
    two_nodes_only,
    lambda model, method, width: conditioned(model, width),
    log_moment=lambda model, method: 2 * moments.log_probability(model),
)
