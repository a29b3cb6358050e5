"""What `_export/limit/form_kernel.py` and `_export/limit/depth_integrals.py` write for one form."""

from symoptics._numerics.kernel.language import Complexes

SOURCES: int
LINKS: int
NESTING: int
NODES: int
SAMPLE_SIZE: int
TABLE_SIZE: int
TOLERANCE_OF_PANEL: float

def gauss_rule(rule: Complexes) -> None: ...
def sources_at(known: Complexes, x: float, samples: Complexes, i: int) -> None: ...
def integrand(link: int, samples: Complexes, out: Complexes) -> None: ...
def least_depth(shape: Complexes) -> float: ...
def clear_length(shape: Complexes, here: float, length: float) -> float: ...
