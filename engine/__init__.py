"""Rare-event simulation of queues. The names in `__all__` are the public interface."""

from rarequeue.engine.errors import InputError
from rarequeue.engine.estimation import estimate, stream
from rarequeue.engine.method import METHODS, Method, Piece
from rarequeue.engine.model import EVENTS, Model
from rarequeue.engine.paths import Path, path
from rarequeue.engine.result import Estimate
from rarequeue.engine.simulation.traces import SamplePath, sample_paths
from rarequeue.engine.solving import Exact, exact

__all__ = [
    "EVENTS",
    "METHODS",
    "Estimate",
    "Exact",
    "InputError",
    "Method",
    "Model",
    "Path",
    "Piece",
    "SamplePath",
    "estimate",
    "exact",
    "path",
    "sample_paths",
    "stream",
]
