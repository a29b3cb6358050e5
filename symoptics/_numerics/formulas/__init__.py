"""Numbers from SymPy formulas, on NumPy arrays and in mpmath. It knows no expansion, so `_limits` may use it."""
