"""Drawing a figure, and writing it to a file, whatever the user's settings of Matplotlib are."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from symoptics._base.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@contextmanager
def drawing() -> Iterator[None]:
    """Import and draw within this. Labels hold Unicode and users' text, which must not be sent through LaTeX."""
    if "matplotlib" not in sys.modules and os.environ.get("MPLBACKEND"):
        _import_without_backend()
    import matplotlib

    with matplotlib.rc_context({"text.usetex": False, "text.parse_math": True}):
        yield


def _import_without_backend() -> None:
    """The import fails if MPLBACKEND names one that is not installed, as Jupyter's may. A file needs no backend."""
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


def rendered(figure: "Figure", kind: str) -> bytes:
    content = io.BytesIO()
    with drawing():
        figure.savefig(content, format=kind, dpi=150)
    return content.getvalue()


def save(figure: "Figure", path: Path) -> None:
    """In the format of the path's extension. A failure leaves an existing file as it was."""
    write_atomically(path, rendered(figure, path.suffix[1:].lower()))


def literal(text: str) -> str:
    """A user's text, kept from being read as Matplotlib's mathematics. Units are set as they are printed."""
    return text.replace("$", r"\$").replace("m^2", "m²").replace("uJ/", "µJ/")
