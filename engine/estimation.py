"""Run a method to a number of replications or to a precision."""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import TypeVar

import numpy as np

from rarequeue.engine.compiled import Bools, Floats
from rarequeue.engine.errors import InputError, between, whole
from rarequeue.engine.judgement import judge
from rarequeue.engine.measures import automatic
from rarequeue.engine.measures.table import as_method, resolve
from rarequeue.engine.method import Method, Sampler
from rarequeue.engine.model import Model
from rarequeue.engine.notation import readable
from rarequeue.engine.report import Reporter
from rarequeue.engine.result import Estimate
from rarequeue.engine.simulation.running import batches, checked_threads
from rarequeue.engine.simulation.samplers import PortableSampler, sampler_for
from rarequeue.engine.simulation.streams import MAX_SEED
from rarequeue.engine.simulation.tally import BLOCK, Tally, accumulate, summarise

_Estimate = TypeVar("_Estimate", bound=Estimate)

DEFAULT_REPLICATIONS = 100_000
MAX_REPLICATIONS = 10**13
#: A run to a precision stops no sooner than this, because a small sample understates its own error.
_LEAST_REPLICATIONS, _LEAST_HITS = 1_000, 100
#: It gives up after the first number of replications if it would need more than the second.
_TRIAL, _HOPELESS = 10**6, 10**10
_LARGEST_BATCH = 1_000


@dataclass(frozen=True)
class Goal:
    """When a run ends: after `replications`, or once the relative standard error is at most `precision`."""

    replications: int
    precision: float | None

    @staticmethod
    def of(replications: int | None, precision: float | None) -> "Goal":
        """Check what the user asked for."""
        if precision is None:
            count = DEFAULT_REPLICATIONS if replications is None else replications
            return Goal(whole("replications", count, 2, MAX_REPLICATIONS), None)
        if replications is not None:
            raise InputError("give replications or precision, not both")
        return Goal(MAX_REPLICATIONS, between("precision", precision, 1e-6, 1))


def stream(
    model: Model,
    method: Method | str = "auto",
    *,
    replications: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Generator[Estimate]:
    """Like `estimate`, but yield partial results as they come. Closing the generator cancels the run.

    There is a result at each count of replications that `is_milestone`, and more in between on long runs.
    """
    return _run(model, method, Goal.of(replications, precision), seed, threads, executor, every=True)


def _run(
    model: Model,
    method: Method | str,
    goal: Goal,
    seed: int,
    threads: int | None,
    executor: Executor | None,
    *,
    every: bool,
) -> Generator[Estimate]:
    """Results at the end of each batch and, if `every`, at each milestone. They cost a core's attention."""
    seed = whole("seed", seed, 0, MAX_SEED)
    threads, resolved = checked_threads(threads), resolve(model, method)
    notes = []
    if as_method(method).name == "auto":
        notes.append(f"auto picked {resolved.name}: {automatic.choose(model).reason}")
    sampler = PortableSampler(model, resolved, sampler_for(model, resolved))
    judgement = judge(model, resolved)
    if judgement is None:
        notes.append("no exact solve is within reach, so only the sample speaks for this estimate")
    elif judgement.level < model.level and judgement.exact.log10_relative_error is not None:
        notes.append(f"the method was judged at level {judgement.level}, where an exact solve is quick")
    reporter = Reporter(resolved.name, seed, model.level, judgement, tuple(notes))
    work = partial(_tally_blocks, sampler, seed, goal.replications)
    blocks = -(-goal.replications // BLOCK)
    runs = batches(work, blocks, largest=_LARGEST_BATCH, threads=threads, executor=executor)
    return _reports(runs, goal, reporter, every)


def estimate(
    model: Model,
    method: Method | str = "auto",
    *,
    replications: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    cancel: Event | None = None,
) -> Estimate:
    """Estimate the probability of overflow within one cycle by simulation.

    Args:
        replications: How many cycles to simulate; 100,000 unless `precision` is given.
        precision: Run until the relative standard error is at most this.
        seed: The result depends on it, but on neither `threads` nor `executor`.
        threads: How many tasks run at once; by default one for each core.
        executor: Where they run, such as a Dask client's `get_executor()`; by default on threads.
        cancel: Set it from another thread to get the estimate so far.

    Raises:
        InputError: If a setting is out of range or the method does not apply.
    """
    results = _run(model, method, Goal.of(replications, precision), seed, threads, executor, every=False)
    return outcome(results, cancel)


def outcome(results: Generator[_Estimate], cancel: Event | None) -> _Estimate:
    """A run's last result, or its first after `cancel` is set. Either way the run is closed."""
    with closing(results):
        return next(result for result in results if result.finished or (cancel and cancel.is_set()))


def is_milestone(replications: Floats | int) -> Bools:
    """Whether a count has two significant digits at most: 100, 200, …, 9,900, 10,000, 11,000, …"""
    return np.asarray(replications % 10 ** np.floor(np.log10(replications) - 1 + 1e-14) == 0)


def _tally_blocks(sampler: Sampler, seed: int, replications: int, first: int, count: int) -> Floats:
    size = min(count * BLOCK, replications - first * BLOCK)
    log_weights, steps = np.empty(size), np.empty(size, np.int64)
    sampler(seed, first * BLOCK, log_weights, steps)
    return summarise(log_weights, steps)


def _reports(
    runs: Generator[tuple[Floats, float]], goal: Goal, reporter: Reporter, every: bool
) -> Generator[Estimate]:
    tally, spent = Tally(), 0.0
    with closing(runs):
        for rows, seconds in runs:
            accumulate(tally, rows)
            counts, milestones = rows[:, 0], is_milestone(rows[:, 0])
            done, hopeless = counts == goal.replications, np.zeros(len(rows), bool)
            if goal.precision is not None:
                needed = _needed(rows, goal.precision)
                done |= (needed <= counts) & (counts >= _LEAST_REPLICATIONS) & (rows[:, 1] >= _LEAST_HITS)
                patience = np.where(rows[:, 1] > 0, _TRIAL, 10 * _TRIAL)
                hopeless = milestones & (counts >= patience) & (needed > _HOPELESS)
            shown = (milestones & every) | done | hopeless
            shown[-1] = True
            for at in np.flatnonzero(shown).tolist():
                tally = Tally(*rows[at].tolist())
                ends = bool(done[at] or hopeless[at])
                result = reporter.report(tally, spent + seconds * (at + 1) / len(rows), ends)
                if hopeless[at]:
                    result = replace(result, warnings=(*result.warnings, _given_up(goal, needed[at])))
                yield result
                if ends:
                    return
            spent += seconds


def _needed(rows: Floats, precision: float) -> Floats:
    """The replications that `precision` takes, going by each running tally."""
    count, mean, squares = rows[:, 0], rows[:, 4], rows[:, 5]
    needed = np.full(len(rows), np.inf)
    np.divide(squares, (count - 1) * (mean * precision) ** 2, needed, where=mean > 0)
    return needed


def _given_up(goal: Goal, needed: float) -> str:
    cost = (
        "is out of reach"
        if math.isinf(needed)
        else f"would take {readable(math.log10(needed), 2)} replications"
    )
    return f"stopped early: precision {goal.precision:g} {cost} with this method"
