"""Not built yet."""

from rarequeue.engine.method import Recipe

RECIPE = Recipe("time_reversal", "", lambda model: "it is not built yet")
