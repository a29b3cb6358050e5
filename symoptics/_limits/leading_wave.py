"""The exact forward wave of a simpler profile, from which an expansion starts.

It is U₀ = exp(iκηx)·w(x), with w → 1 at depth, and its admittance is Φ₀ = U₀′/(iκA·U₀).
"""

from functools import cached_property

import sympy as sp

from symoptics._exact.solution import solve
from symoptics._limits.riccati import Scaled, renamed
from symoptics._model.maxwell import local_eps
from symoptics._model.profiles.profile import make_profile
from symoptics._model.symbols import deps, eps, eta, in_depth, kappa, u, x


class LeadingWave:
    """Its named quantities join those of the expansion."""

    def __init__(self, scaled: Scaled, shape: sp.Expr) -> None:
        self._system, self.profile = scaled.system, make_profile(shape)
        solution = solve(self.profile, scaled.system.polarization)
        self.family = solution.family
        # What comes before the envelope, and the last step, are about the boundary, which the expansion has too.
        first = next(i for i, step in enumerate(solution.steps) if step.substitution and step not in self.profile.steps)
        steps = solution.steps[first:-1]

        shown = sp.Tuple(*(part for step in steps for part in (*step.equations, *step.substitution, *step.inline)))
        foreign = set(scaled.profile.parameter_names) - set(self.profile.parameter_names)
        names = {symbol: scaled.names.symbol(symbol.name) for symbol in shown.free_symbols if symbol.name in foreign}
        for name, value in solution.definitions.items():
            names[name] = scaled.names.define(names.get(name, name.name), value.xreplace(names))
        names |= {call: sp.Function("s_0")(*call.args) for call in shown.atoms(sp.Function("s"))}
        self.steps = [renamed(step, names, {new: old for old, new in names.items()}) for step in steps]

        self.U = solution.U.xreplace(names)
        """In u."""
        admittances = {name: value for name, value in solution.definitions.items() if name.name.startswith("Y")}
        Sigma = solution.Sigma.xreplace(admittances).xreplace(names)
        self.departure = Sigma * (scaled.system.Y1 + scaled.system.Y2)
        """Φ₀ − Y₂ at the surface."""
        self.surface = self.U.xreplace({u: sp.S.One})

    @cached_property
    def envelope(self) -> sp.Expr:
        """w(x), in functions that stay finite at any depth."""
        for call in self.U.atoms(sp.besselj):
            return sp.hyper((), (call.args[0] + 1,), in_depth(-(call.args[1] ** 2) / 4))
        return in_depth(sp.powsimp(self.U * u ** (sp.I * kappa * eta)))

    def departure_at_depth(self) -> sp.Expr:
        """Φ₀ − Y₂, as a function of x."""
        A, deep = (self._system.A.subs(local_eps, eps + deps * shape) for shape in (in_depth(self.profile.shape), 0))
        return (self.envelope.diff(x) / (sp.I * kappa * self.envelope) - (A - deep) * self._system.Y2) / A
