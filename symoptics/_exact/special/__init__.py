"""Special functions that SymPy and mpmath lack, and the series continuation behind them."""
