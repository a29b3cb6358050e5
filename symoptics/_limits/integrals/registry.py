"""The depth integrals of one expansion: each is made once, closed if it can be, and named if it is used."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from symoptics._base.errors import ComputationError
from symoptics._limits.algebra.lambda_series import Irregular
from symoptics._limits.algebra.laurent import Polynomial, TooLarge
from symoptics._limits.algebra.simplify import common_factor
from symoptics._limits.expansion import Condition
from symoptics._limits.integrals.closed_forms import Integrator
from symoptics._limits.integrals.depth_integral import DepthIntegral
from symoptics._limits.integrals.placeholders import NoClosedForm
from symoptics._limits.integrals.substitution import substitution
from symoptics._model.branches.lossy import Lossy
from symoptics._model.definitions import Definitions, unfolded
from symoptics._model.profiles.rational import rational_shape
from symoptics._model.profiles.table import TableShape
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, eps, in_depth, shape_symbol, thickness, x
from symoptics._numerics.formulas.iterated import IteratedIntegrals, Link
from symoptics._numerics.formulas.precise import formula_value
from symoptics._numerics.formulas.quadrature import integrate

MAX_INTEGRALS = 400
MAX_NESTED = 1000
"""The number of integral signs in one unevaluated integral, written out."""

_TRIALS = {eps: 1.3 + 0.7j, deps: 0.4 + 0.9j}
_TRIAL_EXPONENT = -0.3 + 0.4j
_AGREEMENT = 1e-7  # of a closed form with a quadrature to 10 digits


class Integrals:
    def __init__(self, shape: sp.Expr, end: sp.Expr, names: Definitions, expanded: tuple[sp.Symbol, ...]) -> None:
        """They end at the depth `end`. The shape is to be `expanded` in some of its parameters."""
        self._end, self._names = end, names
        self._counts: dict[str, int] = {}
        self._rational = rational_shape(shape) if end == sp.oo else None
        self.decay_rate = sp.S.Zero if self._rational is None else self._rational.rate
        """The shape is known to decay at least this fast."""
        self._integrator = Integrator(
            substitution(shape, end != sp.oo, expanded),
            end,
            lambda stem, value: names.define(self._numbered(stem), self._with_loss(value)),
        )
        self._sources: dict[sp.Symbol, sp.Expr] = {}
        self._shapes: dict[sp.Symbol, Polynomial] = {}
        """For a source that is shape/ε, the shape."""
        self._source_names: dict[sp.Symbol, str] = {}
        self._links: dict[sp.Symbol, Link] = {}
        self._integrands: dict[sp.Symbol, Polynomial] = {}
        self._known: dict[tuple[sp.Expr, sp.Expr], sp.Symbol] = {}
        self._closed: dict[sp.Symbol, Polynomial | None] = {}
        self._exponential: dict[sp.Symbol, bool] = {}
        self._at_surface: dict[sp.Symbol, Polynomial] = {}
        self._functions: dict[sp.Symbol, sp.Expr] = {}
        self._surfaces: dict[sp.Symbol, sp.Expr] = {}
        self._signs: dict[sp.Symbol, int] = {}
        self._residuals: list[sp.Expr] = []

    def source(self, shape: sp.Expr, name: str) -> sp.Symbol:
        """The placeholder of a function of depth that decays."""
        for atom, known in self._sources.items():
            if known == shape:
                return atom
        atom = sp.Dummy()
        self._sources[atom], self._source_names[atom] = shape, name
        return atom

    def echo(self, exponent: sp.Expr) -> sp.Symbol:
        """The placeholder of exp(ν(d − x)), the wave that the back of a film returns."""
        atom = self.source(sp.exp(exponent * (self._end - x)), "E")
        self._closed[atom] = self._integrator.echo(exponent)
        self._at_surface[atom] = Polynomial.atom(sp.exp(exponent * self._end))
        return atom

    def over_permittivity(self, shape: Polynomial) -> sp.Symbol:
        """The placeholder of shape/(eps + deps·shape)."""
        formula = shape.expression().xreplace(self._sources)
        self._shapes[atom := self.source(formula / (eps + deps * formula), "q")] = shape
        return atom

    def integral(self, integrand: Polynomial, damping: sp.Expr) -> Polynomial:
        """One integral for each monomial in the quantities that do not vary with depth."""
        parts = []
        for constant, part in integrand.grouped(lambda atom: not self._varies(atom)).items():
            numbers = part.terms.values()
            content = Fraction(math.gcd(*(n.numerator for n in numbers)), math.lcm(*(n.denominator for n in numbers)))
            part *= 1 / content
            if part.expression().could_extract_minus_sign():
                part, content = part * -1, -content
            parts.append(Polynomial([(constant, content)]) * Polynomial.atom(self._link(part, damping)))
        return Polynomial.sum(parts)

    def at_surface(self, function: Polynomial) -> Polynomial:
        """The value at x = 0 of a sum of integrals, without those that vanish there."""
        new = sorted(
            (atom for atom in function.atoms() if atom in self._links and atom not in self._at_surface), key=_age
        )
        vanishing = self._vanishing([atom for atom in new if not self._is_exponential(atom)])
        for atom in new:
            value: sp.Expr = self._closed_surface(atom) if self._is_exponential(atom) else atom
            value = sp.S.Zero if atom in vanishing else value
            self._at_surface[atom] = Polynomial.of(
                value if value.is_Rational or _is_power_of_thickness(value) else atom
            )
        return function.replaced(self._at_surface)

    def named(self, value: Polynomial, shown: bool = True) -> dict[sp.Expr, sp.Expr]:
        """What to write for the integrals of a surface value. One that is not `shown` only estimates an error."""
        for atom in sorted(value.atoms() & self._links.keys() - self._surfaces.keys(), key=_age):
            closed = self._closed_surface(atom) if shown or self._is_exponential(atom) else None
            if (
                closed is not None
                and self._is_exponential(atom)
                and not closed.free_symbols - {link.damping for link in self._links.values()}
            ):
                self._surfaces[atom] = closed
                continue
            formula = self._unevaluated(atom, sp.S.Zero, shown) if closed is None else closed
            self._surfaces[atom] = self._names.define(self._numbered("I"), formula)
        return self._surfaces

    def iterated(self) -> IteratedIntegrals | None:
        surfaces = {atom: name for atom, name in self._surfaces.items() if name.is_Symbol}
        return self._iterated(surfaces).part(surfaces.values()) if surfaces else None

    def conditions(self) -> list[Condition]:
        """Those of the closed forms."""
        return [
            Condition(sp.Gt(sp.re(square, evaluate=False), 0, evaluate=False), "the Gaussian in the shape decays")
            for square in dict.fromkeys(self._integrator.tails.widths)
        ]

    def step(self, shown: list[Polynomial]) -> list[Step]:
        """The step that states the closed forms of the named integrals in these surface values."""
        used = set().union(*(value.atoms() for value in shown))
        atoms = [atom for atom, name in self._surfaces.items() if atom in used and name.is_Symbol]
        atoms = [atom for atom in atoms if self._closed_surface(atom) is not None]
        if not atoms:
            return []
        equations = []
        for atom in atoms:
            name = self._surfaces[atom]
            equations += [equation(name, self._unevaluated(atom, sp.S.Zero, False)), equation(name, self._names[name])]

        def residuals(*shown: sp.Eq) -> Iterator[sp.Expr]:
            yield from self._residuals
            for atom, integral, closed in zip(atoms, shown[::2], shown[1::2], strict=True):
                yield self._against_quadrature(atom, closed.rhs) if integral.lhs == closed.lhs else sp.nan

        return [
            Step(
                "Depth integrals",
                "These integrals have closed forms, in which every function takes its principal branch. Where a "
                "closed form is 0/0, its value is the limit.",
                tuple(equations),
                check="the derivative of each closed form put back into its equation, and its value less a quadrature, "
                "at a generic point",
                residuals_of=residuals,
            )
        ]

    @cached_property
    def _lossy(self) -> sp.Expr:
        return self._names.define("epsilon_+", Lossy(eps))

    def _with_loss(self, formula: sp.Expr) -> sp.Expr:
        return formula.xreplace({eps: self._lossy}) if formula.has(eps) else formula

    def _written(self, closed: Polynomial, depth: sp.Expr) -> sp.Expr:
        """A lossless zero of ε puts an argument on its cut, where the principal value may be on the side of gain."""
        formula = self._integrator.expression(closed, depth)
        return formula.xreplace({call: self._with_loss(call) for call in formula.atoms(sp.log, sp.polylog, sp.hyper)})

    def _numbered(self, stem: str) -> str:
        self._counts[stem] = self._counts.get(stem, 0) + 1
        return f"{stem}_{self._counts[stem]}"

    def _varies(self, atom: sp.Expr) -> bool:
        return atom in self._sources or atom in self._links

    def slope(self, atom: sp.Expr) -> Polynomial:
        if atom not in self._links:
            return Polynomial()
        return (self._integrands[atom] + Polynomial.of(self._links[atom].damping * atom)) * -1

    def _link(self, integrand: Polynomial, damping: sp.Expr) -> sp.Symbol:
        key = integrand.expression(), damping
        if key not in self._known:
            if len(self._links) >= MAX_INTEGRALS:
                raise TooLarge
            atom = self._known[key] = sp.Dummy()
            self._links[atom], self._integrands[atom] = Link(atom, *key, atom), integrand
        return self._known[key]

    def _iterated(self, surfaces: dict[sp.Symbol, sp.Expr]) -> IteratedIntegrals:
        links = (
            Link(atom, link.integrand, link.damping, surfaces.get(atom, atom)) for atom, link in self._links.items()
        )
        return IteratedIntegrals(
            tuple((atom, in_depth(shape)) for atom, shape in self._sources.items()), tuple(links), self._end
        )

    def _trials(self, iterated: IteratedIntegrals) -> dict[sp.Symbol, Any]:
        """Generic values of its inputs."""
        values = {
            name: (-1 if name.is_nonpositive else 1) * 0.71 * (1 + 0.13 * i) for i, name in enumerate(iterated.inputs)
        }
        return values | {link.damping: _TRIAL_EXPONENT for link in self._links.values() if link.damping != 0} | _TRIALS

    def _against_quadrature(self, atom: sp.Symbol, closed: sp.Expr) -> sp.Expr:
        """Zero too where the trial values make no profile, since the integral then has no value to compare."""
        iterated = self._iterated({}).part([atom])
        trials = self._trials(iterated)
        found = integrate(iterated, trials, 10)[atom]
        if not found.error <= _AGREEMENT * found.scale / 10:
            return sp.S.Zero
        formula = unfolded(closed, {name: value for name, value in self._names.items() if name not in trials})
        point = {name.name: mp.mpmathify(trials.get(name, 0.71)) for name in formula.free_symbols}
        try:
            gap = abs(complex(formula_value(formula, point, 10)) - found.value) / found.scale
        except ComputationError:
            return sp.nan
        return sp.S.Zero if gap <= _AGREEMENT else sp.Float(gap, 3)

    def _vanishing(self, atoms: list[sp.Symbol]) -> set[sp.Symbol]:
        """Those that are zero at generic values of the inputs. It refuses any that diverge for small and large ones."""
        if not atoms or any(source.has(shape_symbol) for source in self._sources.values()):
            return set()
        iterated = self._iterated({}).part(atoms)
        sizes = np.array([1.0] if self._rational is not None or self._end != sp.oo else [1.0, 42.7])
        trials = self._trials(iterated)
        found = integrate(
            iterated, {name: value * (sizes if not value.imag else 1) for name, value in trials.items()}, 10
        )
        diverging = [np.all(value.remote > 1e-4 * value.scale) for value in found.values()]
        if any(diverging[1:]) and not diverging[0]:
            raise Irregular("a moment of the shape, which decays too slowly for it to converge")
        return {
            atom for atom in atoms if np.all(np.abs(found[atom].value) + found[atom].error < 1e-8 * found[atom].scale)
        }

    def _is_exponential(self, atom: sp.Symbol) -> bool:
        if atom not in self._exponential:
            parts = self._integrands[atom].atoms() if atom in self._links else ()
            closed = self._closed_form(atom) if all(map(self._is_exponential, parts)) else None
            self._exponential[atom] = closed is not None and self._integrator.is_exponential(closed)
        return self._exponential[atom]

    def _closed_form(self, atom: sp.Symbol) -> Polynomial | None:
        if atom not in self._closed:
            self._closed[atom] = None
            with suppress(NoClosedForm, TooLarge):
                self._closed[atom] = (
                    self._integrator.read(self._sources[atom]) if atom in self._sources else self._solve(atom)
                )
        return self._closed[atom]

    def _solve(self, atom: sp.Symbol) -> Polynomial:
        integrator, damping, values = self._integrator, self._links[atom].damping, {}
        for part in sorted(self._integrands[atom].atoms(), key=_age):
            if (closed := self._closed_form(part)) is None:
                raise NoClosedForm
            values[part] = closed
        integrand = self._integrands[atom].replaced(values)
        found = integrator.integrate(integrand, damping)
        self._residuals.append(integrator.residual(found, integrand, damping))
        return found

    def _closed_surface(self, atom: sp.Symbol) -> sp.Expr | None:
        link = self._links[atom]
        is_area = link.damping == 0 and link.integrand in self._sources
        if is_area and (area := self._integrator.algebraic_area(self._sources[link.integrand])) is not None:
            return area
        closed = self._closed_form(atom)
        inner = self._links.get(link.integrand)
        if closed is None and link.damping == 0 and inner is not None and inner.damping != 0:
            # Integrating J′ + νJ = −m over all depths gives the integral of J from two simpler ones.
            ends = [
                self._closed_form(inner.function),
                self._closed_form(self._link(self._integrands[inner.function], sp.S.Zero)),
            ]
            if ends[0] is not None and ends[1] is not None:
                closed = (ends[0] - ends[1]) * Polynomial.atom(inner.damping, -1)
        return None if closed is None else self._written(closed, sp.S.Zero)

    def _unevaluated(self, atom: sp.Symbol, start: sp.Expr, shown: bool) -> sp.Expr:
        link, order = self._links[atom], 0
        while (
            start == 0
            and link.damping == 0
            and link.integrand in self._links
            and not self._links[link.integrand].damping
        ):
            link, order = self._links[link.integrand], order + 1  # a repeated integral is a moment, by Cauchy's formula
        atom = link.function
        depth = self._depth(atom)
        values = {
            part: self._function(part).xreplace({x: depth}) for part in sorted(self._integrands[atom].atoms(), key=_age)
        }
        self._signs[atom] = 1 + sum(self._signs.get(p, 0) for term in self._integrands[atom].terms for p, _ in term)
        if shown and self._signs[atom] > MAX_NESTED:
            raise TooLarge
        integrand = (
            common_factor(list(sp.Add.make_args(link.integrand.xreplace(values)))) * depth**order / sp.factorial(order)
        )
        return DepthIntegral(sp.exp(link.damping * (depth - start)) * integrand, (depth, start, self._end))

    def _depth(self, atom: sp.Symbol) -> sp.Symbol:
        """Its variable of integration, which differs from those of the integrals inside it."""
        return self._names.variable(f"x_{self._iterated({}).part([atom]).nesting}")

    def _function(self, atom: sp.Symbol) -> sp.Expr:
        if self._sources.get(atom) == shape_symbol or isinstance(self._sources.get(atom), TableShape):
            return self._sources[atom]
        if atom not in self._functions:
            closed = None if atom in self._sources else self._closed_form(atom)
            if atom in self._shapes:
                parts = sorted(self._shapes[atom].atoms() & self._sources.keys(), key=_age)
                shape = self._shapes[atom].expression().xreplace({part: self._function(part) for part in parts})
                name, formula = self._source_names[atom], shape / (self._lossy + deps * shape)
            elif atom in self._sources:
                name, formula = self._source_names[atom], in_depth(self._sources[atom])
            elif closed is not None and self._integrator.is_elementary(closed):
                name, formula = self._numbered("S"), self._written(closed, x)
            else:
                formula = self._unevaluated(atom, x, False)
                name = self._numbered("S")
            self._functions[atom] = self._names.define(self._names.function(name), formula)
        return self._functions[atom]


def _is_power_of_thickness(value: sp.Expr) -> bool:
    return value.free_symbols == {thickness} and value.is_polynomial(thickness)


def _age(atom: sp.Dummy) -> int:
    return atom.dummy_index
