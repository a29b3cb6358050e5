"""The envelope's equation with polynomial coefficients, y·A w″ + B w′ + C w = 0, and its series (DLMF 2.7)."""

from functools import cache

import mpmath as mp
import sympy as sp

from symoptics._exact.mpmath_eval import number, polynomial
from symoptics._exact.reduction.classify import census
from symoptics._exact.reduction.envelope import Envelope, coefficients
from symoptics._exact.residuals import Sums, Values
from symoptics._model.definitions import Definitions, tidy
from symoptics._model.maxwell import System, local_eps
from symoptics._model.profiles.rational import RationalShape
from symoptics._model.profiles.rational import y as hidden_y
from symoptics._model.steps import Step, equation, rules
from symoptics._model.symbols import deps, eps, u

_MAX_WRITTEN = 70  # operations in A, B and C, beyond which the recurrence is left in terms of their coefficients
_y, _h, _k, _T, _D, _dT, _dD = sp.symbols("y h k T D dT dD", cls=sp.Dummy)

Polynomials = tuple[sp.Expr, sp.Expr, sp.Expr]


@cache
def _cleared(A: sp.Expr) -> Polynomials:
    """A, B and C of y·A w'' + B w' + C w = 0 for the shape y·T/D, with T and D left open."""
    shape = _y * _T / _D
    A = A.subs(local_eps, eps + deps * shape)
    gradient = sp.factor((A.diff(_y) + A.diff(_T) * _dT + A.diff(_D) * _dD) / A)
    P, Q = coefficients(_y, _h, _k**2 * deps * shape, gradient)
    lead = sp.factor(sp.lcm(sp.denom(gradient), _D))
    first, zeroth = (sp.Add(*(sp.factor(term * _y * lead) for term in sp.Add.make_args(side))) for side in (P, Q))
    return lead, first, zeroth


def polynomials(shape: RationalShape, system: System, envelope: Envelope) -> Polynomials:
    """A, B and C in the envelope's variable. They are not expanded, so their size is that of the shape."""
    T, D = (side.xreplace({hidden_y: envelope.y}) for side in (shape.top / hidden_y, shape.bottom))
    return _filled(system, envelope, T, D)


def _filled(system: System, envelope: Envelope, T: sp.Expr, D: sp.Expr) -> Polynomials:
    y = envelope.y
    values = {_y: y, _h: envelope.h, _k: envelope.k, _T: T, _D: D, _dT: T.diff(y), _dD: D.diff(y)}
    A, B, C = (part.xreplace(values) for part in _cleared(system.A))
    return A, B, C


def derive_series(shape: RationalShape, system: System, envelope: Envelope, definitions: Definitions) -> None:
    y, w = envelope.y, envelope.w
    T, D, A, B, C = (sp.Function(definitions.symbol(name).name)(y) for name in "TDABC")
    sides = [side.xreplace({hidden_y: y}) for side in (shape.top / hidden_y, shape.bottom)]

    def sums(values: Values, *shown: sp.Eq) -> Sums:
        factors = rules(*shown[:2])
        factors |= {name.diff(y): formula.diff(y) for name, formula in factors.items()}
        written = shown[-1].xreplace({line.lhs: line.rhs.xreplace(factors) for line in shown[2:-1]})
        return envelope.checks.transformed(values, envelope.carrier * w, u**envelope.rate, written, w)

    definitions.steps.append(
        Step(
            "Singular points",
            _describe(shape, system.polarization) + " No standard equation of Bessel, Riemann or Heun has this pattern "
            "in this variable. With {2}, the equation has polynomial coefficients.",
            (
                *(equation(*pair) for pair in zip((T, D), sides, strict=True)),
                *(equation(*pair) for pair in zip((A, B, C), _filled(system, envelope, T, D), strict=True)),
                equation(y * A * w.diff(y, 2) + B * w.diff(y) + C * w, sp.S.Zero),
            ),
            inline=(equation(y, sp.S.Zero), 2 * envelope.h, equation(sp.Function("s")(y), y * T / D)),
            check="the polynomial equation less the wave equation, at a generic point",
            residuals_of=envelope.checks.of(sums),
        )
    )
    definitions.steps.append(_recurrence(polynomials(shape, system, envelope), (A, B, C), envelope, definitions))


def _describe(shape: RationalShape, polarization: str) -> str:
    found = census(shape, polarization)
    regular = sum(order <= 2 for order in found.poles)
    kinds = [
        (regular, "regular singular point{} where the shape has a pole"),
        (len(found.poles) - regular, "irregular singular point{} where the shape has a pole above the second order"),
        (found.zeros, "regular singular point{} where the permittivity vanishes"),
    ]
    listed = "".join(f"{count} {kind.format('s' * (count > 1))}, " for count, kind in kinds if count)
    infinity = "an irregular" if found.growth > 0 else "a regular"
    return (
        "The point {0} is a regular singular point, with the exponents 0 and {1}. "
        f"Beside it the equation has {listed}{'and ' * bool(listed)}{infinity} singular point at infinity."
    )


def _weight(m: sp.Expr, A_j: sp.Expr, B_j: sp.Expr, C_before: sp.Expr) -> sp.Expr:
    """The equation turns y^m into the sum over j of this weight times y^(m + j − 1)."""
    return m * (m - 1) * A_j + m * B_j + C_before


def _recurrence(parts: Polynomials, names: Polynomials, envelope: Envelope, definitions: Definitions) -> Step:
    y = envelope.y
    n, j = definitions.symbol("n"), definitions.symbol("j")
    c = sp.IndexedBase(definitions.symbol("c"))
    A, B, C = (sp.IndexedBase(name.func.__name__) for name in names)
    weight = _weight(n - j, A[j], B[j], C[j - 1])
    equations = [equation(sp.Sum(weight * c[n - j], (j, 0, n)), sp.S.Zero)]
    if sum(map(sp.count_ops, parts)) <= _MAX_WRITTEN and _degree(sp.Add(*parts), y) <= 6:
        written = _written_out(parts, y, n)
        if sum(map(sp.count_ops, written)) <= _MAX_WRITTEN:
            equations.append(equation(sp.Add(*(term * c[n - back] for back, term in enumerate(written))), sp.S.Zero))

    def sums(values: Values, series: sp.Eq, *recurrences: sp.Eq) -> Sums:
        """Each recurrence is the coefficient of y^(n − 1) when the displayed series is put into the equation."""
        tables = [polynomial(part, y, values) for part in parts]
        order = max(map(len, tables)) + 1
        entries = {
            name[k]: table[k] if 0 <= k < len(table) else 0
            for name, table in zip((A, B, C), tables, strict=True)
            for k in range(-1, order + 1)
        }
        known = values | entries | {c[k]: 1 + k * k / mp.mpf(7) for k in range(-order, order + 1)}
        terms = (series.rhs.function.subs(n, k) for k in range(order + 1))
        w = polynomial(sp.Add(*terms), y, known)
        applied = [
            w[k] * (k * (k - 1) * known[A[order - k]] + k * known[B[order - k]] + known[C[order - k - 1]])
            for k in range(order + 1)
        ]
        return [[*applied, -number((shown.lhs - shown.rhs).subs(n, order).doit(), known)] for shown in recurrences]

    return Step(
        "Forward wave",
        "The forward wave has the exponent 0, so its envelope is a power series with {0}. If {1}, {2} and {3} are the "
        "coefficients of {4} in the three polynomials, each term follows from earlier ones. The series converges up to "
        "the nearest singular point, and Taylor steps continue it to the surface.",
        tuple(equations),
        substitution=(equation(envelope.w, sp.Sum(c[n] * y**n, (n, 0, sp.oo))),),
        inline=(equation(c[0], sp.S.One), A[j], B[j], C[j], y**j),
        check="the equation applied to one power, less the weights of the recurrence, at a generic point",
        residuals_of=envelope.checks.of(sums),
    )


def _written_out(parts: Polynomials, y: sp.Symbol, n: sp.Symbol) -> list[sp.Expr]:
    A, B, C = (sp.collect(sp.expand(part), y, evaluate=False) for part in (parts[0], parts[1], y * parts[2]))
    weights = []
    for back in range(_degree(sp.Add(*parts), y) + 2):
        A_j, B_j, C_before = (table.get(y**back, sp.S.Zero) for table in (A, B, C))
        weights.append(tidy(sp.factor(_weight(n - back, A_j, B_j, sp.S.Zero))) + tidy(C_before))
    return weights


def _degree(polynomial: sp.Expr, y: sp.Symbol) -> int:
    """An upper bound, found without expanding."""
    if not polynomial.has(y):
        return 0
    if polynomial.is_Pow:
        return _degree(polynomial.base, y) * int(polynomial.exp)
    degrees = [_degree(part, y) for part in polynomial.args]
    return max(degrees) if polynomial.is_Add else sum(degrees) if polynomial.is_Mul else 1
