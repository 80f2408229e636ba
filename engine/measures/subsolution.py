"""Measures from piecewise affine subsolutions (Buijsrogge, de Boer and Scheinhardt)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from rarequeue.engine.chain import MOVES, Measure, build_chain, normalised
from rarequeue.engine.compiled import Floats
from rarequeue.engine.method import Method, Piece, Recipe, two_nodes_only
from rarequeue.engine.model import Model
from rarequeue.engine.paths import Rates, path


@dataclass(frozen=True, eq=False)
class Subsolution:
    """W^δ = min W_k and its mollified form, as functions of x = n/L.

    Attributes:
        gradients: α_k, shape (pieces, 2).
        heights: W_k(0), offset included, shape (pieces,).
    """

    gradients: Floats
    heights: Floats
    epsilon: float
    delta: float

    def pieces(self, x1: Floats, x2: Floats) -> Floats:
        """Each W_k, along a new first axis."""
        planes = zip(self.gradients, self.heights, strict=True)
        return np.stack([a1 * x1 + a2 * x2 + height for (a1, a2), height in planes])

    def value(self, x1: Floats, x2: Floats) -> Floats:
        """W^δ."""
        return np.asarray(self.pieces(x1, x2).min(axis=0))

    def mollified(self, x1: Floats, x2: Floats) -> Floats:
        """W^{ε,δ} = −ε log Σ exp(−W_k/ε)."""
        return np.asarray(-self.epsilon * logsumexp(-self.pieces(x1, x2) / self.epsilon, axis=0))

    def weights(self, x1: Floats, x2: Floats) -> Floats:
        """w_k = softmax(−W_k/ε), along a new first axis."""
        return np.asarray(softmax(-self.pieces(x1, x2) / self.epsilon, axis=0))


def default_pieces(model: Model) -> tuple[Piece, ...]:
    """Dupuis, Sezer and Wang's three pieces, and their counterparts for the other events."""
    first, second = (math.log(rate / model.arrival) for rate in model.service)
    least, legs = min(first, second), path(model).legs

    def gradient(rates: Rates) -> tuple[float, float]:
        return -math.log(rates[0] / model.arrival), math.log(rates[2] / model.service[1])

    if model.event == "last-busy":
        pieces = [Piece(gradient(legs[0].rates), 1)]
    else:
        slope = least if model.event == "total" else second
        pieces = [Piece((-least, -slope), 1), Piece((-least, 0), 2), Piece((0, 0), 3)]
    if model.event != "total" and model.slows:
        upper = gradient(legs[-1].rates)
        pieces.append(Piece(upper, 1, -upper[1]))
    return tuple(pieces)


def subsolution(model: Model, method: Method) -> Subsolution:
    """The subsolution that `method` describes, with defaults for what it leaves open."""
    pieces, cost = method.pieces or default_pieces(model), path(model).cost
    epsilon = 1 / model.level if method.epsilon is None else method.epsilon
    delta = 2.5 / model.level if method.delta is None else method.delta
    heights = [
        (cost if piece.constant is None else piece.constant) - piece.offset * delta for piece in pieces
    ]
    return Subsolution(np.array([piece.gradient for piece in pieces]), np.array(heights), epsilon, delta)


def _obstacle(model: Model) -> str | None:
    if model.arrival >= min(model.service):
        return "it needs the arrival rate below both service rates"
    return two_nodes_only(model)


def _measure(model: Model, method: Method, width: int) -> Measure:
    chain, design = build_chain(model, width, self_loops=True), subsolution(model, method)
    lattice = chain.lattice
    weights = design.weights(lattice.n1 / model.level, lattice.n2 / model.level)

    def tilted(factors: Floats) -> Floats:
        return normalised(chain.probabilities * np.where(lattice.possible, factors, 1))

    if method.form == "gradient":
        return Measure(chain, tilted(np.exp(-weights.T @ design.gradients @ MOVES.T)))
    sampling = np.zeros_like(chain.probabilities)
    for weight, gradient in zip(weights, design.gradients, strict=True):
        sampling += weight[:, None] * tilted(np.exp(-MOVES @ gradient))
    return Measure(chain, sampling)


RECIPE = Recipe(
    "Subsolution",
    "Blends a few tilts by the state, so that the boundaries get one that suits them.",
    _obstacle,
    _measure,
)
