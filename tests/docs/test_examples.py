"""Every Python block and `symoptics` command of the README and the manual runs, and every link leads somewhere."""

import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest

from symoptics._cli.main import run

ROOT = Path(__file__).resolve().parents[2]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


def commands(block):
    """The arguments of each `symoptics` line. Other programs are not run."""
    for line in block.replace("\\\n", " ").splitlines():
        if found := re.match(r"\s*(?:python3? -m )?symoptics\b(.*)", line):
            yield shlex.split(found[1], comments=True)


def run_examples(page):
    """In order, with one namespace for the page."""
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in FENCE.finditer(text):
        if block[1] == "python":
            padding = "\n" * text.count("\n", 0, block.start(2))  # so that a traceback shows the page's own line
            exec(compile(padding + textwrap.dedent(block[2]), str(page), "exec"), namespace)
        elif block[1] == "sh":
            for arguments in commands(block[2]):
                assert run(arguments) == 0, f"symoptics {shlex.join(arguments)}"


@each(MANUAL)
@pytest.mark.filterwarnings("ignore::symoptics.SymopticsWarning")  # some examples show what is flagged
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    run_examples(page)


@pytest.mark.parametrize("block", ["```python\nassert 1 > 2\n```\n", "```sh\nsymoptics \\\n  derive nothing\n```\n"])
def test_a_broken_example_fails(block, tmp_path):
    (tmp_path / "page.md").write_text(block)
    with pytest.raises(AssertionError):
        run_examples(tmp_path / "page.md")


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each([*MANUAL, *sorted(ROOT.glob("derivations/*.md"))])
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^):]+)\)", re.sub(r"`[^`]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
