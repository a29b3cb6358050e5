"""`derive`, and the derivation that it returns."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache, partial
from typing import TYPE_CHECKING, Any

import sympy as sp

from symoptics._api.optical_coefficients import OpticalCoefficients
from symoptics._base.errors import InputError, quoted, unknown
from symoptics._model.coefficients import Coefficients
from symoptics._model.inputs import exact_layers, exact_point, take_layers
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
    from symoptics._model.fields import Fields
    from symoptics._model.steps import Step
    from symoptics._numerics.evaluator import Evaluator
    from symoptics._numerics.verification.against_maxwell import Verification
    from symoptics._printing.report import Report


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


class Derivation(OpticalCoefficients):
    """The exact solution for one profile and polarization. Get one from `derive`.

    It prints itself step by step, in a terminal and in Jupyter. Its parts are made when they are first used.

    Examples
    --------
    >>> d = so.derive("exponential")
    >>> d.Sigma.has(sympy.besselj)
    True
    """

    def __init__(self, given: Any, profile: Profile, polarization: str, positive: tuple[str, ...] = ()) -> None:
        self._given, self._profile, self._polarization, self._positive = given, profile, polarization, positive

    @property
    def name(self) -> str:
        """The profile's name or formula."""
        return self._profile.name

    @property
    def polarization(self) -> str:
        """Either "s" or "p"."""
        return self._polarization

    @property
    def film(self) -> bool:
        """Whether the medium is a film, and not a half-space."""
        return self._profile.film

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

    @property
    def family(self) -> str:
        """The kind of solution, such as "bessel", "hypergeometric" or "heun"; "series" or "numeric" if it has none."""
        from symoptics._exact.reduction.classify import family

        return family(self._profile, self._polarization)

    @property
    def definitions(self) -> dict[sp.Symbol, sp.Expr]:
        """The quantities that the steps name, such as nu and xi_0, each in terms of those before it."""
        return dict(self._solution.definitions)

    @property
    def U(self) -> sp.Expr:
        """The tangential field of the wave that travels into the medium: E for s, and H for p.

        In a half-space it tends to exp(iκηx) at depth.
        """
        return self._quantity("U")

    @property
    def Phi(self) -> sp.Expr:
        """The admittance Φ = V/U at the surface, Eqs. (27) and (28)."""
        return self._quantity("Phi")

    def evaluate(self, /, **inputs: Any) -> Coefficients:
        """Compute the optical coefficients in double precision. Arrays broadcast.

        Parameters
        ----------
        kappa : float
            The vacuum wave number times the pump's attenuation length, k₀Λ. `from_lab` converts from THz and nm.
        eps, deps : complex
            The permittivity with no pump, and the factor of the shape in its change.
        n1, beta : float, optional
            The index of the incident medium (1), and n₁ sin θ₁ (0).
        thickness, eps_sub
            For a film: its thickness in units of Λ, and the permittivity of its substrate.
        above, below : list of (eps, thickness), optional
            Uniform layers in front of the medium, and behind a film, in the order in which the probe meets them.
        **parameters
            A value for each shape parameter.

        Returns
        -------
        Coefficients
            A point of an array that cannot be computed is NaN, and one warning says why. A bad scalar is an error.

        Examples
        --------
        >>> c = so.derive("saturable").evaluate(kappa=0.01, eps=12, deps=[10j, 100j], f_sat=5)
        >>> c.dt_over_t.real.round(3)
        array([-0.046, -0.325])
        """
        return self._evaluator(inputs)

    def fields(self, /, x: Any, **inputs: Any) -> "Fields":
        """Compute the probe's field against depth, which shows how deep it looks. Arrays broadcast.

        Parameters
        ----------
        x : float or array
            Depths in the excited medium, in units of Λ.
        **inputs
            Those of `evaluate`.

        Returns
        -------
        Fields
            `U` and `V` for an incident U of 1, the `intensity` |E|², and the `absorption` per unit of x.

        Examples
        --------
        >>> f = so.derive("exponential").fields(x=[0, 1, 2], kappa=0.3, eps=12 + 4j, deps=10j)
        >>> f.absorption.round(3)
        array([0.594, 0.162, 0.07 ])
        """
        from symoptics._numerics.depth_fields import fields

        return fields(self._profile, self._polarization, x, inputs)

    def reference(self, /, dps: int = 30, **inputs: Any) -> Coefficients:
        """Compute the optical coefficients at one point in mpmath, from the closed form where there is one.

        Parameters
        ----------
        dps : int
            The number of correct digits, at most 1000.
        **inputs
            Those of `evaluate`, as single numbers. Text such as "0.1" is read exactly.

        Returns
        -------
        Coefficients
            Of mpmath numbers.

        Examples
        --------
        >>> c = so.derive("exponential").reference(dps=40, kappa="0.1", eps=4, deps=2j)
        >>> print(mpmath.nstr(c.r.real, 35))
        -0.36959628138165798150063305131495473
        """
        from symoptics._exact.reference import reference

        given, layers = take_layers(inputs, self._profile)
        return reference(self._solution, exact_point(given, self._profile, dps), dps, exact_layers(layers, dps))[0]

    def verify(
        self, *, samples: int = 8, seed: int = 0, parameters: Mapping[str, Any] | None = None, progress: bool = True
    ) -> "Verification":
        """Compare the closed form and `evaluate` with a direct integration of Maxwell's equations.

        Parameters
        ----------
        samples, seed : int
            How many points to draw, and from which seed. Half of them are hard cases.
        parameters : dict, optional
            Values of shape parameters. The others are drawn at random.
        progress : bool
            Count the samples on standard error.

        Returns
        -------
        Verification

        Examples
        --------
        >>> so.derive("exponential").verify(samples=1, progress=False).passed
        True
        """
        from symoptics._base.progress import counter
        from symoptics._numerics.verification.against_maxwell import chosen_samples, compare

        points = chosen_samples(self._profile, samples, seed, parameters or {})
        show = counter(f"verifying {self.name}") if progress else None
        return compare(self._solution, self._evaluator.quietly, points, show)

    def limit(self, regime: str | Mapping[str, Any], terms: int = 1) -> "Form":
        """Derive a limiting form.

        Parameters
        ----------
        regime : str or dict
            "weak", "long_wavelength", "thin_film", "bulk", "high_photoconductivity", "low_fluence", "high_fluence" or
            "deep_saturation". Or a scaling such as {"kappa": 1, "deps": -1}, which multiplies each named input by λ
            to that power, and lets λ → 0.
        terms : int
            How many non-vanishing orders of Sigma to keep, at most 12.

        Returns
        -------
        Form

        Examples
        --------
        >>> so.derive("exponential").limit("long_wavelength").Sigma
        -I*deps*kappa/(eta + eta1)
        """
        from symoptics._api.form import Form, made_by
        from symoptics._limits.select_method import derive_limit

        return Form(
            self, made_by(partial(derive_limit, self._profile, self._polarization), self._profile, regime, terms)
        )

    def validity(self, /, *forms: "Form", **inputs: Any) -> "Validity":
        """Find which approximation you may use: the actual error of each limiting form.

        Parameters
        ----------
        *forms : Form
            By default, those of the named regimes that exist for this profile, with one term and with two.
        **inputs
            Those of `evaluate`.

        Returns
        -------
        Validity

        Examples
        --------
        >>> d = so.derive("exponential")
        >>> errors = d.validity(d.limit("long_wavelength"), kappa=0.01, eps=12, deps=100j).errors
        >>> [round(float(error), 2) for error in errors.values()]
        [0.07]
        """
        from symoptics._api.validity import Validity

        return Validity(self, forms, inputs)

    def invert(self, measurement: "Measurement | None" = None, /, **inputs: Any) -> "Inversion":
        """Find `deps` from a measured coefficient. Arrays broadcast, with the spectrum along the last axis.

        Parameters
        ----------
        measurement : Measurement, optional
            From `read_measurement`. It gives everything but the shape parameters.
        r, t_far, r_ratio, t_ratio : complex
            Otherwise one of these: an amplitude, or the pumped one over the unpumped one.
        uncertainty : float, optional
            The standard deviation of each part of the data.
        frequency : str or pint.Quantity, optional
            With it, the result holds the surface photoconductivity too.
        **inputs
            Those of `evaluate`, but for `deps`.

        Returns
        -------
        Inversion
            Doubtful points are kept and flagged, with one warning.

        Examples
        --------
        >>> found = so.derive("saturable").invert(t_ratio=0.9, kappa=0.01, eps=12, f_sat=5)
        >>> print(f"{complex(found.deps):.1f}")
        0.8+23.1j
        """
        from symoptics._experiment.inversion.inversion import invert

        return invert(self._forward, measurement, inputs)

    def export(
        self, language: str, folder: "str | PathLike[str]", *, name: str | None = None, force: bool = False
    ) -> "Export":
        """Write a stand-alone function, with a self-test and a report.

        It is first run against mpmath. If it fails, nothing is written; if there is no compiler, a warning says so.

        Parameters
        ----------
        language : {"python", "c", "fortran", "matlab"}
        folder : str or path
        name : str, optional
            Of the function and its files.
        force : bool
            Overwrite a file that was edited, or that symoptics did not write.

        Returns
        -------
        Export

        Examples
        --------
        >>> export = so.derive("exponential").export("python", "out", name="layer")
        >>> export.verified, export.files[0].name
        (True, 'layer.py')
        """
        from symoptics._api.exporting import export_derivation

        return export_derivation(self, language, folder, name, force)

    def __reduce__(self) -> tuple[Any, ...]:
        return _derive, (self._given, self._polarization, self._profile.absorption, self.film, self._positive)

    def __repr__(self) -> str:
        options = {"absorption": self._profile.absorption, "film": self.film, "positive": list(self._positive)}
        given = "".join(f", {name}={value!r}" for name, value in options.items() if value)
        return f"derive({self.name!r}, polarization={self.polarization!r}{given})"

    def _quantity(self, name: str) -> sp.Expr:
        return self._solution.unfolded(name)

    @property
    def _steps(self) -> "tuple[Step, ...]":
        return self._solution.steps

    @cached_property
    def _solution(self) -> "Solution":
        from symoptics._exact.solution import solve

        return solve(self._profile, self._polarization)

    @cached_property
    def _report(self) -> "Report":
        from symoptics._printing.exact_report import report

        return report(self._solution)

    @cached_property
    def _evaluator(self) -> "Evaluator":
        from symoptics._numerics.evaluator import Evaluator

        return Evaluator(self._profile, self._polarization)

    @property
    def _forward(self) -> "Forward":
        from symoptics._experiment.inversion.forward_model import Forward

        return Forward(self._profile, self._polarization, self._evaluator)
