"""Rewrite the pages of this folder, and the outputs and generated blocks of the manual.

python derivations/regenerate.py [PAGE ...]
"""

import contextlib
import io
import re
import runpy
import sys
from pathlib import Path

from examples import executed
from manual import BLOCKS

HERE = Path(__file__).resolve().parent
SCRIPTS = ("exponential", "saturable", "tpa", "combined", "p_polarization", "limiting_forms")
BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def pages() -> list[Path]:
    written = [HERE.parent / "README.md", HERE / "fluence.md", *sorted(HERE.parent.glob("docs/**/*.md"))]
    return [*(HERE / f"{name}.md" for name in SCRIPTS), *written]


def rendered(page: Path) -> tuple[str, dict[Path, bytes]]:
    """What the page should hold today, and its pictures."""
    script = page.with_suffix(".py")
    if not script.exists():
        text, pictures = executed(page, page.read_text(encoding="utf-8"))
        return BLOCK.sub(lambda found: f"{found[1]}\n{BLOCKS[found[2]]().strip()}\n\n{found[3]}", text), pictures
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(str(script), run_name="__main__")
    return f"{printed.getvalue()}---\n\nThis page is the output of [{script.name}]({script.name}).\n", {}


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or pages():
        text, pictures = rendered(page)
        page.write_text(text, encoding="utf-8", newline="\n")
        for path, content in pictures.items():
            path.write_bytes(content)
