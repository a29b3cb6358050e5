"""The inverse of a form: deps as a formula in Sigma, by reversion of its series (DLMF 1.10(vii)).

If Σ·(Y₁ + Φ̄) = a·z + b + Σₙ Tₙ(z), where z is deps or the local index and the Tₙ are of higher order, then
z = z₀ − Σₙ Tₙ(z)/a with z₀ = (Σ·(Y₁ + Φ̄) − b)/a, and each pass of that iteration gains an order.
"""

from fractions import Fraction

import sympy as sp

from symoptics._base.errors import InputError
from symoptics._limits.algebra.lambda_series import Series, expand
from symoptics._limits.algebra.laurent import ONE
from symoptics._limits.algebra.simplify import factored
from symoptics._limits.expansion import Expansion
from symoptics._limits.riccati import written
from symoptics._model.branches.root_near import RootNear
from symoptics._model.definitions import unfolded
from symoptics._model.symbols import deps, fresh

_Z, _FIRST = sp.Dummy("z"), sp.Dummy("z_0")


def inverse(form: Expansion) -> sp.Expr:
    """In the form's named quantities."""
    changing = {line.lhs: line.rhs for line in form.named if form.depends_on(line.lhs, deps)}
    terms = [unfolded(term, changing) for term in form.terms]
    roots = [root for root in sp.Tuple(*terms).atoms(RootNear) if root.has(deps)]
    in_z = _Z
    if len(roots) == 1 and not (slope := roots[0].args[0].diff(deps)).has(deps):
        in_z = (_Z**2 - roots[0].args[0].subs(deps, 0)) / slope
        terms = [term.xreplace({roots[0]: _Z}) for term in terms]
    leading, *rest = (term.xreplace({deps: in_z}) for term in terms)
    rational = not any(part.has(_Z) for part in sp.Tuple(leading, *rest).atoms(sp.Function, sp.Integral))
    a = factored(leading.diff(_Z)) if rational else sp.S.Zero
    if a == 0 or a.has(_Z) or not all(term.is_rational_function(_Z) for term in rest):
        raise InputError(
            f"the form {form.regime} has no inverse in closed form: its first term is linear neither in deps nor in "
            "the local index. Derivation.invert solves for deps numerically"
        )
    first = (fresh("Sigma", form.profile.parameters) * form.denominator - leading.subs(_Z, 0)) / a
    orders = [order - form.orders[0] for order in form.orders[1 : len(terms)]]
    limit = max(orders, default=0) + Fraction(1, 1000)
    z = Series([(Fraction(0), Series.term(_FIRST).parts[Fraction(0)])], limit)
    for _ in range(int(limit / min(orders, default=1)) if orders else 0):
        corrections = (
            Series.term(ONE, order) * expand(term / a, {_Z: z}, limit) for order, term in zip(orders, rest, strict=True)
        )
        z = Series((Series.term(_FIRST) - Series.sum(corrections)).parts.items(), limit)
    solved = sp.Add(*(written(part, {_FIRST: first}) for part in z.parts.values()))
    return in_z.xreplace({_Z: solved}) if rest else factored(in_z.xreplace({_Z: solved}))
