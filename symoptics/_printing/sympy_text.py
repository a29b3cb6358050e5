"""An expression as text that `sympy.sympify` loads, with no table of names, as the same expression."""

import builtins
import keyword
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter


def sympy_text(expression: sp.Basic) -> str:
    return _Loadable().doprint(expression)


def _is_free(name: str) -> bool:
    """`sympify` takes beta, Lambda and S for its own, and cannot read lambda or epsilon_+."""
    return name.isidentifier() and not (keyword.iskeyword(name) or hasattr(sp, name) or hasattr(builtins, name))


class _Loadable(StrPrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        assumed = "".join(f", {fact}={value}" for fact, value in sorted(symbol._assumptions_orig.items()))
        return symbol.name if _is_free(symbol.name) and not assumed else f"Symbol({symbol.name!r}{assumed})"

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: sp.Function) -> str:
        name = call.func.__name__
        known = not isinstance(call, AppliedUndef) and hasattr(sp, name)
        head = name if known or _is_free(name) else f"Function({name!r})"
        return f"{head}({self.stringify(call.args, ', ')})"

    def _print_Indexed(self, entry: sp.Indexed) -> str:
        return f"IndexedBase({entry.base.name!r})[{self.stringify(entry.indices, ', ')}]"

    def _print_Series(self, series: sp.Expr) -> str:
        return f"({self.stringify(series.args, ' + ')})"

    def _print_WaveRoot(self, root: Any) -> str:
        """SymPy has no such root, so its branch is written out."""
        z = self._print(root.args[0])
        return f"Piecewise((-sqrt({z}), (re({z}) < 0) & (im({z}) < 0)), (sqrt({z}), True))"

    def _print_RootNear(self, root: Any) -> str:
        z, guide = map(self._print, root.args)
        upper = f"Piecewise((-sqrt({z}), im({z}) < 0), (sqrt({z}), True))"
        if root.args[1] == sp.I:
            return upper
        return f"Piecewise((({guide})*sqrt(({z})/({guide})**2), re(({z})/({guide})**2) > 0), ({upper}, True))"
