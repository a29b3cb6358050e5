"""A limit of a limit: the formulas of a form, expanded in a second scaling. An order may be a polynomial in ln λ."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import mpmath as mp
import sympy as sp

from symoptics._limits.algebra.lambda_series import Irregular, Order, expand_fully
from symoptics._limits.algebra.laurent import TooLarge
from symoptics._limits.expansion import Condition, Expansion
from symoptics._limits.regimes import Scaling
from symoptics._limits.riccati import NoExpansion, Scaled, much, with_result, written
from symoptics._model.definitions import tidy, unfolded
from symoptics._model.profiles.validation import singular_bases
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, eps, eta, kappa
from symoptics._numerics.formulas.precise import formula_value
from symoptics._numerics.formulas.rounding_bounds import BRANCHES

_TRIAL_SCALE = 2.0**-120  # the value of λ at which the expansion is checked; it outweighs any power of ln λ
_MAX_STATED = 12  # operations in a condition; a longer one tells a reader nothing
_SLACK = 0.4  # of one order


def limit_of(parent: Expansion, scaling: Scaling, terms: int, below: Order | None = None) -> Expansion:
    """With `below`, the result is a limit of the exact solution, from which the parent departs at that order."""
    scaled = Scaled(parent.profile, parent.polarization, scaling)
    values = {name: scaled.values[name] for name in (kappa, eps, deps, eta) if scaled.order[name]} | scaled.shape_values
    # Names that the scaling leaves alone stay as they are.
    changed = {line.lhs: line.rhs for line in parent.named if parent.depends_on(line.lhs, *values)}
    total = unfolded(sp.Add(*parent.terms), changed)
    if not total.has(*values):
        raise NoExpansion(scaling, "this form does not depend on what is scaled")
    if any(integral.has(*values) for integral in total.atoms(sp.Integral)):
        raise NoExpansion(scaling, "it would have to be expanded under an integral that has no closed form")
    try:
        found = scaled.orders(lambda span: expand_fully(total, values, span), terms, spare=1)
    except Irregular as error:
        raise NoExpansion(scaling, f"powers of the small parameter cannot describe {error}") from None
    found = {order: part for order, part in found.items() if below is None or order < below}
    if len(found) < terms:
        raise NoExpansion(scaling, f"past {len(found)} terms, the narrow layer and its tail scatter the wave in turn")
    orders, parts = tuple(found), tuple(written(part) for part in found.values())
    accuracy = scaled.first_omitted(orders, terms)
    sizes = (
        much(name, "<" if scaled.order[name] > 0 else ">", 1, "against the other inputs")
        for name in (kappa, eps, deps)
        if scaled.order[name]
    )
    last = parent.steps[-1].equations[0]
    earlier = replace(parent.steps[-1], title="First limit", equations=(last,), residuals_of=None)
    form = replace(
        parent,
        scaling=scaling,
        terms=parts[:terms],
        omitted=parts[terms:],
        orders=orders,
        conditions=(*parent.conditions, *sizes, *scaled.parameter_conditions(), *_assumed(total, values, scaled.unit)),
        steps=(*parent.steps[:-1], earlier, scaled.scaling_step()),
        surface_U=_surface_U(parent, changed, values, accuracy - min(orders[0], 0), scaled.unit),
        stable_first=None,
        parent=parent if below is None else None,
        name=None,
    )
    step = _step(form, last.lhs, total, accuracy - _SLACK * scaled.unit)
    return with_result(replace(form, steps=(*form.steps, step)), sp.Add(*form.terms))


def _assumed(total: sp.Expr, values: dict, unit: Order) -> Iterator[Condition]:
    """A scaled input must outweigh what stands beside it in a function or a divisor, as in ln(1 + f·exp(−ℓ))."""
    calls = [call for call in total.atoms(sp.Function) if not isinstance(call, BRANCHES)]
    # The argument of a function stands beside 1, unless it is a sum already.
    sums = [z if z.is_Add else 1 + z for z in (call.args[-1] for call in calls)] + singular_bases(total)
    ratios = set()
    for terms in (part.args for part in sums if part.is_Add and part.has(*values)):
        with suppress(Irregular, TooLarge):
            leads = [expand_fully(term, values, unit).lead for term in terms]
            large = sp.Add(*(term for term, lead in zip(terms, leads, strict=True) if lead == min(leads)))
            ratio = tidy((sp.Add(*terms) - large) / large).as_coeff_Mul()[1]
            if ratio.free_symbols - set(values) and sp.count_ops(ratio) <= _MAX_STATED:
                ratios.add(ratio)
    for ratio in sp.ordered(ratios):
        inverted = not sp.numer(ratio).has(*values)
        yield much(1 / ratio if inverted else ratio, ">" if inverted else "<", 1, "the form is expanded in this too")


def _surface_U(parent: Expansion, changed: dict, values: dict, accuracy: Order, unit: Order) -> sp.Expr | None:
    """With the orders that matter as much as those of Sigma; None if it has no expansion."""
    if parent.surface_U is None or not (whole := unfolded(parent.surface_U, changed)).has(*values):
        return parent.surface_U
    is_exponential = isinstance(whole, sp.exp)
    formula = whole.args[0] if is_exponential else whole
    try:
        lead = expand_fully(formula, values, unit).lead
        series = expand_fully(formula, values, max(accuracy - lead, unit))
    except (Irregular, TooLarge):
        return None
    kept = sp.Add(*(written(part) for order, part in series.parts.items() if order < accuracy))
    return sp.exp(kept) if is_exponential else kept or None


def _step(form: Expansion, Sigma: sp.Symbol, total: sp.Expr, accuracy: Order) -> Step:
    def residuals(shown: sp.Eq) -> Iterator[sp.Expr]:
        rest = form.unfold(shown.rhs * form.denominator - total)
        if rest.atoms(sp.Integral, sp.Subs, sp.core.function.AppliedUndef):  # they are constants here
            rest = rest.xreplace(
                {
                    part: sp.Rational(3 + k, 7)
                    for k, part in enumerate(rest.atoms(sp.Integral, sp.Subs, sp.core.function.AppliedUndef))
                }
            )
        names = sorted({*map(str, rest.free_symbols), "eps", "beta", "n1"} - {"eta", "eta1"})
        point = {name: mp.mpf(0.4 + 0.07 * k) for k, name in enumerate(names)} | {
            "n1": mp.mpf(2),
            "eps": mp.mpc(3, 1),
            "deps": mp.mpc(1, 2),
        }
        point |= {
            name: point[name] * _TRIAL_SCALE ** mp.mpf(float(power)) for name, power in form.scaling if name in point
        }
        gap = abs(formula_value(rest, point, 5)) / mp.mpf(_TRIAL_SCALE) ** float(accuracy)
        yield sp.S.Zero if gap < 1 else sp.Float(gap, 3)

    return Step(
        "Second limit",
        "Each function of the first form is expanded in this scaling. A logarithm counts as being of order 1.",
        (equation(Sigma, form.Sigma),),
        check="the first form less this one, as far as the orders that are kept, at a generic point",
        residuals_of=residuals,
    )
