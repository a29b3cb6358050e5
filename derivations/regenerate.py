"""Rewrite the pages of this folder, and the generated blocks of the manual: python derivations/regenerate.py"""

import contextlib
import io
import re
import runpy
from pathlib import Path

from manual import BLOCKS

HERE = Path(__file__).resolve().parent
SCRIPTS = ("exponential", "saturable", "tpa", "combined", "p_polarization", "limiting_forms", "worked_example")
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def pages() -> list[Path]:
    manual = sorted((HERE.parent / "docs").glob("*.md"))
    return [*(HERE / f"{name}.md" for name in SCRIPTS), *(path for path in manual if BLOCK.search(read(path)))]


def read(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def rendered(page: Path) -> str:
    """What the page should hold today."""
    if page.parent != HERE:
        return BLOCK.sub(lambda found: f"{found[1]}\n{BLOCKS[found[2]]().strip()}\n\n{found[3]}", read(page))
    script = page.with_suffix(".py")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(str(script), run_name="__main__")
    return f"{printed.getvalue()}---\n\nThis page is the output of [{script.name}]({script.name}).\n"


if __name__ == "__main__":
    for page in pages():
        text = rendered(page)
        if not page.exists() or read(page) != text:
            page.write_text(text, encoding="utf-8", newline="\n")
            print(f"wrote {page.relative_to(HERE.parent)}")
