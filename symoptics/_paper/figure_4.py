"""Fig. 4, the exact Σ beside its limiting forms, and its counterpart for the nonlinear profiles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from symoptics._api.derivation import derive
from symoptics._api.laboratory import from_lab

K_0 = 0.01  # per μm
PUMP_DEPTH = 1.0  # μm
DECADES = (0, 2, 4)
"""Of the equilibrium conductivity in S/cm."""
PHOTOCONDUCTIVITY = np.geomspace(1e-1, 1e9, 201)  # S/cm
NONLINEAR: dict[str, dict[str, float]] = {
    "saturable": {"f_sat": 10},
    "tpa": {"f_tpa": 10},
    "combined": {"f_sat": 10, "f_tpa": 2},
}

# For each regime: its line, its marker, and the end of the range at which the phase is marked.
_STYLES = {
    "weak": ("--", "o", 0),
    "long_wavelength": (":", "s", 0),
    "high_photoconductivity": ("-.", "^", -1),
    "bulk": ((0, (6, 1.5, 1, 1.5, 1, 1.5)), "x", -1),
}
_COLOURS = ("C0", "C1", "C2")
_ABSCISSA = r"$|\Delta\sigma_\mathrm{s}|$ (S/cm)"


@dataclass(frozen=True)
class Curves:
    """Σ, with a row for each equilibrium conductivity and a column for each photoconductivity."""

    exact: Any
    forms: dict[str, Any]


def inputs() -> dict[str, Any]:
    return from_lab(
        frequency=(2 * np.pi / K_0, "um"),
        pump_depth=(PUMP_DEPTH, "um"),
        eps_background=1,
        sigma=(10.0 ** np.array(DECADES)[:, None], "S/cm"),
        delta_sigma=(PHOTOCONDUCTIVITY, "S/cm"),
    )


def curves(profile: str, **parameters: float) -> Curves:
    point = inputs() | parameters
    # The combined profile holds the other three, so that one compiled kernel serves all.
    exact = derive("combined").evaluate(**{"f_sat": 0, "f_tpa": 0} | point).Sigma
    return Curves(exact, {regime: derive(profile).limit(regime).evaluate(**point).Sigma for regime in _STYLES})


def figure_4() -> Figure:
    figure = Figure(figsize=(7.2, 6.2), layout="constrained")
    grid = figure.subplots(2, 2, sharex=True)
    _panels(list(grid.flat), curves("exponential"), "abcd")
    for axes in grid[-1]:
        axes.set_xlabel(_ABSCISSA)
    _legend(figure)
    return figure


def nonlinear_figure() -> Figure:
    figure = Figure(figsize=(9, 10), layout="constrained")
    grid = figure.subplots(4, len(NONLINEAR), sharex=True)
    for index, (column, (profile, parameters)) in enumerate(zip(grid.T, NONLINEAR.items(), strict=True)):
        _panels(column, curves(profile, **parameters), "abcdefghijkl"[index::3])
        scales = (rf"{value:g}\,F_\mathrm{{{name[2:].replace('tpa', 'TPA')}}}" for name, value in parameters.items())
        column[0].set_title(f"{profile.replace('tpa', 'TPA')}, $F = {' = '.join(scales)}$", fontsize="medium")
        column[-1].set_xlabel(_ABSCISSA)
    for axes in grid[:, 1:].flat:
        axes.set_ylabel("")
    _legend(figure)
    return figure


def _panels(panels: Sequence[Axes], found: Curves, letters: str) -> None:
    *magnitudes, phase = panels
    for row, (axes, decade, colour) in enumerate(zip(magnitudes, DECADES, _COLOURS, strict=True)):
        axes.loglog(PHOTOCONDUCTIVITY, abs(found.exact[row]), color=colour, linewidth=3.5, alpha=0.6)
        axes.set(ylabel=r"$|\Sigma|$", ylim=(abs(found.exact[row]).min() / 2, abs(found.exact[row]).max() * 20))
        axes.text(0.96, 0.06, rf"$\bar\sigma = 10^{decade}$ S/cm", transform=axes.transAxes, ha="right", color=colour)
        phase.semilogx(PHOTOCONDUCTIVITY, np.angle(found.exact[row]), color=colour, linewidth=2)
        for regime, (line, marker, end) in _STYLES.items():
            values = found.forms[regime][row]
            axes.loglog(PHOTOCONDUCTIVITY, abs(values), color="black", linestyle=line, linewidth=0.9)
            phase.plot(PHOTOCONDUCTIVITY[end], np.angle(values[end]), marker, color=colour, fillstyle="none")
    phase.set_ylabel(r"arg $\Sigma$ (rad)")
    phase.margins(y=0.18)
    for axes, letter in zip(panels, letters, strict=True):
        axes.text(0.03, 0.97, f"({letter})", transform=axes.transAxes, va="top")


def _legend(figure: Figure) -> None:
    handles = [Line2D([], [], color="0.6", linewidth=3.5, label="exact")]
    for regime, (line, marker, _) in _STYLES.items():
        style: dict[str, Any] = {"linestyle": line, "marker": marker, "fillstyle": "none", "linewidth": 0.9}
        handles.append(Line2D([], [], color="black", label=regime.replace("_", " "), **style))
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False, handlelength=4.5)
