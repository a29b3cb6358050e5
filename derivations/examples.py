"""Runs the examples of a page of the manual, and writes what they print below them.

Each `python` block is run, and each `symoptics` line of an `sh` block. Where a block is followed by
`<!-- output -->` and `<!-- end -->`, its output goes between them. The mark may say `output: math` for printed LaTeX,
`output: markdown`, or `output: first 5` or `output: last 5` for some of the lines.
"""

import contextlib
import io
import re
import shlex
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from symoptics._cli.main import run

DOCS = Path(__file__).resolve().parents[1] / "docs"
BLOCK = re.compile(
    r"(^```(\w+)\n((?:(?!^```).)*)^```\n)(?:\n<!-- output(?:: ([\w ]+))? -->\n.*?(<!-- end -->))?",
    re.DOTALL | re.MULTILINE,
)


def executed(page: Path, text: str) -> tuple[str, dict[Path, bytes]]:
    """The page with its outputs, and those of its pictures that its examples drew."""
    namespace = {"__name__": "__main__"}

    def replace(block: re.Match[str]) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(printed):
            if block[2] == "python":
                padding = "\n" * text.count("\n", 0, block.start(3))  # so that a traceback shows the page's own line
                exec(compile(padding + block[3], str(page), "exec"), namespace)
            for arguments in commands(block[3]) if block[2] == "sh" else ():
                assert run(arguments) == 0, f"symoptics {shlex.join(arguments)}\n{printed.getvalue()}"
        if not block[5]:
            return block[1]
        mark = f"<!-- output: {block[4]} -->" if block[4] else "<!-- output -->"
        return f"{block[1]}\n{mark}\n\n{shown(printed.getvalue().rstrip(), block[4] or '')}\n\n{block[5]}"

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), warnings.catch_warnings():
        shutil.copytree(DOCS / "examples", "examples")
        warnings.simplefilter("default")
        warnings.showwarning = lambda message, *_: print(f"warning: {message}")
        sys.path.insert(0, folder)
        try:
            text = BLOCK.sub(replace, text)
        finally:
            sys.path.remove(folder)
        linked = [page.parent / link for link in re.findall(r"!\[[^]]*]\(([^)]+)\)", text)]
        return text, {path: Path(path.name).read_bytes() for path in linked if Path(path.name).exists()}


def commands(block: str) -> list[list[str]]:
    """The arguments of each `symoptics` line. Other programs are not run."""
    lines = (re.match(r"\s*symoptics\b(.*)", line) for line in block.replace("\\\n", " ").splitlines())
    return [shlex.split(found[1], comments=True) for found in lines if found]


def shown(output: str, style: str) -> str:
    assert output, "the example printed nothing"
    if style == "markdown":
        return output
    if style == "math":
        return f"```math\n{output}\n```"
    lines, (side, _, count) = output.splitlines(), style.partition(" ")
    lines = {"": lines, "first": [*lines[: int(count or 0)], "..."], "last": ["...", *lines[-int(count or 0) :]]}[side]
    return "\n".join(["```text", *lines, "```"])
