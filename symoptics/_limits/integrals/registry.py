"""The depth integrals of one expansion: each is made once, closed if it can be, and named if it is used."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp

from symoptics._limits.algebra.lambda_series import Irregular
from symoptics._limits.algebra.laurent import Polynomial, TooLarge
from symoptics._limits.algebra.simplify import common_factor
from symoptics._limits.expansion import Condition
from symoptics._limits.integrals.depth_integral import DepthIntegral
from symoptics._limits.integrals.rules_gaussian_power import NoClosedForm
from symoptics._limits.integrals.rules_rational import Integrator
from symoptics._model.branches.lossy import Lossy
from symoptics._model.definitions import Definitions
from symoptics._model.profiles.profile import Profile
from symoptics._model.steps import Step, equation
from symoptics._model.symbols import deps, eps, x
from symoptics._numerics.formulas.iterated import IteratedIntegrals, Link, in_depth
from symoptics._numerics.formulas.quadrature import integrate

MAX_INTEGRALS = 400
MAX_NESTED = 1000
"""The number of integral signs in one unevaluated integral, written out."""

_TRIALS = {eps: 1.3 + 0.7j, deps: 0.4 + 0.9j}


class Integrals:
    def __init__(self, profile: Profile, names: Definitions) -> None:
        self._profile, self._names = profile, names
        self._counts: dict[str, int] = {}
        rate = None if profile.rational is None else profile.rational.rate
        self.decay_rate = sp.S.Zero if rate is None else rate
        """The shape is known to decay at least this fast."""
        self._integrator = Integrator(rate, lambda value: names.define(self._numbered("p"), self._with_loss(value)))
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

    def over_permittivity(self, shape: Polynomial) -> sp.Symbol:
        """The placeholder of shape/(eps + deps·shape)."""
        formula = shape.expression().xreplace(self._sources)
        self._shapes[atom := self.source(formula / (eps + deps * formula), "q")] = shape
        return atom

    def integral(self, integrand: Polynomial, kernel: sp.Expr) -> Polynomial:
        """One integral for each monomial in the quantities that do not vary with depth."""
        parts = []
        for constant, part in integrand.grouped(lambda atom: not self._varies(atom)).items():
            numbers = part.terms.values()
            content = Fraction(math.gcd(*(n.numerator for n in numbers)), math.lcm(*(n.denominator for n in numbers)))
            part *= 1 / content
            if part.expression().could_extract_minus_sign():
                part, content = part * -1, -content
            parts.append(Polynomial([(constant, content)]) * Polynomial.atom(self._link(part, kernel)))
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
            self._at_surface[atom] = Polynomial.of(value if value.is_Rational else atom)
        return function.replaced(self._at_surface)

    def named(self, value: Polynomial, shown: bool = True) -> dict[sp.Expr, sp.Expr]:
        """What to write for the integrals of a surface value. One that is not `shown` only estimates an error."""
        for atom in sorted(value.atoms() & self._links.keys() - self._surfaces.keys(), key=_age):
            closed = self._closed_surface(atom) if shown or self._is_exponential(atom) else None
            if closed is not None and self._is_exponential(atom) and not self._profile.parameters:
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
        return [
            Step(
                "Depth integrals",
                "These integrals have closed forms, in which every function takes its principal branch. Where a "
                "closed form is 0/0, its value is the limit.",
                tuple(equations),
                check="the derivative of each closed form put back into its equation, at a generic point",
                residuals=tuple(self._residuals),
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
        return (self._integrands[atom] + Polynomial.of(self._links[atom].kernel * atom)) * -1

    def _link(self, integrand: Polynomial, kernel: sp.Expr) -> sp.Symbol:
        key = integrand.expression(), kernel
        if key not in self._known:
            if len(self._links) >= MAX_INTEGRALS:
                raise TooLarge
            atom = self._known[key] = sp.Dummy()
            self._links[atom], self._integrands[atom] = Link(atom, *key, atom), integrand
        return self._known[key]

    def _iterated(self, surfaces: dict[sp.Symbol, sp.Expr]) -> IteratedIntegrals:
        links = (
            Link(atom, link.integrand, link.kernel, surfaces.get(atom, atom)) for atom, link in self._links.items()
        )
        return IteratedIntegrals(tuple((atom, in_depth(shape)) for atom, shape in self._sources.items()), tuple(links))

    def _vanishing(self, atoms: list[sp.Symbol]) -> set[sp.Symbol]:
        """Those that are zero at generic values of the inputs. It refuses any that diverge for small and large ones."""
        if not atoms:
            return set()
        iterated = self._iterated({}).part(atoms)
        kernels = {link.kernel: -0.3 + 0.4j for link in iterated.links}
        trials = {name: np.array([0.71, 30.3]) * (1 + 0.13 * i) for i, name in enumerate(iterated.inputs)}
        for name in trials if self._profile.rational is not None else ():
            trials[name] = trials[name][:1]
        found = integrate(iterated, {**trials, **kernels, **_TRIALS}, 10)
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
        integrator, kernel, values = self._integrator, self._links[atom].kernel, {}
        for part in sorted(self._integrands[atom].atoms(), key=_age):
            if (closed := self._closed_form(part)) is None:
                raise NoClosedForm
            values[part] = closed
        integrand = self._integrands[atom].replaced(values)
        found = integrator.integrate(integrand, kernel)
        residual = found.derivative(integrator.slope) + found * Polynomial.of(kernel) + integrand
        self._residuals.append(integrator.at_generic_point(residual))
        return found

    def _closed_surface(self, atom: sp.Symbol) -> sp.Expr | None:
        link, closed = self._links[atom], self._closed_form(atom)
        inner = self._links.get(link.integrand)
        if closed is None and link.kernel == 0 and inner is not None and inner.kernel != 0:
            # Integrating J′ + νJ = −m over all depths gives the integral of J from two simpler ones.
            ends = [
                self._closed_form(inner.function),
                self._closed_form(self._link(self._integrands[inner.function], sp.S.Zero)),
            ]
            if ends[0] is not None and ends[1] is not None:
                closed = (ends[0] - ends[1]) * Polynomial.atom(inner.kernel, -1)
        return None if closed is None else self._written(closed, sp.S.Zero)

    def _unevaluated(self, atom: sp.Symbol, start: sp.Expr, shown: bool) -> sp.Expr:
        link = self._links[atom]
        depth = self._depth(atom)
        values = {
            part: self._function(part).xreplace({x: depth}) for part in sorted(self._integrands[atom].atoms(), key=_age)
        }
        self._signs[atom] = 1 + sum(self._signs.get(p, 0) for term in self._integrands[atom].terms for p, _ in term)
        if shown and self._signs[atom] > MAX_NESTED:
            raise TooLarge
        integrand = common_factor(list(sp.Add.make_args(link.integrand.xreplace(values))))
        return DepthIntegral(sp.exp(link.kernel * (depth - start)) * integrand, (depth, start, sp.oo))

    def _depth(self, atom: sp.Symbol) -> sp.Symbol:
        """Its variable of integration, which differs from those of the integrals inside it."""
        return self._names.variable(f"x_{self._iterated({}).part([atom]).nesting}")

    def _function(self, atom: sp.Symbol) -> sp.Expr:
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


def _age(atom: sp.Dummy) -> int:
    return atom.dummy_index
