"""Synthetic measurements. Run this file to write those in docs/examples again."""

from pathlib import Path

import numpy as np

import symoptics as so

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
SAMPLE = {"pump_depth": "300 nm", "eps_background": 4}
F_SAT = 1.5
FLUENCES = (0.4, 1, 2.5, 6, 15)
NOISE = 5e-4


def sigma(frequency):
    return 60 / (1 - 1j * frequency / 2)


def chi_F(frequency):
    return 80 / (1 - 1j * frequency / 0.8)


def table(profile="saturable", fluences=FLUENCES, count=8, *, measured="r", sample=SAMPLE, **scales):
    """Noise-free columns. The scales are F_sat and F_TPA in mJ/cm²."""
    d = so.derive(profile) if isinstance(profile, str) else profile
    fluence, frequency = (a.ravel() for a in np.meshgrid(fluences, np.linspace(0.5, 2.4, count), indexing="ij"))
    inputs = so.from_lab(
        **sample,
        **{name: (value, "mJ/cm^2") for name, value in scales.items()},
        frequency=(frequency, "THz"),
        sigma=(sigma(frequency), "S/cm"),
        chi_F=(chi_F(frequency), "(S/cm)/(mJ/cm^2)"),
        F=(fluence, "mJ/cm^2"),
        profile=d,
    )
    pumped, unpumped = d.evaluate(**inputs), d.evaluate(**inputs | {"deps": 0})
    return {
        "fluence (mJ/cm^2)": fluence,
        "frequency (THz)": frequency,
        "sigma (S/cm)": sigma(frequency),
        f"{measured}_ratio": pumped.r / unpumped.r if measured == "r" else pumped.t_far / unpumped.t_far,
    }


def noisy(columns, seed, noise=NOISE):
    name = next(name for name in columns if name.endswith("_ratio"))
    # RandomState, since NumPy promises never to change its stream.
    real, imaginary = np.random.RandomState(seed).normal(0, noise, (2, len(columns[name])))
    return columns | {name: columns[name] + real + 1j * imaginary, "uncertainty": noise + 0 * real}


def example_files():
    def text(fluences, seed):
        fluence, frequency, medium, ratio, uncertainty = noisy(
            table("saturable", fluences, 20, F_sat=F_SAT), seed
        ).values()
        rows = zip(fluence, frequency, medium, ratio, uncertainty, strict=True)
        lines = [
            "fluence (mJ/cm^2),frequency (THz),sigma_re (S/cm),sigma_im (S/cm),r_ratio_re,r_ratio_im,uncertainty",
            *(f"{F:g},{f:.1f},{s.real:.3f},{s.imag:.3f},{r.real:.5f},{r.imag:.5f},{u:g}" for F, f, s, r, u in rows),
        ]
        series = len(fluences) > 1
        return (
            "# Synthetic data, with Gaussian noise: a Drude conductor with a saturable photoconductivity profile\n"
            f"# Pump depth {SAMPLE['pump_depth']}; background permittivity {SAMPLE['eps_background']}; "
            f"F_sat = {F_SAT} mJ/cm^2{'' if series else f'; F = {fluences[0]} mJ/cm^2'}\n"
        ) + "".join((line if series else line.partition(",")[2]) + "\n" for line in lines)

    return {"spectrum.csv": text(FLUENCES[-1:], 1), "fluence_series.csv": text(FLUENCES, 2)}


if __name__ == "__main__":
    for name, content in example_files().items():
        (EXAMPLES / name).write_text(content, newline="\n")
