"""The array `shape`: all that depends on the shape parameters alone, so that points can share it."""

from collections.abc import Sequence

import sympy as sp

from symoptics._model.cancellation import at_low_fluence, flushed
from symoptics._numerics.kernel.from_sympy import Function, as_complex
from symoptics._numerics.kernel.routines.slots import CONDITION

LARGEST = 1e100


def _amplifications(values: Sequence[sp.Expr]) -> list[str]:
    """For each sum or exponential of numbers that are rounded already, the factor by which it magnifies that error."""
    found = []
    for node in (node for value in values if not value.has(flushed) for node in sp.preorder_traversal(value)):
        if (node.is_Add or isinstance(node, sp.exp)) and not node.is_number:
            rounded = [f"size_of({as_complex(term)})" for term in node.args if not (term.is_Atom or (-term).is_Atom)]
            divisor = f" / (size_of({as_complex(node)}) + 1e-100)" if node.is_Add else ""
            found += [f"({' + '.join(rounded)}){divisor}"] if rounded else []
    return list(dict.fromkeys(found))


class Constants:
    """Hands out places in `shape`, from `first` on, and writes the function that fills them."""

    def __init__(self, parameters: Sequence[sp.Symbol], first: int) -> None:
        self._parameters = parameters
        self._values: dict[int, sp.Expr] = {}
        self._conditions: list[str] = []
        self.size = first
        self.watched: set[sp.Expr] | None = None
        """Those whose relative accuracy matters, if not all."""

    def put(self, place: int, value: sp.Expr) -> sp.Symbol:
        self._values[place] = value
        return sp.Symbol(f"shape[{place}]")

    def store(self, value: sp.Expr) -> sp.Expr:
        """What a kernel writes for the value. A number stands for itself."""
        if value.is_Rational:
            return value
        for place, known in self._values.items():
            if known == value:
                return sp.Symbol(f"shape[{place}]")
        self.size += 1
        return self.put(self.size - 1, value)

    def require_divisor(self, stored: sp.Expr) -> None:
        if not stored.is_number:
            self._conditions.append(f"size_of({stored}) > {1 / LARGEST}")

    def function(self, largest: float) -> str:
        function = Function(
            "shape_constants(parameters: Complexes, shape: Complexes) -> bool",
            "The coefficients of the shape. Gives whether they are in range.",
        )
        names = {symbol: sp.Symbol(f"given_{symbol.name}") for symbol in self._parameters}
        function.add(*(f"{name} = parameters[{index}]" for index, name in enumerate(names.values())))
        exact = {place: at_low_fluence(value.xreplace(names)) for place, value in self._values.items()}
        values = function.shared(exact.values())
        function.add(
            *(f"shape[{place}] = {as_complex(value)}" for place, value in zip(self._values, values, strict=True))
        )
        watched = [
            value
            for place, value in exact.items()
            if self.watched is None or sp.Symbol(f"shape[{place}]") in self.watched
        ]
        function.add(f"shape[{CONDITION}] = complex({' + '.join(_amplifications(watched)) or 0.0}, 0.0)")
        total = " + ".join(f"size_of(shape[{place}])" for place in self._values)
        function.add(f"return {' and '.join([f'{total} < {largest}', *self._conditions]) if total else True}")
        return function.source
