"""The part of a kernel that follows from Maxwell's system alone: its matrix, and the boundary conditions."""

from dataclasses import dataclass

import sympy as sp

from symoptics._base.errors import VerificationError
from symoptics._model.maxwell import System, local_eps
from symoptics._model.symbols import beta, eps, eta, eta1, n1
from symoptics._numerics.kernel.from_sympy import Function, as_complex, code, real

eta2 = sp.Symbol("eta2")
_change = sp.Dummy("change")
_TYPED = {symbol: real(symbol.name) for symbol in (beta, n1, eta1)}


@dataclass(frozen=True)
class Frame:
    """For U = exp(iκ·carrier·x) w and V = exp(iκ·carrier·x) (offset·w + v), Maxwell's system is

        w' = iκ (A0·v + A1·h),    v' = iκ (g − A1·offset·h − 2·carrier·v),

    where h = δ·(offset·w + v), g = (k0 + k1·δ)·w, divided by the permittivity if `resonant`, and δ = deps·shape.
    """

    carrier: sp.Expr
    offset: sp.Expr
    A0: sp.Expr
    A1: sp.Expr
    k0: sp.Expr
    k1: sp.Expr
    resonant: bool


def derive_frame(system: System, relative: bool) -> Frame:
    carrier, offset = (eta, system.Y2) if relative else (sp.S.Zero, sp.S.Zero)
    A, B = system.at(eps + _change)
    A0, A1 = A.subs(_change, 0), A.diff(_change)
    resonant = sp.denom(sp.together(system.B)).has(local_eps)
    divisor = eps + _change if resonant else sp.S.One
    top = sp.expand(sp.cancel((B - A0 * offset**2) * divisor)).subs(eta**2, eps - beta**2)
    k0, k1 = (sp.factor(sp.expand(top).coeff(_change, power)) for power in (0, 1))

    w, v = sp.symbols("w v", cls=sp.Dummy)
    h = _change * (offset * w + v)
    w_slope, v_slope = A0 * v + A1 * h, (k0 + k1 * _change) * w / divisor - A1 * offset * h - 2 * carrier * v
    residuals = (
        carrier * w + w_slope - A * (offset * w + v),
        carrier * (offset * w + v) + offset * w_slope + v_slope - B * w,
    )
    if any(sp.cancel(residual.subs(beta**2, eps - eta**2)) != 0 for residual in residuals):
        raise VerificationError("the kernel's system does not reproduce Maxwell's")
    return Frame(carrier, offset, A0, A1, _typed(k0), _typed(k1), resonant)


def _typed(expression: sp.Expr) -> sp.Expr:
    """In the kernel's variables, where eps − β² is known without cancellation."""
    return eta2 if sp.expand(expression - eps + beta**2) == 0 else expression.xreplace(_TYPED)


def either_frame(system: System, function: Function) -> Frame:
    """The frame that the argument `relative` chooses."""
    relative, plain = derive_frame(system, True), derive_frame(system, False)
    chosen = {}
    for name in ("carrier", "offset", "k0", "k1"):
        first, second = getattr(relative, name), getattr(plain, name)
        chosen[name] = first if first == second else sp.Symbol(name)
        if first != second:
            function.add(f"{name} = {as_complex(first)} if relative else {as_complex(second)}")
    return Frame(A0=relative.A0, A1=relative.A1, resonant=relative.resonant, **chosen)


def matrix_series(system: System) -> str:
    function = Function(
        "matrix_series(relative: bool, eps: complex, eta: complex, eta2: complex, beta: float, change: Complexes, "
        "a: Complexes, b: Complexes, c: Complexes) -> float",
        "Maxwell's matrix as power series, from the series of the change of permittivity. Gives their reach.",
    )
    frame, term, first = either_frame(system, function), sp.Symbol("change[n]"), "n == 0"
    source = "source" if frame.resonant else "c"
    function.add("reach = 1.0", *(["source = complexes(TERMS)"] if frame.resonant else []))
    with function.block("for n in range(TERMS)"):
        function.add(
            f"a[n] = {as_complex(frame.A1 * frame.offset * term)}",
            f"b[n] = {as_complex(frame.A0 + frame.A1 * term)} if {first} else {as_complex(frame.A1 * term)}",
            f"{source}[n] = {as_complex(frame.k0 + frame.k1 * term)} if {first} else {as_complex(frame.k1 * term)}",
        )
    if frame.resonant:
        # At normal incidence the quotient is the constant k1, and a zero of the permittivity is no singular point.
        with function.block("if beta == 0.0"), function.block("for n in range(TERMS)"):
            function.add(f"c[n] = {as_complex(frame.k1)} if {first} else 0j")
        with function.block("else"):
            function.add("reach = series_quotient(source, b, c, TERMS, reach)")
        with function.block("for n in range(TERMS)"):
            function.add(f"c[n] = {code(sp.Symbol('c[n]') - frame.offset * sp.Symbol('a[n]'))}")
    function.add("return reach")
    return function.source


def boundary_functions(system: System) -> list[str]:
    admittances = Function(
        "admittances(eps: complex, eta: complex, eta1: float, n1: float) -> tuple[float, complex]",
        "Y1 and Y2: V/U for a plane wave in the incident and in the unexcited medium.",
    )
    admittances.add(f"return {code(_typed(system.Y1))}, {code(_typed(system.Y2))}")

    contrast = Function("squared_contrast(eps: complex, n1: float, beta: float) -> complex", "Y1^2 - Y2^2, in factors.")
    squares = sp.expand(system.Y1**2 - system.Y2**2).subs({eta**2: eps - beta**2, eta1**2: n1**2 - beta**2})
    exact = {
        "less_square(eps, n1)": eps - n1**2,
        "brewster_excess(eps, n1, beta)": eps * (n1**2 - beta**2) - (n1 * beta) ** 2,
    }
    factors = sp.S.One
    for call, factor in exact.items():
        if not sp.denom(quotient := sp.cancel(squares / factor)).is_Add:
            squares, factors = quotient, factors * sp.Symbol(call)
    contrast.add(f"return {code(factors * _typed(sp.factor(squares)))}")

    transmission = Function(
        "transmission(field: complex, Phi: complex, eps: complex, surface_eps: complex, surface_eta2: complex, "
        "n1: float, beta: float) -> tuple[complex, complex]",
        "t, and t_far times the envelope at the surface, from the value of U there.",
    )
    field, Phi, surface_eps, surface_eta2 = sp.symbols("field Phi surface_eps surface_eta2")
    t, t_far = (
        _typed(field * sp.cancel(value / system.surface_field(Phi)).subs(surface_eps - beta**2, surface_eta2))
        for value in (system.t(Phi, surface_eps), system.t_far(Phi, sp.S.One))
    )
    normal = t.subs(surface_eta2, surface_eps)
    transmission.add(
        f"return {code(t) if t == normal else f'{code(normal)} if beta == 0.0 else {code(t)}'}, {code(t_far)}"
    )
    return [admittances.source, contrast.source, transmission.source]
