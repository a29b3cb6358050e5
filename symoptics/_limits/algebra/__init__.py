"""The algebra of an expansion: truncated series, Laurent polynomials, and simplification at a bounded cost."""
