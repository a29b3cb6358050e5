"""Time, error and memory of symoptics beside its peers, in one run.

pip install -e '.[benchmark]' && python tests/benchmarks/speed.py
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import flint
import mpmath as mp
import numpy as np
import tmm
from flint_series import coefficients
from scipy.integrate import solve_ivp

import symoptics as so

PROFILES = ("exponential", "saturable", "tpa", "combined")


def points(profile, count):
    """Log-uniform: |nu| and |xi_0| from 0.01 to 3, f_sat from 0.1 to 30, f_tpa from 0.1 to 10."""
    generator = np.random.default_rng(1)

    def spread(low, high):
        return 10 ** generator.uniform(low, high, count)

    kappa = spread(-3, -0.5)
    eps, deps = ((spread(-2, 0.5) / 2 / kappa) ** 2 * np.exp(1j * generator.uniform(0, np.pi, count)) for _ in "ab")
    shapes = {"f_sat": spread(-1, 1.5), "f_tpa": spread(-1, 1)}
    return {"kappa": kappa, "eps": eps, "deps": deps} | {
        name: shapes.get(name) for name in so.derive(profile).parameters
    }


def best_times(jobs, repeats):
    """The jobs take turns, so that all meet the same load."""
    best = [np.inf] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def fresnel(eps, deps, **_):
    index = np.sqrt(eps + deps)
    return (1 - index) / (1 + index)


def against_fresnel():
    print("Cost a point, and as a multiple of NumPy's Fresnel formula on the same arrays")
    models = [(name, {}, {}) for name in (*PROFILES, "exp(-x**2)")] + [("1-exp(-g*u)", {}, {"g": 3.0})]
    models += [("saturable", {"polarization": "p"}, {"beta": 0.7})]
    models += [("saturable", {"film": True}, {"f_sat": 5.0, "thickness": 1.6, "eps_sub": 3.8})]
    for profile, options, fixed in models:
        cells, evaluate = [], so.derive(profile, **options).evaluate
        for count in (200_000, 256):  # the first has the kernel compiled
            inputs = points(profile, count) | fixed
            peer, own = best_times(
                [partial(fresnel, **inputs), partial(evaluate, **inputs)], 300 if count < 1000 else 7
            )
            cells.append(f"{count:,} points: {own / count * 1e9:.0f} ns, {own / peer:.1f}x")
        print(f"  {profile} {options or ''}: {'; '.join(cells)}")


def permittivity(x, eps, deps, f_sat):
    return eps + deps * (1 + f_sat) / (np.exp(x) + f_sat)


def by_slices(kappa, eps, deps, f_sat):
    width = 20 / 1000
    indices = np.sqrt(permittivity(width * (np.arange(1000) + 0.5), eps, deps, f_sat))
    return tmm.coh_tmm("s", [1, *indices, np.sqrt(eps)], [np.inf, *[width] * 1000, np.inf], 0, 2 * np.pi / kappa)["r"]


def by_runge_kutta(kappa, eps, deps, f_sat):
    def riccati(x, Phi):
        return 1j * kappa * (permittivity(x, eps, deps, f_sat) - Phi**2)

    Phi = solve_ivp(riccati, (35, 0), [np.sqrt(eps)], method="DOP853", rtol=1e-12, atol=1e-14).y[0, -1]
    return (1 - Phi) / (1 + Phi)


def by_closed_form(number, hyp2f1, kappa, eps, deps, f_sat):
    kappa, eps, deps, f_sat = map(number, (kappa, eps, deps, f_sat))
    eta, deep = eps**0.5, (eps + deps * (1 + f_sat) / f_sat) ** 0.5
    a, b, c = -1j * kappa * (eta + deep), -1j * kappa * (eta - deep), 1 - 2j * kappa * eta
    Phi = eta - 1j / kappa * f_sat * a * b / c * hyp2f1(a + 1, b + 1, c + 1, -f_sat) / hyp2f1(a, b, c, -f_sat)
    return complex((1 - Phi) / (1 + Phi))


def against_peers(count=32):
    print(f"The saturable profile, {count} points: time a point, and the largest relative error of r")
    inputs = points("saturable", count)
    rows = [dict(zip(inputs, row, strict=True)) for row in zip(*(v.tolist() for v in inputs.values()), strict=True)]
    truth = np.array([coefficients("saturable", "s", **row, n1=1, beta=0)[1] for row in rows])
    flint.ctx.prec = 80
    peers = {
        "tmm, 1,000 slices": by_slices,
        "solve_ivp, DOP853": by_runge_kutta,
        "2F1 in mpmath, 15 digits": partial(by_closed_form, mp.mpmathify, mp.hyp2f1),
        "2F1 in python-flint, 80 bits": partial(by_closed_form, flint.acb, lambda a, b, c, z: z.hypgeom_2f1(a, b, c)),
    }
    jobs = {name: lambda peer=peer: [peer(**row) for row in rows] for name, peer in peers.items()}
    jobs["symoptics"] = lambda: so.derive("saturable").evaluate(**inputs).r
    for name, job in jobs.items():
        (seconds,) = best_times([job], 100 if name == "symoptics" else 2)
        print(f"  {name}: {seconds / count * 1e6:,.1f} us, {np.max(abs(np.array(job()) / truth - 1)):.0e}")


def against_c(count=50_000):
    print(f"The saturable profile on one thread, {count:,} points")
    derivation, inputs, out = so.derive("saturable"), points("saturable", count), np.empty((count, 9))
    arrays = (
        inputs["kappa"],
        inputs["eps"],
        inputs["deps"],
        np.ones(count),
        np.zeros(count),
        inputs["f_sat"] + 0j,
        out,
    )
    arguments = [ctypes.c_size_t(count), *(ctypes.c_void_p(array.ctypes.data) for array in arrays)]
    os.environ["SYMOPTICS_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        derivation.export("c", folder, name="f")
        for index, flags in enumerate((["-O2"], ["-O2", "-DSYMOPTICS_NO_VECTORS"])):
            subprocess.run(
                ["gcc", *flags, "-shared", "-fPIC", "f.c", "-lm", "-o", f"{index}.so"], cwd=folder, check=True
            )
            run = ctypes.CDLL(str(Path(folder, f"{index}.so"))).f_array
            exported, own = best_times([partial(run, *arguments), partial(derivation.evaluate, **inputs)], 9)
            difference = np.max(abs((out[:, 2] + 1j * out[:, 3]) / derivation.evaluate(**inputs).r - 1))
            print(f"  f_array, gcc {' '.join(flags)}: {exported / own:.2f}x evaluate; they differ by {difference:.0e}")
    del os.environ["SYMOPTICS_THREADS"]


def first_answer():
    print(
        "A first spectrum of 256 points in a new process, with an empty cache, over the import of NumPy, Pint and SymPy"
    )
    for profile in ("saturable", "exp(-x**2)"):
        shape = ", f_sat=3" * (profile == "saturable")
        first = (
            f"import numpy, symoptics; symoptics.derive({profile!r}).evaluate(kappa=numpy.linspace(0.01, 0.1, 256), "
        )
        with tempfile.TemporaryDirectory() as folder:
            codes = ("import numpy, pint, sympy", f"{first}eps=12, deps=30j{shape})")
            run = partial(subprocess.run, check=True, env=os.environ | {"SYMOPTICS_CACHE": folder})
            peer, own = best_times([partial(run, [sys.executable, "-c", code]) for code in codes], 2)
        print(f"  {profile}: {own:.1f} s, {own / peer:.1f}x")


def scaling():
    print("The saturable profile: cost a point, and peak memory over that of inputs and results")
    evaluate = so.derive("saturable").evaluate
    for count in (10**5, 10**6, 10**7):
        inputs = points("saturable", count)
        (seconds,) = best_times([partial(evaluate, **inputs)], 2)
        tracemalloc.start()
        evaluate(**inputs)
        given, peak = sum(array.nbytes for array in inputs.values()), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"  {count:,} points: {seconds / count * 1e9:.0f} ns, {(given + peak) / (given + 88 * count):.2f}")
    for nu in (1, 1e2, 1e3, 1e4, 1e6):
        (seconds,) = best_times([partial(evaluate, kappa=np.full(256, nu / 2), eps=1j, deps=0.5j, f_sat=3)], 5)
        print(f"  an absorbing medium with |nu| = {nu:g}: {seconds / 256 * 1e6:.1f} us")


if __name__ == "__main__":
    first_answer()
    against_fresnel()
    against_peers()
    against_c()
    scaling()
