"""What the benchmarks share."""

import sys
import time
from pathlib import Path

# Benchmarks run as scripts, and use the tests' way of driving the dashboard.
sys.path.append(str(Path(__file__).parents[1]))


def best_of(repeats, work):
    """The shortest wall time of `work(repeat)`, in seconds."""
    times = []
    for repeat in range(repeats):
        began = time.perf_counter()
        work(repeat)
        times.append(time.perf_counter() - began)
    return min(times)


def report(name, value, unit="", *, least=None, most=None):
    """Print a figure, and whether it meets its target."""
    target = ""
    if least is not None or most is not None:
        met = value >= least if most is None else value <= most
        bound = f"at least {least:g}" if most is None else f"at most {most:g}"
        target = f"  (target {bound}: {'met' if met else 'MISSED'})"
    print(f"{name:<62}{value:>14,.{0 if abs(value) >= 100 else 3}f} {unit}{target}", flush=True)
