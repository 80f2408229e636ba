"""The table of methods."""

from rarequeue.engine.errors import InputError
from rarequeue.engine.measures import (
    automatic,
    fixed,
    fluid,
    harmonic,
    kroese_nicola,
    splitting,
    subsolution,
    time_reversal,
    zero_variance,
)
from rarequeue.engine.method import Method, Recipe
from rarequeue.engine.model import Model

RECIPES: dict[str, Recipe] = {
    "crude": fixed.CRUDE,
    "tilt": fixed.TILT,
    "parekh-walrand": fixed.PAREKH_WALRAND,
    "fluid": fluid.RECIPE,
    "kroese-nicola": kroese_nicola.RECIPE,
    "subsolution": subsolution.RECIPE,
    "harmonic": harmonic.RECIPE,
    "zero-variance": zero_variance.RECIPE,
    "time-reversal": time_reversal.RECIPE,
    "splitting": splitting.RECIPE,
}


def applicable(model: Model) -> list[str]:
    """The names of the methods that apply to `model`."""
    return [name for name, recipe in RECIPES.items() if recipe.obstacle(model) is None]


def as_method(method: Method | str) -> Method:
    """`method`, also where only its name was given."""
    return method if isinstance(method, Method) else Method(method)


def resolve(model: Model, method: Method | str) -> Method:
    """The method to run: what `auto` picks, or `method` itself if it applies."""
    method = as_method(method)
    if method.name == "auto":
        return automatic.choose(model).method
    if obstacle := RECIPES[method.name].obstacle(model):
        raise InputError(
            f"{method.name} does not apply: {obstacle}; use {', '.join(applicable(model))} or auto"
        )
    return method
