"""The way to a Dask cluster."""

from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import contextmanager

from rarequeue.engine import InputError


@contextmanager
def connected(scheduler: str | None) -> Generator[Executor | None]:
    """The executor of the scheduler at an address, or None for threads."""
    if scheduler is not None:
        raise InputError("--scheduler is not built yet")
    yield None
