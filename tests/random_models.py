"""Hypothesis strategies for two-node models, with the awkward corners made likely."""

from hypothesis import HealthCheck, assume, settings
from hypothesis import strategies as st

from rarequeue.engine import EVENTS, InputError, Model


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def services(draw, loads=(0.02, 0.9)):
    """(μ₁, μ₂) for λ = 1. Often the two are equal, or nearly so."""
    first = 1 / draw(st.floats(*loads))
    near = st.sampled_from([0, 1e-12, -1e-9, 1e-4, -1e-2]).map(lambda gap: first * (1 + gap))
    return first, draw(st.floats(*loads).map(lambda load: 1 / load) | near)


def slowdowns(first):
    """ν₁ from far below λ = 1 up to μ₁."""
    return st.floats(0.05, 1).map(lambda share: share * first) | st.floats(0.05, 1).map(
        lambda rate: min(rate, first)
    )


def valid(*arguments, **options):
    try:
        return Model(*arguments, **options)
    except InputError:
        return assume(False)


@st.composite
def models(draw, levels=(2, 40)):
    """Any event, with or without slow-down, a first buffer, an overloaded first server or an own start."""
    (first, second), level, options = draw(services()), draw(st.integers(*levels)), {}
    if draw(st.booleans()):
        options["first_buffer"] = draw(st.integers(1, 12))
        first = draw(st.just(first) | st.floats(0.3, 1))
    if draw(st.booleans()):
        options |= {"slowdown": draw(slowdowns(first)), "threshold": draw(st.floats(0.01, 1))}
    if draw(st.booleans()):
        options["start"] = (
            draw(st.integers(0, options.get("first_buffer", level))),
            draw(st.integers(0, level - 1)),
        )
    return valid(1, (first, second), level, draw(st.sampled_from(EVENTS)), **options)
