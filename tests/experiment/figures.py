"""Print the measured figures of docs/measured-data.md. It is not a test, and takes a few minutes."""

import time
import timeit
import warnings

import numpy as np
from synthetic import F_SAT, SAMPLE, chi_F, noisy, table

import symoptics as so
from symoptics._experiment.lab.presets import TABLE_I

FITS = 1000
SCALES = {
    "exponential": {},
    "saturable": {"F_sat": F_SAT},
    "tpa": {"F_TPA": 5},
    "combined": {"F_sat": F_SAT, "F_TPA": 5},
}


def misreading():
    for preset in TABLE_I:
        inputs = so.from_lab(preset=preset)
        r = so.derive("saturable").evaluate(**inputs, f_sat=10).r
        deps = inputs.pop("deps")
        with warnings.catch_warnings(action="ignore"):
            print(f"{preset}: too large by {abs(so.derive('exponential').invert(r=r, **inputs).deps / deps):.2f}")


def timing():
    def best(job, *arguments, **keywords):
        times = timeit.repeat(lambda: job(*arguments, **keywords), timer=time.process_time, number=1, repeat=10)
        return f"{1e3 * min(times):.1f} ms"

    for profile, scales in SCALES.items():
        m = so.read_measurement(noisy(table(profile, [15], 256, **scales), 0), **SAMPLE)
        shape = {name.lower(): 15 / value for name, value in scales.items()}
        print(f"invert 256 points, {profile}: {best(so.derive(profile).invert, m, **shape)}")
    m = so.read_measurement(noisy(table(count=20, F_sat=F_SAT), 0), **SAMPLE)
    print(f"fit 100 rows, saturable: {best(so.fit, 'saturable', m)}")


def coverage():
    def report(name, scores):
        one, two = (np.mean(np.abs(scores) < bars) for bars in (1, 2))
        print(f"{name}: {one:.1%} within one error bar, {two:.1%} within two")

    m = so.read_measurement(noisy(table(fluences=[15], count=20_000, F_sat=F_SAT), 0), **SAMPLE)
    found = so.derive("saturable").invert(m, f_sat=10)
    report(
        "delta_sigma", ((found.delta_sigma - chi_F(m.frequency) * 15 / 11) / found.delta_sigma_uncertainty).view(float)
    )
    exact = table(count=20, F_sat=F_SAT)
    fits = [so.fit("saturable", so.read_measurement(noisy(exact, seed), **SAMPLE)) for seed in range(FITS)]
    report("F_sat", [(fit.F_sat.value - F_SAT) / fit.F_sat.stderr for fit in fits])
    report("chi_F", [(fit.chi_F - chi_F(fit.frequency)).view(float) / fit.chi_F_stderr.view(float) for fit in fits])


if __name__ == "__main__":
    misreading()
    timing()
    coverage()
