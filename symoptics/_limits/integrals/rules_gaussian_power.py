"""Closed forms for shapes that do not decay exponentially: Gaussians, erfc, and powers of a linear function.

    ∫ₓ^∞ exp(−t²) dt = (√π/2)·erfc(x)  (DLMF 7.2.2),      ∫ₓ^∞ exp(−μt)·t⁻ⁿ dt = x¹⁻ⁿ·Eₙ(μx)  (DLMF 8.19.3).

Each may be multiplied by xʲ·exp(−μx). Every rule lowers j or ends in one special function, so none can hang.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symoptics._limits.algebra.laurent import ONE, Monomial, Polynomial
from symoptics._limits.integrals.placeholders import NoClosedForm, placeholder
from symoptics._model.erfc import erfc
from symoptics._model.symbols import x

_MAX_DEGREE = 12


class _Tail(NamedTuple):
    """A function T with T′ + damping·T = −integrand."""

    integrand: Polynomial
    damping: sp.Expr
    formula: sp.Expr


class Tails:
    """Placeholders for these functions of depth. `rates` holds those of the exponentials, and is shared."""

    def __init__(self, rates: dict[sp.Expr, sp.Expr], film: bool) -> None:
        self._rates, self._film = rates, film
        self._gaussians: dict[sp.Expr, sp.Expr] = {}
        """exp(Q), and its Q."""
        self.lines: dict[sp.Expr, sp.Expr] = {}
        """1/(a + b·x), and its a + b·x."""
        self._powers: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}
        """A power that is not whole: the placeholder of its line, and the exponent."""
        self._tails: dict[sp.Expr, _Tail] = {}
        self.widths: list[sp.Expr] = []
        """The squared widths of the Gaussians, up to a factor. The rules need their real parts to be positive."""

    def __contains__(self, atom: sp.Expr) -> bool:
        return any(atom in table for table in (self._gaussians, self.lines, self._powers, self._tails))

    def is_elementary(self, atom: sp.Expr) -> bool:
        tail = self._tails.get(atom)
        return tail is None or (tail.damping == 0 and not tail.formula.has(sp.expint))

    def read(self, node: sp.Expr) -> Polynomial:
        if isinstance(node, sp.erf | sp.erfc):
            z = node.args[0]
            _, slope = _coefficients(z, 1)
            if slope.could_extract_minus_sign():
                z, slope = -z, -slope
            bell = self._gaussian(-(z**2)) * Polynomial.of(2 * slope / sp.sqrt(sp.pi))
            tail = Polynomial.atom(self._tail(bell, sp.S.Zero, erfc(z)))
            odd = (ONE - tail) * (1 if z == node.args[0] else -1)
            return odd if isinstance(node, sp.erf) else ONE - odd
        base, exponent = node.as_base_exp()
        if isinstance(base, sp.exp):
            base, exponent = sp.E, base.args[0] * exponent
        if base == sp.E:
            return self._gaussian(exponent)
        if not node.is_Pow:
            raise NoClosedForm
        start, _ = _coefficients(base, 1)
        if exponent.is_Integer:
            return Polynomial.atom(placeholder(self.lines, base), -int(exponent))
        if exponent.has(x) or not exponent.is_rational_function() or not start.is_positive:
            raise NoClosedForm  # or the line might cross the cut
        return Polynomial.atom(placeholder(self._powers, (placeholder(self.lines, base), exponent)))

    def formula(self, atom: sp.Expr) -> sp.Expr:
        if atom in self._gaussians:
            return sp.exp(self._gaussians[atom])
        if atom in self._powers:
            line, exponent = self._powers[atom]
            return self.lines[line] ** exponent
        return 1 / self.lines[atom] if atom in self.lines else self._tails[atom].formula

    def slope(self, atom: sp.Expr) -> Polynomial:
        if atom in self._gaussians:
            return Polynomial.of(self._gaussians[atom].diff(x) * atom)
        if atom in self.lines:
            return Polynomial.of(-self.lines[atom].diff(x) * atom**2)
        if atom in self._powers:
            line, exponent = self._powers[atom]
            return Polynomial.of(exponent * self.lines[line].diff(x) * line * atom)
        return (self._tails[atom].integrand + Polynomial.of(self._tails[atom].damping * atom)) * -1

    def integral(
        self, monomial: Monomial, damping: sp.Expr, integrate: Callable[[Polynomial, sp.Expr], Polynomial]
    ) -> Polynomial:
        powers = dict(monomial)
        degree = powers.pop(x, 0)
        own = {atom: count for atom, count in powers.items() if atom not in self._rates}
        if degree > _MAX_DEGREE or not all(atom in self for atom in own):
            raise NoClosedForm
        rate = sp.Add(*(self._rates[atom] * count for atom, count in powers.items() if atom not in own))
        decay = sp.Mul(*(atom**count for atom, count in powers.items() if atom not in own))
        if own.keys() <= self._gaussians.keys():
            exponent = sp.Add(*(self._gaussians[atom] * count for atom, count in own.items())) - rate * x
            return self._moment(Polynomial([(frozenset(powers.items()), 1)]), exponent, degree, damping)
        if not own.keys() & (self._tails.keys() | self._gaussians.keys()):
            return self._power_law(own, decay, rate, degree, damping)
        (atom, count), *others = own.items()
        if others or count != 1 or not self._tails[atom].integrand.atoms() & self._gaussians.keys():
            raise NoClosedForm
        # By parts: J = R·decay·T − ∫R·decay·(the integrand of T), where R′ + gap·R = −xʲ.
        gap = damping - self._tails[atom].damping - rate
        if gap == 0:
            weight = -(x ** (degree + 1)) / (degree + 1)
        else:
            weight = sp.Add(*(sp.ff(degree, k) * x ** (degree - k) / (-gap) ** (k + 1) for k in range(degree + 1)))
        part = Polynomial.of(weight * decay)
        return part * Polynomial.atom(atom) - integrate(part * self._tails[atom].integrand, damping)

    def _gaussian(self, exponent: sp.Expr) -> Polynomial:
        square = -1 / _coefficients(exponent, 2)[2]
        if square.is_number and not sp.re(square) > 0:
            raise NoClosedForm
        self.widths += (
            [] if square.is_number or sp.re(square).is_positive else [sp.factor(square).as_content_primitive()[1]]
        )
        return Polynomial.atom(placeholder(self._gaussians, exponent))

    def _tail(self, integrand: Polynomial, damping: sp.Expr, formula: sp.Expr) -> sp.Expr:
        known = (
            atom
            for atom, tail in self._tails.items()
            if (tail.integrand.terms, tail.damping) == (integrand.terms, damping) and tail.formula == formula
        )
        self._tails[atom := next(known, sp.Dummy())] = _Tail(integrand, damping, formula)
        return atom

    def _moment(self, bell: Polynomial, exponent: sp.Expr, degree: int, damping: sp.Expr) -> Polynomial:
        """Of xʲ·exp(Q), where Q + damping·x = constant − (x − centre)²/square: DLMF 7.2.2, and then by parts."""
        constant, linear, quadratic = _coefficients(exponent, 2)
        square = sp.factor(-1 / quadratic)
        centre, width = sp.factor((linear + damping) * square / 2), sp.sqrt(square)
        height = sp.exp(sp.expand(constant + centre**2 / square) - damping * x)
        argument = (x - sp.factor(linear * square / 2)) / width - damping * width / 2
        formula = sp.sqrt(sp.pi) * width / 2 * height * erfc(argument)
        moments = [Polynomial(), Polynomial.atom(self._tail(bell, damping, formula))]
        for n in range(degree):
            rest = Polynomial.of(x**n) * bell + moments[-2] * n
            moments.append(Polynomial.of(centre) * moments[-1] + Polynomial.of(square / 2) * rest)
        return moments[-1]

    def _power_law(
        self, own: dict[sp.Expr, int], decay: sp.Expr, rate: sp.Expr, degree: int, damping: sp.Expr
    ) -> Polynomial:
        """With xʲ written in powers of the line. Beside an exponential, each gives the function Eₙ of DLMF 8.19.3."""
        line, *others = {self._powers[atom][0] if atom in self._powers else atom for atom in own}
        start, slope = _coefficients(self.lines[line], 1)
        if others:
            raise NoClosedForm
        lowest = sp.Add(*(count * (self._powers[atom][1] if atom != line else -1) for atom, count in own.items()))
        whole, parts = sp.Mul(decay, *(atom**count for atom, count in own.items())), []
        for k in range(degree + 1):
            exponent, term = lowest + k, Polynomial.of(whole / line**k)
            if rate == 0 and damping == 0:
                # With a parameter for its exponent, only the area is sure to converge: the shape is tested for that.
                converges = exponent != -1 if self._film else exponent.is_number and sp.re(exponent) < -1
                if not (converges or (not exponent.is_number and k <= own.get(line, 0))):
                    raise NoClosedForm
                part = term * Polynomial.of(-1 / (line * slope * (exponent + 1)))
            elif (start / slope).is_positive:  # otherwise the argument could pass the cut
                z = (rate - damping) * (x + start / slope)
                formula = self.lines[line] ** (exponent + 1) / slope * sp.exp(z - rate * x) * sp.expint(-exponent, z)
                part = Polynomial.atom(self._tail(term, damping, formula))
            else:
                raise NoClosedForm
            parts.append(part * Polynomial.of(sp.binomial(degree, k) * (-start) ** (degree - k) / slope**degree))
        return Polynomial.sum(parts)


def _coefficients(polynomial: sp.Expr, degree: int) -> list[sp.Expr]:
    """In ascending order. They must be rational in the parameters, for the check of a closed form to be exact."""
    found = []
    for k in range(degree + 1):
        found.append(polynomial.subs(x, 0) / sp.factorial(k))
        last, polynomial = polynomial, polynomial.diff(x)
    if (
        last.has(x)
        or last == 0
        or not all(part.is_rational_function() and not part.has(sp.zoo, sp.nan) for part in found)
    ):
        raise NoClosedForm
    return found
