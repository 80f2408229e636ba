"""Not built yet."""

from rarequeue.engine.method import Recipe

RECIPE = Recipe("splitting", "", lambda model: "it is not built yet")
