"""How often `invert` returns a wrong root without a flag, and how often it flags a right one. The data are synthetic.

python tests/benchmarks/roots.py [SPECTRA]
"""

import sys
import warnings

import numpy as np

import symoptics as so

# The band in THz, the index, and the ranges of the pump depth in µm and of the surface conductivity in S/cm.
KINDS = {
    "ordinary THz": ((0.3, 3), 3.6 + 0.01j, (0.05, 3), (0.1, 1e3)),
    "thick THz": ((0.3, 3), 3.42, (10, 500), (0.1, 30)),
    "near infrared": ((190, 370), 3.5 + 0.005j, (0.1, 10), (10, 3e4)),
}


def count(kind, spectra, measured="t", points=30, film=False, seed=0):
    """The shares of the points that are wrong, wrong with no flag, and right but flagged as ambiguous."""
    band, index, depths, sizes = KINDS[kind]
    rng, frequency, totals = np.random.default_rng(seed), np.linspace(*band, points), np.zeros(3)
    for _ in range(spectra):
        depth, size, rate = (np.exp(rng.uniform(*np.log(ends))) for ends in (depths, sizes, (0.5, 20)))
        d = so.derive("saturable", film=film)
        sample = {"pump_depth": (depth, "um"), "index": index} | ({"thickness": (1.5 * depth, "um")} if film else {})
        sigma, f_sat = size / (1 - 1j * frequency / rate), 10 ** rng.uniform(-1, 1)
        exact = d.evaluate(
            **so.from_lab(frequency=(frequency, "THz"), delta_sigma=(sigma, "S/cm"), **sample), f_sat=f_sat
        )
        table = {"f (THz)": frequency, f"{measured}_ratio": 1 + getattr(exact, f"d{measured}_over_{measured}")}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", so.SymopticsWarning)
            found = d.invert(so.read_measurement(table, **sample), f_sat=f_sat)
        wrong = ~(abs(found.delta_sigma / sigma - 1) < 1e-3)
        doubted = np.array(["ambiguous" in flags for flags in found.flags])
        totals += [wrong.sum(), (wrong & (found.flags == "")).sum(), (doubted & ~wrong).sum()]
    return totals / (spectra * points)


if __name__ == "__main__":
    print(f"{'':34}   wrong  unflagged  right, but ambiguous")
    for kind in KINDS:
        for label, options in {
            "t": {},
            "t, lone points": {"points": 2},
            "t, film": {"film": True},
            "r": {"measured": "r"},
            "r, film": {"measured": "r", "film": True},
        }.items():
            shares = count(kind, int(sys.argv[1]) if sys.argv[1:] else 100, **options)
            print(f"{kind + ', ' + label:34}", *(f"{share:8.2%}" for share in shares), flush=True)
