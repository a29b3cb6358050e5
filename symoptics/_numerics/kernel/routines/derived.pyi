"""What the routines need from the part of a kernel that is derived for one profile and polarization.

`shape` is the array that `prepare` fills from the shape parameters. In the `relative` frame, U = exp(iκηx) w and
V = exp(iκηx) (Y₂ w + v); in the other, w and v are U and V. `eta2` is η², and `k` is κ over the rate of y = u**rate.
"""

from symoptics._numerics.kernel.language import Complexes

P_POLARIZED: bool
RATIONAL: bool
CONTINUED: bool
"""Whether every singular point is known, so that Taylor steps in y can be planned."""
FILM: bool
TABLE: bool
FIELDS: bool
PERIODIC: bool
"""Whether the shape holds a sine or a cosine of the depth."""
BREAKS: int
FIRST_EDGE: int
RECORD: int
"""The length of the record of a local polynomial."""
PARAMETERS: int
SHAPE_SIZE: int
POLES: int
SINGULARITIES: int

def admittances(eps: complex, eta: complex, eta1: float, n1: float) -> tuple[float, complex]: ...
def squared_contrast(eps: complex, n1: float, beta: float) -> complex: ...
def transmission(
    field: complex, Phi: complex, eps: complex, surface_eps: complex, surface_eta2: complex, n1: float, beta: float
) -> tuple[complex, complex]: ...
def shape_constants(parameters: Complexes, shape: Complexes) -> bool: ...
def legal_parameters(parameters: Complexes) -> bool: ...
def break_depths(parameters: Complexes, out: Complexes) -> None: ...
def formula_at(parameters: Complexes, x: float) -> int: ...
def shape_series(shape: Complexes, formula: int, x: complex, step: complex, out: Complexes, terms: int) -> float: ...
def matrix_series(
    relative: bool,
    eps: complex,
    eta: complex,
    eta2: complex,
    beta: float,
    change: Complexes,
    a: Complexes,
    b: Complexes,
    c: Complexes,
) -> float: ...
def shape_poles(shape: Complexes) -> None: ...
def permittivity_zeros(shape: Complexes, eps: complex, deps: complex, points: Complexes) -> None: ...
def rational_shape(shape: Complexes, y: float, rest: float) -> complex: ...
def frobenius_sums(
    shape: Complexes, k: float, eps: complex, deps: complex, eta: complex, beta: float, bend: float, length: float
) -> tuple[bool, complex, complex, float, float]: ...
def taylor_sums(
    shape: Complexes,
    k: float,
    eps: complex,
    deps: complex,
    eta: complex,
    eta2: complex,
    beta: float,
    relative: bool,
    phi: complex,
    y: float,
    rest: float,
    length: float,
    bend: float,
) -> tuple[bool, complex, complex, float, float]: ...
