"""One server and one browser for each test process. No request may leave the machine."""

import os

import pytest
from driving import Visit, chromium, launched, served


@pytest.fixture(scope="session")
def browser():
    if chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH")
    with launched() as instance:
        yield instance


@pytest.fixture(scope="session")
def server(browser):
    with served() as instance:
        yield instance


@pytest.fixture
def visit(browser, server):
    """Open the dashboard with a query. Afterwards, neither the browser nor the server may have complained."""
    visits, logged = [], len(server.log())

    def open_page(query="", **options):
        visits.append(Visit(browser, f"{server.url}?{query}", **options))
        return visits[-1]

    yield open_page
    for each in visits:
        each.close()
    assert [problem for each in visits for problem in each.problems] == []
    assert "Traceback" not in server.log()[logged:]
