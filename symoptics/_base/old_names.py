"""A pickle names the module of each class in it. This table keeps pickles of earlier releases opening.

Move or rename a class that a result can hold, and its old name belongs here. The table serves modules that are gone:
a module that still exists keeps the names that were released in it.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

OLD_NAMES = {
    "_base.results.Coefficients": "_model.coefficients.Coefficients",
    "_display.steps.ShownStep": "_printing.shown_steps.ShownStep",
    "_display.steps.ShownSteps": "_printing.shown_steps.ShownSteps",
    "_inversion.inversion.Inversion": "_experiment.inversion.inversion.Inversion",
    "_inversion.measurement.Measurement": "_experiment.data.measurement.Measurement",
    "_limits.branch.RootNear": "_model.branches.root_near.RootNear",
    "_limits.unevaluated.DepthIntegral": "_limits.integrals.depth_integral.DepthIntegral",
    "_measured.fitting.Estimate": "_experiment.fit.fluence_series.Estimate",
    "_measured.fitting.Fit": "_experiment.fit.fluence_series.Fit",
    "_measured.fitting.fit": "_api.fitting.fit",
    "_measured.reading.read_measurement": "_experiment.data.reading.read_measurement",
    "_reduction.riemann.RiemannP": "_exact.reduction.riemann.RiemannP",
    "_solution.functions.envelope_function": "_exact.envelope_function.envelope_function",
    "_special.heun.HeunC": "_exact.special.heun.HeunC",
    "_special.heun.HeunDerivative": "_exact.special.heun.HeunDerivative",
    "_special.heun.HeunG": "_exact.special.heun.HeunG",
    "_special.lossy.Lossy": "_model.branches.lossy.Lossy",
    "_symbolic.cancellation.flushed": "_model.cancellation.flushed",
    "_symbolic.complement.erfc": "_model.erfc.erfc",
    "_symbolic.root.WaveRoot": "_model.branches.wave_root.WaveRoot",
    "_symbolic.steps.Step": "_model.steps.Step",
    "_verification.comparison.Discrepancy": "_numerics.verification.against_maxwell.Discrepancy",
    "_verification.comparison.Verification": "_numerics.verification.against_maxwell.Verification",
    "_verification.order.Convergence": "_numerics.verification.convergence_order.Convergence",
}


class _OldModules:
    """Python asks it last, when no file has the name, and it then makes up the module from the table."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        known = name != "symoptics" and any(f"symoptics.{old}".startswith(f"{name}.") for old in OLD_NAMES)
        return ModuleSpec(name, self, is_package=True) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for old, new in OLD_NAMES.items():
            old_module, _, old_name = f"symoptics.{old}".rpartition(".")
            if old_module == module.__name__:
                new_module, _, new_name = f"symoptics.{new}".rpartition(".")
                setattr(module, old_name, getattr(import_module(new_module), new_name))


def install() -> None:
    sys.meta_path.append(_OldModules())
