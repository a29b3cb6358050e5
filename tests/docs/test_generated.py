"""The pages of derivations/ and the generated blocks of the manual are what the engine gives today."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "derivations"

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(FOLDER)
    REGENERATE = runpy.run_path(str(FOLDER / "regenerate.py"))


@pytest.mark.parametrize("page", REGENERATE["pages"](), ids=lambda page: f"{page.parent.name}/{page.name}")
def test_the_page_is_up_to_date(page, monkeypatch):
    if page.stem == "worked_example" and not any(map(shutil.which, ("gcc", "clang", "cc"))):
        pytest.skip("the worked example needs a C compiler")
    monkeypatch.syspath_prepend(FOLDER)
    assert page.read_text(encoding="utf-8") == REGENERATE["rendered"](page), "run: python derivations/regenerate.py"


def test_a_stale_block_is_rewritten_and_the_prose_is_kept(tmp_path):
    (tmp_path / "page.md").write_text("before\n<!-- generated: families -->\nstale\n<!-- end -->\nafter\n")
    text = REGENERATE["rendered"](tmp_path / "page.md")
    assert text.startswith("before\n") and text.endswith("after\n") and "bessel" in text and "stale" not in text


@pytest.mark.parametrize("name", REGENERATE["SCRIPTS"])
def test_the_script_uses_only_public_names(name):
    assert not re.search(r"\._\w", (FOLDER / f"{name}.py").read_text(encoding="utf-8"))
