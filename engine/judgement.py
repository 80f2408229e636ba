"""What the exact solver can say about a method without keeping an estimate waiting."""

import math
from dataclasses import dataclass

from rarequeue.engine import moments
from rarequeue.engine.chain import count_states
from rarequeue.engine.errors import TooLargeError
from rarequeue.engine.lines.moments import highest_level
from rarequeue.engine.method import Method
from rarequeue.engine.model import Model
from rarequeue.engine.solving import Exact, exact

#: States that solve in about a tenth of a second.
QUICK_STATES = 150_000


@dataclass(frozen=True)
class Judgement:
    """A method's exact error at `level`, which may be below the model's.

    Attributes:
        explodes: At a lower level only: the error more than quadruples from half that level.
    """

    level: int
    exact: Exact
    explodes: bool = False


def quick_level(model: Model) -> int | None:
    """The highest level, up to the model's own, that solves quickly; None if there is none."""
    if len(model.service) != 2:
        level = min(model.level, highest_level(len(model.service), quick=True))
        return level if level >= min(model.level, 8) else None
    level = model.level
    while level >= min(model.level, 8):
        lower = model.at_level(level)
        if count_states(lower, next(moments.widths(lower))) <= QUICK_STATES:
            return level
        level = level * 3 // 4 // 10 * 10 or level - 1
    return None


def judge(model: Model, method: Method) -> Judgement | None:
    """Judge a resolved method, or return None if no exact solve is within reach."""
    try:
        level = quick_level(model)
        if level is None:
            return None
        result = _exact_at(model, method, level)
        if level == model.level or result.log10_relative_error is None:
            return Judgement(level, result)
        before = _exact_at(model, method, level // 2).log10_relative_error
    except TooLargeError:
        return None
    growth = max(result.log10_relative_error, 0) - max(before or 0, 0)
    return Judgement(level, result, growth > math.log10(4))


def _exact_at(model: Model, method: Method, level: int) -> Exact:
    return exact(model.at_level(level), method.moved(model.level, level))
