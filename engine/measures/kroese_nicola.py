"""Not built yet."""

from rarequeue.engine.method import Recipe

RECIPE = Recipe("kroese_nicola", "", lambda model: "it is not built yet")
