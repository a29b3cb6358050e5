"""The forward problem, as far as an inversion needs to know it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symoptics._base.errors import InputError
from symoptics._experiment.inversion.newton_path import Array, Response
from symoptics._model.coefficients import Coefficients
from symoptics._model.inputs import Stack, as_array, broadcast_shape, complete, require_legal, take_layers
from symoptics._model.profiles.profile import Profile
from symoptics._numerics.evaluator import Evaluator


@dataclass(frozen=True)
class Forward:
    profile: Profile
    polarization: str
    evaluator: Evaluator

    def flattened(
        self, given: Mapping[str, Any], data: Mapping[str, Array]
    ) -> tuple[tuple[int, ...], dict[str, Array]]:
        """The shape of the problem, and the inputs other than deps with one entry a point.

        The values of the layers stand among them, under names such as "above 0 eps".
        """
        if "deps" in given:
            raise InputError("deps is what invert finds: leave it out of the inputs")
        bare, stack = take_layers(given, self.profile)
        values = complete({**bare, "deps": 0}, self.profile)
        for side, layers in stack._asdict().items():
            values |= {f"{side} {k} {name}": v for k, layer in enumerate(layers) for name, v in layer._asdict().items()}
        inputs = {name: as_array(name, value) for name, value in values.items() if name != "deps"}
        require_legal({name: value.item() for name, value in inputs.items() if value.ndim == 0}, self.profile)
        shape = broadcast_shape(inputs | {f"the {name}": value for name, value in data.items()})
        return shape, {name: np.broadcast_to(value, shape).ravel() for name, value in inputs.items()}

    def require_computable(self, inputs: Mapping[str, Array], row: int) -> None:
        """Evaluate one point on its own, so that an error says what is wrong with it."""
        self.evaluator(
            with_layers({"deps": 1e-6 / self._peak} | {name: values[row] for name, values in inputs.items()})
        )

    def response(self, inputs: Mapping[str, Array], measured: str) -> Response:
        return Response(self.quietly, inputs, measured, self._peak)

    @property
    def _peak(self) -> float:
        """A table may hold a density in its own units."""
        return 1.0 if self.profile.table is None else float(abs(self.profile.table.values).max())

    def quietly(self, inputs: Mapping[str, Any]) -> Coefficients:
        return self.evaluator.quietly(with_layers(inputs))


def with_layers(flattened: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `evaluate` again."""
    inputs = {name: values for name, values in flattened.items() if " " not in name}
    for side in Stack._fields:
        count = sum(name.startswith(f"{side} ") for name in flattened) // 2
        if count:
            inputs[side] = [(flattened[f"{side} {k} eps"], flattened[f"{side} {k} thickness"]) for k in range(count)]
    return inputs
