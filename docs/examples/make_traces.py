"""Writes the synthetic time traces beside it: python docs/examples/make_traces.py

An 80 nm film of index 2.2 lies on a substrate of index 1.95. Its profile is saturable, with a pump depth of 50 nm and
F/F_sat = 3, and its surface photoconductivity is 150 S/cm over 1 − iν/(2.5 THz).
"""

from pathlib import Path

import numpy as np

import symoptics as so

time = np.arange(300) * 0.05
reference = -(time - 5) / 0.2 * np.exp(-(((time - 5) / 0.2) ** 2))
frequency = np.fft.rfftfreq(time.size, 0.05) + 1e-9
sample = {"pump_depth": "50 nm", "index": 2.2, "thickness": "80 nm", "substrate": 1.95}
inputs = so.from_lab(frequency=(frequency, "THz"), delta_sigma=(150 / (1 - 1j * frequency / 2.5), "S/cm"), **sample)
ratio = 1 + so.derive("saturable", film=True).evaluate(**inputs, f_sat=3).dt_over_t
pumped = np.fft.irfft(np.fft.rfft(reference) * ratio.conj(), time.size)  # NumPy's transform has exp(+iωt)

noise = np.random.default_rng(0).normal(0, 2e-4, (2, time.size))
for name, field in zip(("reference", "pumped"), np.array([reference, pumped]) + noise, strict=True):
    header = "# synthetic\ntime (ps), field (V)"
    np.savetxt(Path(__file__).with_name(f"{name}.csv"), np.c_[time, field], "%.2f, %.5f", header=header, comments="")
