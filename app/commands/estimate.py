"""rarequeue estimate"""

from argparse import ArgumentParser, Namespace
from functools import partial

from rarequeue.app import arguments as shared
from rarequeue.app import cluster, terminal
from rarequeue.app.cli import INTERRUPTED
from rarequeue.engine import stream
from rarequeue.engine.estimation import Goal


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_method(parser)
    shared.add_run(parser)
    shared.add_json(parser)


def run(arguments: Namespace) -> int:
    model, method = shared.model_of(arguments), shared.method_of(arguments)
    goal = Goal.of(arguments.replications, arguments.precision)
    with cluster.connected(arguments.scheduler) as executor:
        start = partial(stream, model, method, executor=executor, **shared.run_options(arguments))
        result = terminal.follow(start, goal.replications, goal.precision)
    if arguments.json:
        terminal.print_json(terminal.estimate_fields(result))
    else:
        terminal.print_facts(terminal.estimate_facts(result))
    return 0 if result.finished else INTERRUPTED
