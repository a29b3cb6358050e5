"""Is `error` ever smaller than the true error? Seeded, log-uniform points over the whole tested domain.

    python tests/benchmarks/sweep.py [POINTS] [FILE]

The references take about six minutes of one core; FILE keeps them for the next run.
"""

import cmath
import json
import math
import random
import sys
from pathlib import Path

import numpy as np
from flint_series import coefficients

import symoptics as so
from symoptics._numerics.evaluator import Evaluator
from symoptics._numerics.jit.batch import ENTRY_POINTS
from symoptics._numerics.kernel.build import describe

MODELS = [(name, polarization) for name in ("exponential", "saturable", "tpa", "combined") for polarization in "sp"]


def draw(seed):
    generator = random.Random(seed)
    profile, polarization = MODELS[seed % len(MODELS)]

    def spread(low, high):
        return 10 ** generator.uniform(low, high)

    def permittivity(low, high):
        size, sign, kind = spread(low, high), generator.choice((1, -1)), generator.random()
        if kind < 0.4:
            return complex(sign * size, 0 if kind < 0.15 else size * spread(-10, -1))
        return cmath.rect(size, generator.uniform(0, math.pi) if kind < 0.9 else -generator.uniform(0, 1.5))

    def ratio(high):
        kind = generator.random()
        if kind < 0.25:
            return -1 + spread(-3, 0) if kind < 0.1 else cmath.rect(spread(-3, 3), generator.uniform(-3, 3))
        return spread(-6, high)

    for _ in range(1000):
        kappa, eps, deps = (
            spread(-9, 3) if generator.random() < 0.4 else spread(-3, 2),
            permittivity(-4, 8),
            permittivity(-13, 9),
        )
        n1, kind = generator.choice((1.0, generator.uniform(1, 4))), generator.random()
        beta = n1 * (0 if kind < 0.15 else 1 - spread(-10, -2) if kind < 0.25 else generator.random())
        if kind > 0.9:  # the critical angle, and Brewster's
            eps = (beta**2 if kind > 0.95 else (n1 * beta) ** 2 / (n1**2 - beta**2)) + permittivity(-16, -2)
        if generator.random() < 0.15:  # the permittivity passes near zero
            deps = -eps * (1 + permittivity(-6, 1))
        point = {"kappa": kappa, "eps": eps, "deps": deps, "n1": n1, "beta": beta}
        point |= {"f_sat": ratio(7)} if profile in ("saturable", "combined") else {}
        point |= {"f_tpa": ratio(4)} if profile in ("tpa", "combined") else {}
        if profile == "combined" and generator.random() < 0.15:  # the two poles merge
            point["f_sat"] = 4 * point["f_tpa"] * (1 + generator.choice((0, spread(-14, -2))))
        f_sat, f_tpa = point.get("f_sat", 0), point.get("f_tpa", 0)
        poles = np.roots([f_tpa**2, (1 + f_tpa) * (f_sat - 2 * f_tpa), (1 + f_tpa) ** 2])
        regular = not any(0 <= pole.real <= 1 and abs(pole.imag) < 1e-6 * pole.real for pole in poles)
        gain = -kappa * min(0, cmath.sqrt(eps - beta**2).imag) if eps.real > beta**2 else 0
        if regular and 2 * kappa * max(abs(eps), abs(deps), beta**2) ** 0.5 < 3000 and gain < 3:
            return profile, polarization, point
    raise ArithmeticError("no legal point was drawn")


def references(count, file):
    known = file.read_text().splitlines() if file and file.exists() else []
    for seed in range(count):
        if seed < len(known):
            yield [complex(*pair) for pair in json.loads(known[seed])]
            continue
        profile, polarization, point = draw(seed)
        values = coefficients(profile, polarization, **point)
        if file:
            with file.open("a") as stream:
                print(json.dumps([(value.real, value.imag) for value in values]), file=stream)
        yield values


def is_passive(eps, deps, f_sat=0, f_tpa=0, **_):
    u = np.concatenate([[0], np.geomspace(1e-12, 1, 400), 1 - np.geomspace(1e-9, 0.5, 400)])
    saturation = f_sat * (1 + f_tpa)
    return np.all((eps + deps * (1 + saturation) * u / ((1 + f_tpa * (1 - u)) ** 2 + saturation * u)).imag >= 0)


def errors_at(evaluators, case):
    """The true errors of Sigma, r and t_far, and the estimate."""
    (profile, polarization, point), truth = case
    found = evaluators[profile, polarization].quietly(point)
    pairs = zip((found.Sigma, found.r, found.t_far), truth, strict=True)
    with np.errstate(all="ignore"):
        return [*(abs(value / exact - 1) if 1e-300 < abs(exact) < 1e300 else 0 for value, exact in pairs), found.error]


def report(title, evaluators, cases):
    table = np.array([errors_at(evaluators, case) for case in cases])
    passive = np.array([is_passive(**point) for (_, _, point), _ in cases])
    for kind, rows in (("passive", table[passive]), ("with gain somewhere", table[~passive])):
        solved = rows[np.isfinite(rows[:, 3])]
        ratios = solved[:, 0] / solved[:, 3]
        print(f"{title}, {kind}: {len(rows)} points, {len(rows) - len(solved)} flagged")
        print(f"  true error of Sigma over its estimate: median {np.median(ratios):.2f}, most {max(ratios):.2f}")
        for name, column in zip(("Sigma", "r", "t_far", "error"), solved.T, strict=True):
            quantiles = ", ".join(f"{value:.1e}" for value in np.quantile(column, (0.5, 0.99, 1)))
            print(f"  {name}: median, 99th percentile, most = {quantiles}; {np.sum(column > 1e-10)} over 1e-10")
    understated = table[:, 0] > table[:, 3]
    for seed in np.flatnonzero(understated | (passive & ~(table[:, :3].max(axis=1) < 1e-10))):
        print(
            f"  seed {seed}: errors, estimate {' '.join(f'{value:.1e}' for value in table[seed])} at {cases[seed][0]}"
        )
    return not understated.any()


def main(count="10000", file=None):
    cases = list(zip(map(draw, range(int(count))), references(int(count), file and Path(file)), strict=True))
    honest = True
    for title, general in (("the kernel for rational shapes", False), ("the kernel for any formula", True)):
        profiles = {name: so.derive(name)._profile for name, _ in MODELS}
        evaluators = {
            (name, pol): Evaluator(profiles[name], pol, describe(profiles[name], pol, general, False, ENTRY_POINTS))
            for name, pol in MODELS
        }
        honest &= report(title, evaluators, cases)
    return not honest


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
