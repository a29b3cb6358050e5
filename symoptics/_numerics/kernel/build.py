"""A whole kernel: the general routines, joined with what is derived for one profile and polarization."""

import ast
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files

from symoptics._model.maxwell import system
from symoptics._model.profiles.profile import Profile
from symoptics._numerics.kernel import maxwell_matrix, recurrence, shape_taylor
from symoptics._numerics.kernel.dead_code import names_read, specialise
from symoptics._numerics.kernel.rational_factors import FactoredShape, fits_doubles
from symoptics._numerics.kernel.routines.shape_slots import FIRST_LEVEL, LEVELS
from symoptics._numerics.kernel.shape_constants import LARGEST, Constants

ENTRY_POINTS = ("prepare", "solve")


@dataclass(frozen=True)
class Kernel:
    """`source` is in the language of `language.py`: constants, then functions, each after those that it calls.

    A caller makes an array `shape` of SHAPE_SIZE, calls `prepare` with the shape parameters, and if that gives the
    status 0, calls `solve` for each point. Both are in `routines/solve.py`.
    """

    source: str
    parameters: tuple[str, ...]
    rational: bool
    """Whether it has the fast path. If so, `prepare` refuses parameters that make a coefficient overflow."""
    constants: tuple[tuple[str, object], ...] = ()
    """Those of all the routines, whether or not the source uses them."""


@lru_cache(maxsize=64)
def describe(profile: Profile, polarization: str, general: bool = False) -> Kernel:
    """With `general`, the shape is treated as any formula, even if it is rational."""
    maxwell = system(polarization)
    resonant = maxwell_matrix.derive_frame(maxwell, True).resonant
    derived = [maxwell_matrix.matrix_series(maxwell), *maxwell_matrix.boundary_functions(maxwell)]
    settings: dict[str, object] = {"P_POLARIZED": resonant, "PARAMETERS": len(profile.parameters)}
    if profile.rational is not None and not general and fits_doubles(profile.rational):
        shape = FactoredShape(profile.rational, profile.parameters, resonant)
        derived += [*shape.functions(), shape_taylor.rational_series(shape), recurrence.frobenius_sums(shape, maxwell)]
        derived += [recurrence.taylor_sums(shape, maxwell)] if shape.continued else []
        derived += [shape.constants.function(LARGEST)]
        settings |= {"RATIONAL": True, "CONTINUED": shape.continued, "SHAPE_SIZE": shape.constants.size}
        settings |= {"POLES": shape.poles, "SINGULARITIES": shape.poles + shape.zeros}
    else:
        constants = Constants(profile.parameters, FIRST_LEVEL + LEVELS)
        derived += [shape_taylor.formula_series(profile.shape, constants), constants.function(1e300)]
        settings |= {"RATIONAL": False, "SHAPE_SIZE": constants.size}
    return _joined(derived, settings, profile.parameter_names)


def _joined(derived: list[str], settings: dict[str, object], parameters: tuple[str, ...]) -> Kernel:
    routines = sorted(files("symoptics._numerics.kernel.routines").iterdir(), key=lambda file: file.name)
    texts = [file.read_text(encoding="utf-8") for file in routines if file.name.endswith(".py")]
    statements = [statement for text in (*texts, *derived) for statement in ast.parse(text).body]
    constants = dict(settings)
    for statement in statements:
        if isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Constant):
            constants[ast.unparse(statement.targets[0])] = statement.value.value
    functions = {statement.name: statement for statement in statements if isinstance(statement, ast.FunctionDef)}
    used = specialise(functions, constants, ENTRY_POINTS).values()
    read = {"SHAPE_SIZE", "PARAMETERS"}.union(*map(names_read, used))
    header = "\n".join(f"{name} = {value!r}" for name, value in constants.items() if name in read)
    source = "\n\n\n".join([header, *map(ast.unparse, used)]) + "\n"
    return Kernel(source, parameters, bool(settings["RATIONAL"]), tuple(constants.items()))
