"""The exact overflow probability, and a method's exact error."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

from rarequeue.engine import moments
from rarequeue.engine.lines.moments import log_probability
from rarequeue.engine.measures.table import RECIPES, resolve
from rarequeue.engine.method import Method
from rarequeue.engine.model import Model
from rarequeue.engine.notation import readable

_LOG_10 = math.log(10)


@dataclass(frozen=True, repr=False)
class Exact:
    """An exact answer.

    Attributes:
        log10_probability: log₁₀ of the probability of overflow within one cycle.
        method: The name of the method whose error is given, if any.
        log10_relative_error: log₁₀ of its relative error per replication: +∞ for infinite variance,
            −∞ for none, and None if the method has no exact error.
    """

    log10_probability: float
    method: str | None = None
    log10_relative_error: float | None = None

    @property
    def probability(self) -> float:
        """The probability as a float, which is 0 below 1e-323."""
        return float(10**self.log10_probability)

    @property
    def relative_error(self) -> float | None:
        """√(M/P² − 1). It is infinite only for infinite variance; finite values stop at 1e308."""
        error = self.log10_relative_error
        return None if error is None else math.inf if error == math.inf else float(10 ** min(error, 308))

    @property
    def efficiency(self) -> float | None:
        """ψ = log M / log P: 2 for an efficient method, 1 for crude simulation, −∞ for infinite variance."""
        error = self.log10_relative_error
        if error is None or self.log10_probability == 0:
            return None
        return 2 + (2 * max(error, 0) + math.log10(1 + 10 ** (-2 * abs(error)))) / self.log10_probability

    def __repr__(self) -> str:
        text = f"probability {readable(self.log10_probability, 6)}"
        if self.log10_relative_error is not None:
            text += f", relative error of {self.method} {readable(self.log10_relative_error, 4)}"
        return f"<Exact: {text}>"


def exact(model: Model, method: Method | str | None = None) -> Exact:
    """The probability of overflow within one cycle and, given a method, its relative error per replication.

    Raises:
        InputError: If the method does not apply, or the solve is past the solver's limit.
    """
    if method is None:
        return Exact(log_probability(model) / _LOG_10)
    return _with_error(model, resolve(model, method))


@lru_cache(maxsize=4096)
def _with_error(model: Model, method: Method) -> Exact:
    log_p, recipe = log_probability(model), RECIPES[method.name]
    log_moment = recipe.log_moment(model, method) if recipe.log_moment else None
    if log_moment is None and recipe.measure and len(model.service) == 2:
        log_moment = moments.log_second_moment(model, partial(recipe.measure, model, method))
    error = None if log_moment is None else moments.log_relative_error(log_moment, log_p) / _LOG_10
    return Exact(log_p / _LOG_10, method.name, error)
