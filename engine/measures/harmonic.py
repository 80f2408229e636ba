"""An h-transform whose h is a closed-form approximation of the overflow probability."""

import math

import numpy as np
from scipy.special import exprel

from rarequeue.engine.chain import Measure, build_chain
from rarequeue.engine.compiled import Floats
from rarequeue.engine.measures.zero_variance import h_transform
from rarequeue.engine.method import Method, Recipe, two_nodes_only
from rarequeue.engine.model import Model


def _sezer(model: Model, width: int) -> Floats:
    """log h for `total`: Sezer's (2018) S, which is exact but for the wall n₁ = 0, plus a cushion for that."""
    arrival, first, second = model.rates
    n1, n2 = np.ogrid[: width + 2, : model.level + 1]
    least, apart = min(first, second), abs(math.log(first / second))
    left = np.arange(model.level + 1)
    # exprel keeps (ρ₁^y − ρ₂^y)/(μ₂ − μ₁) accurate as the two rates meet.
    factor = (second - arrival) / (least * exprel(apart)) * left * exprel(-apart * left)
    with np.errstate(divide="ignore"):
        log_axis = np.log(factor) + left * math.log(arrival / least)
    y = np.maximum(model.level - n1 - n2, 0)
    log_s = np.logaddexp(y * math.log(arrival / second), log_axis[y] + n2 * math.log(arrival / first))

    # The cushion is in units of S(0, 0). It must be thickest where both queues are near saturation.
    load, balance = arrival / least, (least - arrival) / (max(first, second) - arrival)
    rise = -2 * np.expm1((model.level - y) * math.log(load) / 2)
    cushion = 0.3 + math.exp(log_axis[-1] - log_s[0, 0]) * rise + 4 * (balance * load) ** 2
    return np.asarray(log_s + np.log1p((cushion - 1) * np.exp(log_s[0, 0] - log_s)))


def _obstacle(model: Model) -> str | None:
    if model.event != "total" or model.arrival >= min(model.service):
        return "it needs the event total"
    return two_nodes_only(model)


def _measure(model: Model, method: Method, width: int) -> Measure:
    return h_transform(build_chain(model, width), _sezer(model, width))


RECIPE = Recipe(
    "Harmonic",
    "Favours each move by a closed-form guess at the chance of overflow from where it leads.",
    _obstacle,
    _measure,
)
