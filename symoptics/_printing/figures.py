"""Writing a figure to a file."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from symoptics._base.files import write_atomically


def rendered(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=150)
    return content.getvalue()


def save(figure: Figure, path: Path) -> None:
    """In the format of the path's extension. A failure leaves an existing file as it was."""
    write_atomically(path, rendered(figure, path.suffix[1:].lower()))


def literal(text: str) -> str:
    """A user's text, kept from being read as Matplotlib's mathematics."""
    return text.replace("$", r"\$")
