import shlex

import pytest
from hypothesis import settings

from rarequeue.app.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys):
    """Run a command line in this process. Returns its exit status, its output and its errors."""

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
