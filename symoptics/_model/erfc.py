"""The complementary error function, kept in the form that has no cancellation.

In a diffused profile, exp(s**2) multiplies an erfc as small as exp(−s**2). As 2 − erfc or 1 − erf, that is lost.
"""

import sympy as sp


class erfc(sp.erfc):
    """SymPy's own turns into 2 − erfc(−z) whenever a sign, or the mere names of the symbols in z, suggest it."""

    @classmethod
    def eval(cls, z: sp.Expr) -> sp.Expr | None:
        value = super().eval(z)
        return None if value is not None and value.has(cls) else value


def with_complements(total: sp.Expr) -> sp.Expr:
    """The sum, with c·(1 ∓ erf(z)) and c·(2 − erfc(∓z)) written as c·erfc(±z)."""
    for term in sp.Add.make_args(total):
        for call in sp.Mul.make_args(term):
            if isinstance(call, sp.erf | sp.erfc):
                weight, z = term / call, call.args[0]
                forms = {1: erfc(-z), -1: -erfc(z)} if isinstance(call, sp.erf) else {-2: -erfc(-z)}
                for constant, complement in forms.items():
                    if constant * weight in sp.Add.make_args(total):
                        return with_complements(total - term - constant * weight + weight * complement)
    return total
