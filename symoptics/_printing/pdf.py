"""Running pdflatex on a document."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symoptics._base.errors import ComputationError, InputError

TIMEOUT = 120  # seconds


def require_pdflatex() -> str:
    program = shutil.which("pdflatex")
    if program is None:
        raise InputError("a PDF needs pdflatex, which is not installed; write a .tex file instead")
    return program


def compiled(source: str, passes: int = 1, figures: Mapping[str, bytes] | None = None) -> tuple[bytes, str]:
    """The PDF and TeX's log. It runs in a folder of its own, with no shell escape. References need two passes."""
    command = [require_pdflatex(), "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    with tempfile.TemporaryDirectory(prefix="symoptics-") as folder:
        Path(folder, "paper.tex").write_text(source, encoding="utf-8")
        for name, content in (figures or {}).items():
            Path(folder, name).write_bytes(content)
        for _ in range(passes):
            try:
                run = subprocess.run(
                    command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT
                )
            except subprocess.TimeoutExpired:
                raise ComputationError(f"pdflatex did not finish in {TIMEOUT} s; write a .tex file instead") from None
            except OSError as error:
                raise InputError(f"cannot run pdflatex: {error.strerror}") from None
            log, result = run.stdout.decode(errors="replace"), Path(folder, "paper.pdf")
            if run.returncode or not result.exists():
                cause = next((line[2:] for line in log.splitlines() if line.startswith("! ")), "it wrote no pages")
                raise ComputationError(f"pdflatex failed: {cause}")
        return result.read_bytes(), log
