"""Run one queue to a number of replications or to a precision."""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from rarequeue.engine.compiled import Floats
from rarequeue.engine.errors import InputError, whole
from rarequeue.engine.estimation import Goal, is_milestone, outcome
from rarequeue.engine.notation import readable
from rarequeue.engine.simulation.running import batches, checked_threads
from rarequeue.engine.simulation.streams import MAX_SEED
from rarequeue.engine.simulation.tally import BLOCK
from rarequeue.engine.single import ratios, report
from rarequeue.engine.single.plan import Plan, Runner
from rarequeue.engine.single.queue import SINGLE, Queue
from rarequeue.engine.single.result import Backlog
from rarequeue.engine.single.spelling import LawLike, as_law

#: A run to a precision stops no sooner than this, because a small sample understates its own error.
#: Correlated times need as many replications in any run, to have 30 batches.
LEAST_REPLICATIONS, _LEAST_HITS = 30 * BLOCK, 100
#: It gives up after simulating the first number of jobs if it would need more than the second.
_TRIAL, _HOPELESS = 10**8, 10**12
_LARGEST_BATCH = 500


def backlog(
    interarrival: LawLike,
    service: LawLike,
    level: int,
    *,
    batch: LawLike | None = None,
    correlation: float = 0.0,
    method: str = "switching",
    tilt: float | None = None,
    derivative: bool = False,
    replications: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
    cancel: Event | None = None,
) -> Backlog:
    """Estimate the steady-state probability that an arrival at one queue finds more than `level` jobs.

    A law is text such as "exp:0.6" or "gamma:2,1.2", a sequence of measured values, or the `pathlib.Path`
    of a file with one column of them. The arguments from `replications` on are those of `estimate`.

    Args:
        batch: The law of the number of jobs that arrive together.
        correlation: r in A′ = rA + (1 − r)X, where `interarrival` is the law of X.
        method: `switching` tilts each cycle until it passes the level, `fixed` throughout, `crude` never.
        tilt: By default the optimal one for `switching`, and a good one for `fixed`.
        derivative: Estimate dP/dλ too; `precision` then holds for both.

    Raises:
        InputError: If the queue is unstable or can never build up, or a setting is out of range.
    """
    queue = queue_of(interarrival, service, batch, correlation)
    results = stream(
        Plan.of(queue, level, method, tilt, derivative), replications=replications, precision=precision,
        seed=seed, threads=threads, executor=executor,
    )  # fmt: skip
    return outcome(results, cancel)


def queue_of(
    interarrival: LawLike, service: LawLike, batch: LawLike | None = None, correlation: float = 0.0
) -> Queue:
    """The queue with these laws, in any of their forms."""
    times = as_law("interarrival", interarrival), as_law("service", service)
    return Queue(*times, SINGLE if batch is None else as_law("batch", batch), correlation)


def stream(
    plan: Plan,
    *,
    replications: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Executor | None = None,
) -> Generator[Backlog]:
    """Yield partial results as they come. Closing the generator cancels the run."""
    goal, seed = Goal.of(replications, precision), whole("seed", seed, 0, MAX_SEED)
    threads = checked_threads(threads)
    if plan.queue.correlation and goal.replications < LEAST_REPLICATIONS:
        raise InputError(
            f"correlated times need at least {LEAST_REPLICATIONS:,} replications, not {goal.replications:,}"
        )
    work = partial(_sum_blocks, plan.runner, seed, goal.replications)
    runs = batches(
        work, -(-goal.replications // BLOCK), largest=_LARGEST_BATCH, threads=threads, executor=executor
    )
    return _reports(runs, goal, plan, report.blank(plan, seed))


def final(plan: Plan, replications: int, seed: int) -> Backlog:
    """The last result of `stream`, without the exact value and on this thread: for many short runs."""
    rows = _sum_blocks(plan.runner, seed, replications, 0, -(-replications // BLOCK))
    ratios.accumulate(ratios.empty(), rows)
    return report.filled(report.blank(plan, seed, exact=False), plan, rows[-1], ratios.ratios(rows[-1:]), 0)


def _sum_blocks(runner: Runner, seed: int, replications: int, first: int, count: int) -> Floats:
    results = runner.replicate(seed, first * BLOCK, min(count * BLOCK, replications - first * BLOCK))
    return ratios.summarise(results, runner.rules.correlation > 0)


def _reports(
    runs: Generator[tuple[Floats, float]], goal: Goal, plan: Plan, start: Backlog
) -> Generator[Backlog]:
    total, spent = ratios.empty(), 0.0
    with closing(runs):
        for rows, seconds in runs:
            ratios.accumulate(total, rows)
            total, figures = rows[-1], ratios.ratios(rows)
            counts, hits, steps = rows[:, ratios.REPLICATIONS], rows[:, ratios.HITS], rows[:, ratios.STEPS]
            shown, done, needed = is_milestone(counts), counts == goal.replications, np.zeros(len(rows))
            if goal.precision is not None:
                error = np.maximum(figures.error, figures.derivative_error if plan.derivative else 0)
                done |= (error <= goal.precision) & (counts >= LEAST_REPLICATIONS) & (hits >= _LEAST_HITS)
                needed = np.where(np.isnan(error), np.inf, steps * (error / goal.precision) ** 2)
            hopeless = shown & (steps >= _TRIAL) & (counts >= LEAST_REPLICATIONS) & (needed > _HOPELESS)
            shown[-1] = True
            for at in np.flatnonzero(shown | done).tolist():
                result = report.filled(start, plan, rows[at], figures, at)
                warnings = (_given_up(goal, needed[at]),) if hopeless[at] else ()
                ends, elapsed = bool(done[at] or hopeless[at]), spent + seconds * (at + 1) / len(rows)
                yield replace(result, seconds=elapsed, finished=ends, warnings=result.warnings + warnings)
                if ends:
                    return
            spent += seconds


def _given_up(goal: Goal, jobs: float) -> str:
    cost = f"would take {readable(math.log10(jobs), 2)} jobs" if jobs < math.inf else "is out of reach"
    return f"stopped early: precision {goal.precision:g} {cost} with this method and tilt"
