"""Where each limiting form holds, over |ν| and |ξ₀|."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from symoptics._printing.figures import literal

_COLUMNS = 3


def draw_validity(
    nu: Any, xi: Any, errors: Mapping[tuple[str, int], Any], tolerance: float, marks: tuple[Any, Any], title: str
) -> Figure:
    """A panel for each regime, shaded by the fewest terms that are within the tolerance."""
    regimes, lengths = list(dict.fromkeys(regime for regime, _ in errors)), sorted({terms for _, terms in errors})
    shades = dict(zip(lengths, colormaps["Blues"](np.linspace(0.75, 0.3, len(lengths))), strict=True))
    columns = min(_COLUMNS, len(regimes))
    rows = math.ceil(len(regimes) / columns)
    figure = Figure(figsize=(max(3.4 * columns, 6), 3.3 * rows + 0.9), layout="constrained")
    mark: dict[str, Any] = {"color": "orangered", "marker": "o", "markersize": 5, "linestyle": ""}
    for place, regime in enumerate(regimes):
        axes = figure.add_subplot(rows, columns, place + 1)
        for terms in reversed(lengths):
            if (regime, terms) in errors:
                margin = np.log10(np.clip(errors[regime, terms] / tolerance, 1e-3, 1e3))
                axes.contourf(nu, xi, np.nan_to_num(margin, nan=3), levels=[-4, 0], colors=[shades[terms]])
        axes.plot(*marks, **mark)
        axes.set(xscale="log", yscale="log", xlim=nu[[0, -1]], ylim=xi[[0, -1]], box_aspect=1)
        axes.set(xlabel=r"$|\nu|$", ylabel=r"$|\xi_0|$")
        axes.set_title(literal(regime if "=" in regime else regime.replace("_", " ")), fontsize="medium")
    handles = [Patch(color=shade, label=f"{terms} term{'s' * (terms > 1)}") for terms, shade in shades.items()]
    handles_and_mark = [*handles, Line2D([], [], label="these inputs", **mark)]
    figure.legend(handles=handles_and_mark, loc="outside lower center", ncols=min(len(handles_and_mark), 7))
    figure.suptitle(rf"Where $\Sigma$ is within {100 * tolerance:g}%: " + literal(textwrap.shorten(title, 70)))
    return figure
