"""The flags that commands share: the model, the method and the run."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import Any

from rarequeue.engine import EVENTS, METHODS, InputError, Method, Model, Piece
from rarequeue.engine.method import FORMS
from rarequeue.engine.notation import parse_number


def number(text: str) -> float:
    """An argument type for decimals and fractions. The engine checks ranges, and that counts are whole."""
    try:
        return parse_number(text)
    except InputError as error:
        raise ArgumentTypeError(str(error)) from None


def add_model(parser: ArgumentParser, *, rates: bool = True, level: bool = True) -> None:
    """The flags of a `Model`."""
    add = parser.add_argument_group("model").add_argument
    if rates:
        add("--arrival", type=number, required=True, metavar="λ", help="arrival rate")
        add("--service", type=number, required=True, nargs="+", metavar="μ", help="each node's service rate")
    if level:
        add("--level", type=number, required=True, metavar="L", help="overflow level, from 2 to 2,000")
    add(
        "--event", choices=EVENTS, default="total",
        help="what reaches the level: all jobs (the default), the last queue, or the last queue "
        "before it empties itself",
    )  # fmt: skip
    add("--slowdown", type=number, metavar="ν₁", help="rate of server 1 while n₂ ≥ θL")
    add("--threshold", type=number, metavar="θ", help="where the slow-down begins, in (0, 1]")
    add("--first-buffer", type=number, metavar="N", help="arrivals are lost while n₁ = N")
    add("--start", type=number, nargs="+", metavar="n", help="jobs at each node when a cycle starts")


def model_options(arguments: Namespace) -> dict[str, Any]:
    """The arguments of `Model` after the rates and the level."""
    return {
        name: getattr(arguments, name) for name in ("event", "slowdown", "threshold", "first_buffer", "start")
    }


def model_of(arguments: Namespace) -> Model:
    """The model that the flags describe."""
    return Model(arguments.arrival, arguments.service, arguments.level, **model_options(arguments))


def add_method(parser: ArgumentParser, default: str = "auto") -> None:
    """The flags of a `Method`."""
    add = parser.add_argument_group("method").add_argument
    add("--method", choices=METHODS, metavar="NAME", help=f"{', '.join(METHODS)} (default: {default})")
    add("--tilt", type=number, nargs=3, metavar=("λ′", "μ₁′", "μ₂′"), help="tilt: the rates to sample with")
    add("--epsilon", type=number, metavar="ε", help="subsolution: the width over which pieces blend")
    add("--delta", type=number, metavar="δ", help="subsolution: the unit of the pieces' offsets")
    add("--form", choices=FORMS, help="subsolution: blend the tilts (the default) or the gradients")
    add(
        "--piece", type=number, nargs="+", action="append", metavar="X",
        help="subsolution: one piece as α₁ α₂ OFFSET [CONSTANT]; repeat for each piece",
    )  # fmt: skip
    parser.set_defaults(default_method=default)


def method_of(arguments: Namespace) -> Method:
    """The method that the flags describe. A method's own settings are enough to name it."""
    settings = {name: getattr(arguments, name) for name in ("epsilon", "delta", "form")}
    settings["pieces"] = arguments.piece and [_piece(values) for values in arguments.piece]
    designed = any(value is not None for value in settings.values())
    implied = "tilt" if arguments.tilt else "subsolution" if designed else arguments.default_method
    return Method(arguments.method or implied, tilt=arguments.tilt, **settings)


def _piece(values: list[float]) -> Piece:
    if len(values) not in (3, 4):
        raise InputError(f"--piece takes α₁ α₂ OFFSET and perhaps a CONSTANT, not {len(values)} values")
    return Piece(values[:2], *values[2:])


def add_run(parser: ArgumentParser) -> None:
    """The flags of a simulation run, with those of `add_workers`."""
    add = parser.add_argument_group("run").add_argument
    add("--replications", type=number, metavar="N", help="cycles to simulate (default: 100,000)")
    add("--precision", type=number, metavar="R", help="run until the relative standard error is at most R")
    add("--seed", type=number, default=0, metavar="S", help="seed of the random streams (default: 0)")
    add_workers(parser)


def run_options(arguments: Namespace) -> dict[str, Any]:
    """The run's keyword arguments for the engine, but for the executor."""
    return {name: getattr(arguments, name) for name in ("replications", "precision", "seed", "threads")}


def add_workers(parser: ArgumentParser) -> None:
    """The flags that say where work runs; `cluster.connected` opens the scheduler."""
    add = parser.add_argument_group("workers").add_argument
    add("--threads", type=number, metavar="T", help="tasks at once (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="spread the work over a Dask cluster")


def add_json(parser: ArgumentParser) -> None:
    """The flag for output that programs read."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")
