"""Writing a figure to a file."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from symoptics._base.files import write_atomically


def save(figure: Figure, path: Path) -> None:
    """In the format of the path's extension. A failure leaves an existing file as it was."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format=path.suffix[1:].lower(), dpi=150)
    write_atomically(path, drawn.getvalue())


def literal(text: str) -> str:
    """A user's text, kept from being read as Matplotlib's mathematics."""
    return text.replace("$", r"\$")
