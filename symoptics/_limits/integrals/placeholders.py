"""What the rules of integration share. Each works on polynomials whose atoms stand for functions of depth."""

import sympy as sp


class NoClosedForm(Exception):
    """No rule covers this integral, so it stays an integral."""


def placeholder(table: dict, value: object) -> sp.Expr:
    """The atom that stands for this value in the table, which gains one if it has none."""
    for atom, known in table.items():
        if known == value:
            return atom
    table[atom := sp.Dummy()] = value
    return atom
