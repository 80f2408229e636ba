"""Not built yet."""

from rarequeue.engine.method import Recipe

RECIPE = Recipe("harmonic", "", lambda model: "it is not built yet")
