"""State-independent measures: no tilt, a given tilt, and Parekh and Walrand's exchange of rates."""

from collections.abc import Sequence

import numpy as np

from rarequeue.engine.chain import Measure, build_chain
from rarequeue.engine.lines import moments
from rarequeue.engine.lines.product_form import check_steps, cycle_steps
from rarequeue.engine.lines.tilting import tilted_sampler
from rarequeue.engine.method import Method, Recipe, Sampler, two_nodes_only
from rarequeue.engine.model import Model


def exchanged(rates: Sequence[float], server: int) -> tuple[float, ...]:
    """(λ, μ₁, μ₂, …) with λ and the rate of `server`, counted from 1, exchanged."""
    result = list(rates)
    result[0], result[server] = result[server], result[0]
    return tuple(result)


def bottleneck(model: Model) -> int:
    """The slowest server, counted from 1; the last of them on a tie."""
    return len(model.service) - int(np.argmin(model.service[::-1]))


def _tilted(model: Model, width: int, below: Sequence[float], above: Sequence[float]) -> Measure:
    chain = build_chain(model, width)
    return Measure(chain, chain.lattice.chances(below, above, model.slow_from))


def _crude(model: Model, method: Method, width: int) -> Measure:
    chain = build_chain(model, width)
    return Measure(chain, chain.probabilities)


def _crude_line(model: Model, method: Method) -> Sampler:
    check_steps(cycle_steps(model), "use time-reversal")
    return tilted_sampler(model, model.rates)


def _tilt(model: Model, method: Method, width: int) -> Measure:
    assert method.tilt is not None
    rates = [rate / max(method.tilt) for rate in method.tilt]
    return _tilted(model, width, rates, rates)


def _parekh_walrand(model: Model, method: Method, width: int) -> Measure:
    server = bottleneck(model)
    return _tilted(model, width, exchanged(model.rates, server), exchanged(model.slow_rates, server))


def _parekh_walrand_moment(model: Model, method: Method) -> float | None:
    if len(model.service) == 2:
        return None
    return moments.log_second_moment(model, exchanged(model.rates, bottleneck(model)))


CRUDE = Recipe(
    "Crude",
    "Simulates the queues as they are, and waits for an overflow.",
    lambda model: None,
    _crude,
    sampler=_crude_line,
    log_moment=lambda model, method: moments.log_probability(model),
)
TILT = Recipe("Own tilt", "Samples with three rates of your choice, in every state.", two_nodes_only, _tilt)
PAREKH_WALRAND = Recipe(
    "Parekh–Walrand",
    "Exchanges the arrival rate with the smallest service rate, in every state.",
    lambda model: None,
    _parekh_walrand,
    sampler=lambda model, method: tilted_sampler(model, exchanged(model.rates, bottleneck(model))),
    log_moment=_parekh_walrand_moment,
)
