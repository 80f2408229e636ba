"""Other ways to start the same page."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from driving import Visit, served
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]


def shows_the_first_screen(tab):
    tab.settle()
    expect(tab.card("Verdict")).to_contain_text("3.49 × 10⁻⁶³")
    expect(tab.page.locator("section.card:not(.bare, .failed)")).to_have_count(4)
    assert tab.problems == []
    tab.close()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_installed_from_a_wheel_of_the_git_url(browser, tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    offline, site = ["--no-deps", "--no-index", "--no-build-isolation"], tmp_path / "site"
    subprocess.run([*pip, "wheel", *offline, "--wheel-dir", tmp_path, f"git+{ROOT.as_uri()}"], check=True)
    subprocess.run([*pip, "install", *offline, "--target", site, *tmp_path.glob("*.whl")], check=True)
    command = [sys.executable, site / "bin" / "rarequeue", "serve", "--port", "0", "--prefix", "queues"]
    with served(command, env=os.environ | {"PYTHONPATH": str(site)}) as server:
        tab = Visit(browser, server.url, wait=False)
        expect(tab.card("Live convergence")).to_contain_text("Compiling the engine")
        shows_the_first_screen(tab)
    # The kernels were compiled from the installed copy, not from the checkout.
    assert list(site.rglob("*.nbi"))


def test_panel_serve(browser):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    command = [sys.executable, "-m", "panel", "serve", "app", "--port", port, "--address", "localhost"]
    with served(command, cwd=ROOT) as server:
        shows_the_first_screen(Visit(browser, server.url, wait=False))
