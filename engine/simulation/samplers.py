"""Each method's sampler, built once for a model and shared by every run in the process."""

from dataclasses import dataclass
from threading import Condition

from cachetools import LRUCache, cached

from rarequeue.engine import moments
from rarequeue.engine.chain import count_states
from rarequeue.engine.compiled import Floats, Ints
from rarequeue.engine.measures.table import RECIPES
from rarequeue.engine.method import Method, Sampler
from rarequeue.engine.model import MAX_FIRST_BUFFER, Model
from rarequeue.engine.simulation.walk import Walk

#: A table grows to this many states for a long first queue; past it, the last column serves.
_ROOMY = 1_000_000


def _bytes(sampler: Sampler) -> int:
    return max(sampler.table.nbytes if isinstance(sampler, Walk) else 0, 2**20)


@cached(LRUCache(maxsize=2**25, getsizeof=_bytes), condition=Condition())
def sampler_for(model: Model, method: Method) -> Sampler:
    """The sampler of a resolved method."""
    recipe = RECIPES[method.name]
    if recipe.measure is None or len(model.service) != 2:
        assert recipe.sampler is not None
        return recipe.sampler(model, method)
    width = next(moments.widths(model))
    if count_states(model, width) > _ROOMY and model.event != "total":
        width = min(width, max(_ROOMY // model.level, model.level + model.initial_state[0] + 100))
    return Walk.of(recipe.measure(model, method, width), (model.first_buffer or MAX_FIRST_BUFFER) - width)


# A table too large for the cache above must still outlive one task on a worker.
@cached(LRUCache(maxsize=1), condition=Condition())
def _received(model: Model, method: Method) -> "PortableSampler":
    return PortableSampler(model, method, sampler_for(model, method))


@dataclass(frozen=True, eq=False)
class PortableSampler:
    """A sampler that travels to another process as its model and method, and is rebuilt there."""

    model: Model
    method: Method
    sampler: Sampler

    def __call__(self, seed: int, first: int, log_weights: Floats, steps: Ints) -> None:
        self.sampler(seed, first, log_weights, steps)

    def __reduce__(self) -> tuple[object, ...]:
        return _received, (self.model, self.method)
