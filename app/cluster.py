"""The way to a Dask cluster. Dask is imported only when a scheduler is named."""

import logging
from collections.abc import Generator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from rarequeue.engine import InputError
from rarequeue.engine.simulation.running import MAX_THREADS

#: Seconds to wait for the scheduler, and then for its first worker.
PATIENCE, WORKER_PATIENCE = 10.0, 30.0
VERSION = metadata.version("rarequeue")


@contextmanager
def connected(scheduler: str | None) -> Generator[Executor | None]:
    """The executor of the scheduler at an address, or None for threads."""
    if scheduler is None:
        yield None
        return
    if not scheduler.strip():
        raise InputError("--scheduler needs an address such as tcp://HOST:8786")
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'rarequeue[cluster]'") from None
    # Dask logs a traceback for every failure that is reported below in a line.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    try:
        client = distributed.Client(scheduler, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        cause = "nothing answers there" if isinstance(error, OSError) else "write it like tcp://HOST:8786"
        raise InputError(f"cannot reach a Dask scheduler at {scheduler!r}: {cause}") from None
    try:
        yield _executor(client, scheduler)
    except distributed.KilledWorker:
        raise InputError(
            f"a task ended several workers of {scheduler!r}; they may need more memory"
        ) from None
    except Exception as error:
        if isinstance(error, CancelledError) or client.status != "running":
            raise InputError(f"the Dask scheduler at {scheduler!r} went away during the run") from None
        raise
    finally:
        client.close()


def _executor(client: Any, scheduler: str) -> Executor:
    try:
        client.wait_for_workers(1, timeout=WORKER_PATIENCE)
    except TimeoutError:
        raise InputError(
            f"the scheduler at {scheduler!r} has no workers; start some with dask worker"
        ) from None
    for worker, version in client.run(metadata.version, "rarequeue", on_error="return").items():
        if version != VERSION:
            found = f"version {version}" if isinstance(version, str) else "none"
            raise InputError(f"every worker needs rarequeue {VERSION}, but {worker} has {found}")
    executor: Any = client.get_executor(pure=False)
    # The name under which the standard pools tell how many tasks they run at once.
    executor._max_workers = min(sum(client.nthreads().values()), MAX_THREADS)
    return executor  # type: ignore[no-any-return]
