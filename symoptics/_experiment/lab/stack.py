"""The sample's stack, as a user gives it: a film on its substrate, and uniform layers above and below.

probe  →  n1 | above … | film, or half-space | below … | substrate
"""

import os
import re
from collections.abc import Mapping
from typing import Any

from symoptics._base.errors import InputError, quoted
from symoptics._experiment.parse_quantity import split

SIDES = ("above", "below")
STACK = ("thickness", "substrate", *SIDES)

# A colon after a digit belongs to a range, unless there is no other.
_LAYER = re.compile(r"(.*?[^\d\s:.]\s*|[^:]*):(.*)", re.DOTALL)


def is_material(name: str, medium: Any) -> bool:
    """Whether a medium is given by a file, and not by its refractive index."""
    if not isinstance(medium, str):
        return isinstance(medium, os.PathLike)
    if not re.fullmatch(r"[\d.]+", medium) and os.path.isfile(re.sub(r" ?, ?k ?=.*", "", medium)):  # noqa: PTH113 (Path raises for a long name)
        return True
    try:
        unit = split(name, medium)[1]
    except InputError:
        if re.match(r"\s*[\d.]+[:,]", medium):
            raise
        unit = medium
    if unit or not medium.strip():
        raise InputError(f"{name} takes a refractive index or a material file, and {quoted(medium)} is neither")
    return False


def layers(name: str, given: Any) -> list[tuple[Any, Any]]:
    """(thickness, medium) for each layer, from text such as "2 um: 1.5", such a pair, or a list of either."""
    if isinstance(given, str):
        given = re.split(r";\s*(?=[\d.])", given)
    elif not isinstance(given, list | tuple) or (len(given) == 2 and not _is_layer(given[0])):
        given = [given]
    return [_layer(name, item) for item in given]


def _is_layer(item: Any) -> bool:
    return ":" in item if isinstance(item, str) else isinstance(item, list | tuple)


def _layer(name: str, item: Any) -> tuple[Any, Any]:
    if isinstance(item, str) and (match := _LAYER.fullmatch(item)):
        return match[1].strip(), match[2].strip()
    if isinstance(item, list | tuple) and len(item) == 2:
        return item[0], item[1]
    raise InputError(
        f"{name} takes a thickness, then an index or a material file, such as '2 um: 1.5', not {quoted(item)}"
    )


def stack_record(given: Mapping[str, Any]) -> dict[str, str]:
    """The stack as lines of an output, in the form in which they are read back."""
    record = {name: str(given[name]) for name in ("thickness", "substrate") if given.get(name) is not None}
    for side in SIDES:
        if given.get(side):
            record[side] = "; ".join(f"{thickness}: {medium}" for thickness, medium in layers(side, given[side]))
    return record
