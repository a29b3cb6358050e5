"""Every example of the manual runs and prints what the page shows, and every generated page is up to date."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "derivations"

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(FOLDER)
    REGENERATE = runpy.run_path(str(FOLDER / "regenerate.py"))
each_page = pytest.mark.parametrize("page", REGENERATE["pages"](), ids=lambda page: f"{page.parent.name}/{page.name}")


def without_rounding(text):
    """An error of 1e-10 or less differs between processors, and so may the last of twelve digits."""
    text = re.sub(r"(\.\d{8})\d+", r"\1", text)
    return re.sub(r" *-?\d(\.\d+)?e-1\d\b", " tiny", text)


@each_page
def test_the_page_is_up_to_date(page, monkeypatch):
    if page.stem == "own-code" and not shutil.which("gcc"):
        pytest.skip("the page needs a C compiler")
    monkeypatch.syspath_prepend(FOLDER)
    found, expected = map(without_rounding, (page.read_text(encoding="utf-8"), REGENERATE["rendered"](page)[0]))
    assert found == expected, "run: python derivations/regenerate.py"


def test_stale_outputs_and_blocks_are_rewritten_and_the_prose_is_kept(tmp_path):
    example = "```python\nprint(6 * 7)\n```\n\n<!-- output -->\nstale\n<!-- end -->\n"
    (tmp_path / "page.md").write_text(f"before\n{example}<!-- generated: families -->\nstale\n<!-- end -->\nafter\n")
    text = REGENERATE["rendered"](tmp_path / "page.md")[0]
    assert re.fullmatch(r"before\n.*42.*bessel.*after\n", text, re.DOTALL) and "stale" not in text


@pytest.mark.parametrize("block", ["```python\nassert 1 > 2\n```\n", "```sh\nsymoptics \\\n  derive nothing\n```\n"])
def test_a_broken_example_fails(block, tmp_path):
    (tmp_path / "page.md").write_text(block)
    with pytest.raises(AssertionError):
        REGENERATE["rendered"](tmp_path / "page.md")


@pytest.mark.parametrize("name", REGENERATE["SCRIPTS"])
def test_the_script_uses_only_public_names(name):
    assert not re.search(r"\._\w", (FOLDER / f"{name}.py").read_text(encoding="utf-8"))
