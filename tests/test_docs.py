"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import re
from pathlib import Path

import pytest

from rarequeue import engine
from rarequeue.app.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name
)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert result.attempted > result.failed == 0


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name
)
def test_commands(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "".join(blocks(page, "console")).replace("\\\n", "")
    for name, content in re.findall(r"^\$ cat (\S+)\n((?:[^$].*\n)+)", text, re.MULTILINE):
        Path(name).write_text(content, encoding="utf-8")
    examples = re.findall(r"^\$ rarequeue (.*)\n((?:[^$\n].*\n)*)", text, re.MULTILINE)
    assert examples
    for line, shown in examples:
        status, output, errors = command(line)
        assert status == 0, errors
        assert set(shown.splitlines()) - {"…"} <= set(output.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / (target or page.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_public_name_and_command_is_in_the_manual():
    api, commands = (
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("api.md", "command-line.md")
    )
    assert [name for name in engine.__all__ if f"`{name}`" not in api] == []
    assert [name for name in COMMANDS if f"`{name}" not in commands] == []
