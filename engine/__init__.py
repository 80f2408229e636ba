"""Rare-event simulation of queues. The names in `__all__` are the public interface."""

from rarequeue.engine.errors import InputError
from rarequeue.engine.estimation import estimate, stream
from rarequeue.engine.lines.sizing import Sizing, size
from rarequeue.engine.maps.regions import MapPoint, Plane, region_map
from rarequeue.engine.method import METHODS, Method, Piece
from rarequeue.engine.model import EVENTS, Model
from rarequeue.engine.paths import Path, path
from rarequeue.engine.result import Estimate
from rarequeue.engine.simulation.traces import SamplePath, sample_paths
from rarequeue.engine.single.estimation import backlog
from rarequeue.engine.single.result import Backlog
from rarequeue.engine.solving import Exact, exact
from rarequeue.engine.studio.checker import Failure, check_subsolution
from rarequeue.engine.studio.presets import subsolution_pieces
from rarequeue.engine.studio.tuning import tune_subsolution
from rarequeue.engine.visits import expected_visits

__all__ = [
    "EVENTS",
    "METHODS",
    "Backlog",
    "Estimate",
    "Exact",
    "Failure",
    "InputError",
    "MapPoint",
    "Method",
    "Model",
    "Path",
    "Piece",
    "Plane",
    "SamplePath",
    "Sizing",
    "backlog",
    "check_subsolution",
    "estimate",
    "exact",
    "expected_visits",
    "path",
    "region_map",
    "sample_paths",
    "size",
    "stream",
    "subsolution_pieces",
    "tune_subsolution",
]
