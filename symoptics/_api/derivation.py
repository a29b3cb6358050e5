"""`derive`, and the derivation that it returns."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import sympy as sp

from symoptics._base.errors import InputError, quoted, unknown
from symoptics._model.coefficients import Coefficients
from symoptics._model.inputs import exact_point
from symoptics._model.maxwell import POLARIZATIONS
from symoptics._model.profiles.profile import Profile, make_profile

if TYPE_CHECKING:
    from os import PathLike

    from symoptics._api.form import Form
    from symoptics._api.validity import Validity
    from symoptics._exact.solution import Solution
    from symoptics._experiment.data.measurement import Measurement
    from symoptics._experiment.inversion.forward_model import Forward
    from symoptics._experiment.inversion.inversion import Inversion
    from symoptics._export.exporter import Export
    from symoptics._numerics.evaluator import Evaluator
    from symoptics._numerics.verification.against_maxwell import Verification
    from symoptics._printing.report import Report
    from symoptics._printing.shown_steps import ShownSteps


def derive(
    profile: Any,
    *,
    polarization: str = "s",
    absorption: str | None = None,
    film: bool = False,
    positive: Iterable[str] = (),
) -> "Derivation":
    """Solve the probe's wave equation for the permittivity eps + deps·shape(x), where x = z/Λ is the depth.

    Parameters
    ----------
    profile : str, sympy.Expr or table
        A built-in name: "exponential", "saturable", "tpa", "combined", "epstein", "uniform" for a film, or "general"
        for an unspecified shape. Or a shape in `x` and `u` = exp(−x), whose other names become shape parameters. Or
        what `tabulated` returns.
    polarization : {"s", "p"}
        That of the probe.
    absorption : {"linear", "two_photon", "three_photon"}, optional
        Read `profile` as a response law in `E`, the energy density that the pump leaves by this kind of absorption.
    film : bool
        The medium is a film of `thickness` on a substrate `eps_sub`, and not a half-space.
    positive : list of str
        Shape parameters that are real and positive, so that √(w²) is w. Any other value is then refused.

    Returns
    -------
    Derivation

    Examples
    --------
    >>> so.derive("saturable").family
    'hypergeometric'
    >>> so.derive("exp(-(x/w)**2)", positive=["w"]).parameters
    ('w',)
    """
    if polarization not in POLARIZATIONS:
        raise unknown("polarization", polarization, POLARIZATIONS)
    if film not in (True, False):
        raise InputError(f"film is True or False, not {quoted(film)}; its thickness is an input of evaluate")
    if not isinstance(positive, Iterable):
        positive = [positive]
    names = (positive,) if isinstance(positive, str) else tuple(sorted(set(map(str, positive))))
    reusable = isinstance(profile, str | sp.Expr) and isinstance(absorption, str | None)
    return (_derive if reusable else _derive.__wrapped__)(profile, polarization, absorption, bool(film), names)


@lru_cache(maxsize=64)
def _derive(
    profile: Any, polarization: str, absorption: str | None, film: bool = False, positive: tuple[str, ...] = ()
) -> "Derivation":
    """Pickles call it by name, and older ones with three arguments."""
    return Derivation(profile, make_profile(profile, absorption, film=film, positive=positive), polarization, positive)


class Derivation:
    """The exact solution for one profile and polarization. Get one from `derive`; its parts are made on first use."""

    def __init__(self, given: Any, profile: Profile, polarization: str, positive: tuple[str, ...] = ()) -> None:
        self._given, self._profile, self._polarization, self._positive = given, profile, polarization, positive

    def __reduce__(self) -> tuple[Any, ...]:
        return _derive, (self._given, self._polarization, self._profile.absorption, self._profile.film, self._positive)

    @property
    def name(self) -> str:
        """The profile's name or formula."""
        return self._profile.name

    @property
    def polarization(self) -> str:
        """Either "s" or "p"."""
        return self._polarization

    @property
    def shape(self) -> sp.Expr:
        """The permittivity is eps + deps·shape."""
        return self._profile.shape

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the shape parameters, in alphabetical order."""
        return self._profile.parameter_names

    @property
    def surface_gain(self) -> sp.Expr | None:
        """The surface photoconductivity over χ_F·F; None unless the profile has a response law with a χ_F."""
        return self._profile.surface_gain

    def evaluate(self, /, **inputs: Any) -> Coefficients:
        """The coefficients from compiled code, for `kappa`, `eps`, `deps`, `n1=1`, `beta=0` and the shape parameters.

        Arrays broadcast. A point of an array that cannot be computed is NaN, and one warning says why; a bad scalar
        raises an error.
        """
        return self._evaluator(inputs)

    def invert(self, measurement: "Measurement | None" = None, /, **inputs: Any) -> "Inversion":
        """Find `deps` from one of `r`, `t_far`, `r_ratio` and `t_ratio`, and the other inputs of `evaluate`.

        The root is the one that is continuous from no excitation. Arrays broadcast, with the spectrum along the last
        axis. `uncertainty` is the standard deviation of each part of the data, and `frequency` adds the surface
        photoconductivity to the result. A `measurement` from `read_measurement` gives all but the shape parameters.
        Doubtful points are kept and flagged, with one warning.
        """
        from symoptics._experiment.inversion.inversion import invert

        return invert(self._forward, measurement, inputs)

    @cached_property
    def _evaluator(self) -> "Evaluator":
        from symoptics._numerics.evaluator import Evaluator

        return Evaluator(self._profile, self._polarization)

    @property
    def _forward(self) -> "Forward":
        from symoptics._experiment.inversion.forward_model import Forward

        return Forward(self._profile, self._polarization, self._evaluator)

    def reference(self, /, dps: int = 30, **inputs: Any) -> Coefficients:
        """The coefficients at one point, as mpmath numbers that are right to `dps` digits."""
        from symoptics._exact.reference import reference

        return reference(self._solution, exact_point(inputs, self._profile, dps), dps)

    def verify(
        self, *, samples: int = 8, seed: int = 0, parameters: Mapping[str, Any] | None = None, progress: bool = True
    ) -> "Verification":
        """Compare `reference` and `evaluate` with an integration of Maxwell's system that shares nothing with them.

        Half of the seeded samples are hard cases. Shape parameters that `parameters` does not fix are drawn at random.
        """
        from symoptics._base.progress import counter
        from symoptics._numerics.verification.against_maxwell import DIGITS, chosen_samples, compare

        points = chosen_samples(self._profile, samples, seed, parameters or {})
        closed_form = None if self.family == "numeric" else lambda inputs: self.reference(DIGITS, **inputs)
        show = counter(f"verifying {self.name}") if progress else None
        return compare(self._profile, self._polarization, closed_form, self._evaluator.quietly, points, show)

    def limit(self, regime: str | Mapping[str, Any], terms: int = 1) -> "Form":
        """The limiting form in a named regime, or under a scaling such as {"kappa": 1, "deps": -1}.

        A scaling multiplies each named input by λ to the given power, and lets λ → 0. `terms`, at most 12, counts the
        non-vanishing orders of Sigma that are kept.
        """
        from symoptics._api.form import Form
        from symoptics._limits.regimes import read_scaling, read_terms
        from symoptics._limits.select_method import derive_limit

        scaling = read_scaling(regime, self.parameters)
        return Form(self, derive_limit(self._profile, self._polarization, scaling, read_terms(terms)))

    def validity(self, /, *forms: "Form", **inputs: Any) -> "Validity":
        """Which approximation may I use? The actual error of each form, at the inputs of `evaluate`.

        By default the forms are those of the named regimes that exist for this profile, with one term and with two.
        """
        from symoptics._api.validity import Validity

        return Validity(self, forms, inputs)

    @property
    def family(self) -> str:
        """The kind of solution: bessel, whittaker, hypergeometric, heun, confluent_heun, series or numeric."""
        from symoptics._exact.reduction.classify import family

        return family(self._profile.rational, self._polarization)

    @cached_property
    def _solution(self) -> "Solution":
        from symoptics._exact.solution import solve

        return solve(self._profile, self._polarization)

    @cached_property
    def _report(self) -> "Report":
        from symoptics._printing.exact_report import report

        return report(self._solution)

    def latex(
        self,
        quantity: str | None = None,
        *,
        layout: str | None = None,
        notation: str = "dimensionless",
        narrow: bool = False,
    ) -> str:
        """The whole derivation, or one `quantity` of it, such as "Sigma" or "nu", in LaTeX that needs only amsmath.

        `layout` is "expression" (bare; the default for a quantity), "fragment" (numbered, labelled equations; the
        default otherwise) or "document". `notation` may be "laboratory". `narrow` breaks lines for two columns.
        """
        return self._report.latex(quantity, layout, notation, narrow)

    def export(
        self, language: str, folder: "str | PathLike[str]", *, name: str | None = None, force: bool = False
    ) -> "Export":
        """Write a stand-alone function in "python", "c", "fortran" or "matlab", with a self-test and a report.

        It is first run against mpmath: if it fails, nothing is written, and if the toolchain is missing, a warning says
        so. Only with `force` is a file overwritten that symoptics did not write, or that was edited.
        """
        from symoptics._api.exporting import export_derivation

        return export_derivation(self, language, folder, name, force)

    def __str__(self) -> str:
        return self._report.text()

    def __repr__(self) -> str:
        law = "" if self._profile.absorption is None else f", absorption={self._profile.absorption!r}"
        return f"derive({self.name!r}, polarization={self.polarization!r}{law})"

    def _repr_markdown_(self) -> str:
        return self._report.markdown()

    @property
    def steps(self) -> "ShownSteps":
        """The derivation, step by step; each has its `equation`, `substitution` and `reason`, and is `checked`."""
        from symoptics._printing.shown_steps import shown

        return shown(self._solution.steps)

    @property
    def definitions(self) -> dict[sp.Symbol, sp.Expr]:
        """The quantities that the steps name, such as nu and xi_0, each in terms of those before it."""
        return dict(self._solution.definitions)

    @property
    def U(self) -> sp.Expr:
        """The forward wave, in u. It tends to exp(iκηx) at depth."""
        return self._solution.unfolded("U")

    @property
    def Phi(self) -> sp.Expr:
        """The field ratio V/U at the surface, Eqs. (27) and (28)."""
        return self._solution.unfolded("Phi")

    @property
    def Sigma(self) -> sp.Expr:
        """The perturbation parameter (Phi − Y₂)/(Y₁ + Y₂), Eq. (35); for p, Eq. (36) as corrected."""
        return self._solution.unfolded("Sigma")

    @property
    def r(self) -> sp.Expr:
        """The reflection amplitude, Eqs. (29) and (31)."""
        return self._solution.unfolded("r")

    @property
    def t(self) -> sp.Expr:
        """The electric field just inside the surface, Eqs. (30) and (32)."""
        return self._solution.unfolded("t")

    @property
    def t_far(self) -> sp.Expr:
        """The electric field beyond the excited region, referred back to the surface."""
        return self._solution.unfolded("t_far")
