"""A depth profile in a file: a column of depths with its unit, and the shape."""

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._experiment import units
from symoptics._experiment.files.plain_table import read_plain_table
from symoptics._model.profiles.table import Table, tabulated


@dataclass(frozen=True)
class DepthTable:
    source: str
    depth: NDArray[Any]
    """In metres."""
    values: NDArray[Any]

    @property
    def mean_depth(self) -> str:
        """The area under the shape over its peak, which is Λ for an exponential."""
        size = abs(self.values)
        return f"{np.trapezoid(size, self.depth) / size.max() / units.NM:.3g} nm"

    def scaled(self, length: float) -> Table:
        try:
            return replace(tabulated(self.depth / length, self.values), _file=self.source)
        except InputError as error:
            raise InputError(f"{self.source}: {error}") from None


def read_depth_table(path: str | os.PathLike[str]) -> DepthTable:
    sheet = read_plain_table(path)
    lengths = [i for i, item in enumerate(sheet.headings) if units.conversion(item.unit, units.LENGTH)]
    if not lengths:
        raise InputError(f"{sheet.source}: the header row must give the depth's unit, as in 'depth (nm), shape'")
    others = [i for i in range(len(sheet.headings)) if i != lengths[0]]
    names = [sheet.headings[i].spelling for i in others]
    parts = [
        next((i for i, name in zip(others, names, strict=True) if words & {*name.split("_")}), None)
        for words in ({"re", "real"}, {"im", "imag"})
    ]
    if len(others) != 1 and (len(others) != 2 or None in parts):
        raise InputError(
            f"{sheet.source} needs one column beside the depth, or a real and an imaginary one: "
            f"it has {quoted(', '.join(names))}"
        )
    depth, *columns = sheet.numbers([lengths[0], *(others if len(others) == 1 else [i or 0 for i in parts])])
    depth = units.to_si("the depth", (depth, sheet.headings[lengths[0]].unit), units.LENGTH)
    table = DepthTable(sheet.source, depth, columns[0] + 1j * columns[1] if len(columns) == 2 else columns[0])
    table.scaled(np.nanmax(abs(depth)) or 1.0)  # refuses a bad row before its depths are used
    return table
