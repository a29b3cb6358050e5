"""Draws why.png, the picture in the README: python docs/images/why.py"""

from pathlib import Path

import numpy as np
import sympy as sp
from matplotlib import colormaps
from matplotlib.figure import Figure

import symoptics as so

d = so.derive("saturable")
figure = Figure(figsize=(8.6, 3.2), layout="constrained")
left, right = figure.subplots(1, 2)

depth = np.linspace(0, 7, 200)
shape = sp.lambdify(sp.symbols("u f_sat"), d.shape)
left.plot(depth, shape(np.exp(-depth), 0), color="C0", label="exponential")
for f_sat, shade in ((1, 0.4), (5, 0.65), (30, 0.9)):
    label = rf"$F/F_\mathrm{{sat}}$ = {f_sat}"
    left.plot(depth, shape(np.exp(-depth), f_sat), color=colormaps["Oranges"](shade), label=label)
left.set(
    xlabel="depth / pump attenuation length", ylabel="photoconductivity / surface value", xlim=(0, 7), ylim=(0, 1.03)
)
left.set_title("A strong pump changes the profile", fontsize="medium")
left.legend(frameon=False)

# Synthetic reflection data: the GaAs row of Table I, with its photoconductivity taken as the saturated value.
f_sat = np.linspace(0.01, 30, 200)
medium = so.from_lab(preset="GaAs")
saturated = medium.pop("deps")
true = saturated * f_sat * sp.lambdify(sp.Symbol("f_sat"), d.surface_gain)(f_sat)
r = d.evaluate(**medium, deps=true, f_sat=f_sat).r
for assumed, colour, label in (
    (0, "C0", "assuming the exponential profile"),
    (f_sat, "C1", "with the saturable profile"),
):
    right.plot(f_sat, abs(d.invert(r=r, **medium, f_sat=assumed).deps / saturated), color=colour, label=label)
right.plot(f_sat[::13], abs(true / saturated)[::13], "k.", markersize=4, label="true value")
right.set(xlabel=r"pump fluence $F/F_\mathrm{sat}$", ylabel=r"inferred $|\Delta\sigma_\mathrm{s}|$ / saturated value")
right.set(xlim=(0, 30), ylim=(0, 4.6))
right.set_title("The same synthetic reflection data, read two ways", fontsize="medium")
right.legend(frameon=False, loc="upper left")

figure.savefig(Path(__file__).with_suffix(".png"), dpi=100, pil_kwargs={"optimize": True})
