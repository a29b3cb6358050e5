"""Deep saturation: the hypergeometric solution at large argument, by the connection formula (DLMF 15.8.2)."""

from collections.abc import Callable, Iterator

import sympy as sp

from symoptics._exact.solution import Solution
from symoptics._limits.algebra.lambda_series import Irregular, Order, expand_fully
from symoptics._limits.algebra.simplify import factored
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.riccati import NoExpansion, Scaled, much
from symoptics._model.branches.wave_root import WaveRoot
from symoptics._model.definitions import Definitions
from symoptics._model.generic_point import generic_residual
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import eta, kappa, u


def connection_expansion(scaled: Scaled, solution: Solution, terms: int, edge: Step | None = None) -> Expansion:
    """The two solutions at infinity are the waves that cross a uniform slab, one each way.

    With the step `edge`, the solution is that of the slab's edge, which is right for the first order alone.
    """
    function, envelope_factor, rate = _large_argument(scaled, solution)
    names = scaled.names
    size = -function.argument.subs(u, 1)
    gap = sp.expand((function.ap[0] - function.ap[1]) / 2)
    mean, lower = (sp.expand(e).xreplace(_values(solution)) for e in (sum(function.ap) / 2, function.bq[0]))
    # The sign of the gap is free, as ₂F₁ is symmetric; the wave root makes `echo` the weaker wave.
    square = factored(sp.expand((gap.xreplace(_values(solution)) * rate / (sp.I * kappa)) ** 2 - eta**2))
    index = names.define("n_sat", WaveRoot(eta**2 + square))
    a = names.define("a_1", mean - sp.I * kappa * index / rate)
    excess = square / (index + eta)  # index − η, without the subtraction
    b = names.define("a_2", sp.expand(mean + sp.I * kappa * eta / rate) + sp.I * kappa * excess / rate)
    c = names.define("c", lower)
    thickness = names.define("L", sp.log(size) / rate)

    def weight(first: sp.Expr, second: sp.Expr) -> sp.Expr:
        return sp.gamma(c) * sp.gamma(second - first) / (sp.gamma(second) * sp.gamma(c - first))

    # b = mean + iκn/rate has the wave exp(+iκnx), which travels inwards.
    reflection = names.define("r_edge", weight(a, b) / weight(b, a))
    echo = names.define("rho", reflection * sp.exp(2 * sp.I * kappa * index * thickness))
    order = -expand_fully(size, scaled.shape_values, scaled.unit).lead
    count = terms + 2
    waves = [_series_at_infinity(names, *pair, c, letter, count) for pair, letter in (((b, a), "B"), ((a, b), "A"))]

    # With z = size·u**rate, the wave is a sum of powers z**-(e + k), whose slopes are rate·(e + k) times them.
    # Dividing one series by the other gives Phi in powers of 1/size.
    sums = [1 + echo, *(inward + echo * outward for inward, outward in list(zip(*waves, strict=True))[1:])]
    ratios = [names.define("Phi_0", index * (1 - echo) / (1 + echo))]
    for k in range(1, count):
        slope = index * (waves[0][k] - echo * waves[1][k]) - sp.I * k * rate * sums[k] / kappa
        known = sp.Add(*(ratios[k - j] * sums[j] for j in range(1, k + 1)))
        ratios.append(names.define(f"Phi_{k}", (slope - known) / sums[0]))
    # The rest of U is elementary. Its slope and the mean exponent cancel at leading order, and are kept whole.
    rest = envelope_factor.xreplace(_values(solution))
    offset = factored(sp.expand((-u * sp.log(rest).diff(u)).subs(u, 1) + rate * mean) / (sp.I * kappa))
    parts = {k * order: ratio / size**k for k, ratio in enumerate(ratios)}
    parts[0 * order] = index * (1 - echo) / (1 + echo) + offset - eta
    stable = (excess - (index + eta) * echo) / (1 + echo) + offset

    kept = sp.Add(*(part / size**k for k, part in enumerate(sums[:terms])))
    surface_U = rest.subs(u, 1) * weight(b, a) * sp.exp(-b * rate * thickness) * kept
    conditions = [
        much(
            size,
            ">",
            a * b / (1 + a - b),
            "the slab is uniform near the surface",
        ),
        Condition(sp.Ge(sp.im(index, evaluate=False), 0, evaluate=False), "the wave does not grow across the slab"),
    ]
    step = _step(scaled, (a, b, c), weight, (index, thickness, reflection, echo), waves)
    if edge is not None:
        parts = dict(list(parts.items())[:1])
    return scaled.expansion(
        parts, terms, conditions, [step] if edge is None else [edge, step], surface_U=surface_U, stable_first=stable
    )


def _values(solution: Solution) -> dict[sp.Symbol, sp.Expr]:
    values: dict[sp.Symbol, sp.Expr] = {}
    for name, value in solution.definitions.items():
        values[name] = value.xreplace(values)
    return values


def _large_argument(scaled: Scaled, solution: Solution) -> tuple[sp.hyper, sp.Expr, sp.Expr]:
    """The ₂F₁ of the forward wave, the factor beside it, and the rate of its argument's decay with depth."""
    whole = "the whole wave equation survives at leading order"
    functions = [call for call in solution.U.atoms(sp.hyper) if len(call.ap) == 2 and len(call.bq) == 1]
    if solution.family != "hypergeometric" or len(functions) != 1 or solution.profile.rational is None:
        raise NoExpansion(
            scaled.scaling,
            f"{whole}, and only a hypergeometric solution has a connection formula, not this {solution.family} one",
        )
    values, rate = _values(solution), solution.profile.rational.rate
    function = functions[0].func(functions[0].ap, functions[0].bq, functions[0].argument.xreplace(values))

    def order(formula: sp.Expr) -> Order:
        return scaled.in_shape_parameters(formula.xreplace(values), scaled.unit).lead

    size = function.argument.subs(u, 1)
    if sp.cancel(function.argument / (size * u**rate)) != 1 or rate.has(*scaled.shape_values) or order(size) >= 0:
        raise NoExpansion(scaled.scaling, f"{whole}, and the argument of its solution ₂F₁ does not grow")
    try:
        bounded = all(order(parameter) >= 0 for parameter in (*function.ap, *function.bq))
    except Irregular:
        bounded = False
    if not bounded:
        raise NoExpansion(scaled.scaling, "the parameters of the solution ₂F₁ grow along with its argument")
    return function, solution.U / functions[0], rate


def _series_at_infinity(
    names: Definitions, first: sp.Expr, second: sp.Expr, c: sp.Expr, letter: str, count: int
) -> list[sp.Expr]:
    """The coefficients of ₂F₁(first, first − c + 1; first − second + 1; −1/z) in powers of 1/z."""
    coefficients = [sp.S.One]
    for k in range(1, count):
        ratio = -(first + k - 1) * (first - c + k) / (first - second + k) / k
        coefficients.append(names.define(f"{letter}_{k}", coefficients[-1] * ratio))
    return coefficients


def _step(
    scaled: Scaled,
    parameters: tuple[sp.Expr, ...],
    weight: Callable[[sp.Expr, sp.Expr], sp.Expr],
    slab: tuple[sp.Expr, ...],
    waves: list[list[sp.Expr]],
) -> Step:
    (a, b, c), z = parameters, scaled.names.symbol("z")
    definitions = scaled.names

    def wave(first: sp.Expr, second: sp.Expr) -> sp.Expr:
        return weight(first, second) * z**-first * sp.hyper((first, first - c + 1), (first - second + 1,), -1 / z)

    def residuals(formula: sp.Eq, *slab_lines: sp.Eq) -> Iterator[sp.Expr]:
        yield generic_residual(formula.lhs - formula.rhs)
        shown = rules(*slab_lines)
        yield generic_residual(shown[slab[2]] * weight(b, a) - weight(a, b))
        yield generic_residual(shown[slab[3]] - slab[2] * sp.exp(2 * sp.I * kappa * slab[0] * slab[1]))
        for exponent, coefficients in zip((b, a), waves, strict=True):
            for k in range(1, len(coefficients)):
                # The hypergeometric equation, θ(θ + c − 1)F + z(θ + a)(θ + b)F = 0, at one power of z.
                before, here = -exponent - k + 1, -exponent - k
                ratio = definitions[coefficients[k]] / coefficients[k - 1]
                yield sp.cancel(before * (before + c - 1) + ratio * (here + a) * (here + b))

    return Step(
        "Connection formula",
        "The forward wave is a hypergeometric function whose argument is large near the surface. The connection "
        "formula (DLMF 15.8.2) splits it there into two waves that cross a uniform slab of index {0} and thickness "
        "{1}, in units of the pump attenuation length. The diffuse edge of the slab reflects with the amplitude {2}, "
        "and {3} is the echo that returns to the surface. The two series in the inverse argument give the corrections.",
        (
            equation(sp.hyper((a, b), (c,), -z), wave(a, b) + wave(b, a)),
            *(equation(name, definitions[name]) for name in slab),
        ),
        inline=slab,
        check="the formula at a generic point, and each series put back into the hypergeometric equation",
        residuals_of=residuals,
    )
