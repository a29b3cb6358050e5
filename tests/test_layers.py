"""The structure of the package: imports run one way, and the public names are the listed ones."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
import sympy as sp

import symoptics as so

PACKAGE = Path(so.__file__).parent

# Each stage imports only from those before it. The limits check their integrals with `_numerics.formulas`.
STAGES = """
_base _model _exact _numerics.formulas _limits _printing _numerics _export _experiment _api _paper _cli
""".split()  # noqa: SIM905

PUBLIC = """
Derivation Form SymopticsError SymopticsWarning __version__ derive tabulated
HeunG HeunC HeunDerivative DepthIntegral EnvelopeFunction Lossy RootNear WaveRoot
explicit lambdify latex symbols fit from_lab read_measurement read_traces
"""
SHARED = """
Sigma r t t_far dr_over_r dt_over_t reflectance_change transmittance_change
definitions steps evaluate reference verify latex export
"""
ATTRIBUTES = {
    "Derivation": f"{SHARED} name film polarization shape parameters surface_gain family U Phi "
    "fields invert limit validity",
    "Form": f"{SHARED} regime terms conditions laboratory inverse limit",
}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


def imported(path, nodes):
    """The dotted names that these nodes import from the package."""
    for node in nodes:
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module_name(path).rpartition(".")[0])
            names = [source, *(f"{source}.{alias.name}" for alias in node.names)]
        else:
            continue
        yield from (name for name in names if name.partition(".")[0] == "symoptics")


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def test_every_folder_is_a_stage():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == {stage.partition(".")[0] for stage in STAGES}


@pytest.mark.parametrize("stage", STAGES)
def test_a_stage_imports_no_later_one(stage):
    """Imports inside functions, and those for annotations, count too."""
    allowed = tuple(f"symoptics.{name}." for name in STAGES[: STAGES.index(stage) + 1])
    upward = [
        f"{module_name(path)} imports {name}"
        for path in PACKAGE.joinpath(*stage.split(".")).rglob("*.py*")
        if path.suffix in (".py", ".pyi")
        for name in imported(path, ast.walk(parsed(path)))
        if not f"{name}.".startswith(allowed)
    ]
    assert not upward


def test_modules_load_without_a_cycle():
    graph = {module_name(path): set(imported(path, parsed(path).body)) for path in PACKAGE.rglob("*.py")}
    assert set(graph) <= set(TopologicalSorter(graph).static_order())


def test_libraries_load_only_when_they_are_needed():
    code = (
        "import sys, symoptics as so; d = so.derive('exponential'); str(d); print(*sys.modules); "
        "d.evaluate(kappa=1, eps=2, deps=1); print(*sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    deriving, evaluating = (set(line.split()) for line in printed.splitlines())
    assert not {"llvmlite", "numba", "scipy"} & deriving
    assert not {"pint", "matplotlib"} & evaluating


def test_the_public_names():
    assert sorted(so.__all__) == dir(so) == sorted(PUBLIC.split())
    assert all(getattr(so, name) for name in so.__all__)
    assert {name for name in vars(so) if not name.startswith("_")} <= set(so.__all__)


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_attributes():
    derivation = so.derive("exponential")
    for thing in (derivation, derivation.limit("weak")):
        assert public(thing) == set(ATTRIBUTES[type(thing).__name__].split())


@pytest.mark.parametrize("name", ["HeunG", "HeunC"])
def test_a_special_function_adds_no_attribute_to_those_of_sympy(name):
    assert public(getattr(so, name)) <= public(sp.Function) | {"nargs"}
