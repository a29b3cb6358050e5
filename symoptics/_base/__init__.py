"""What every stage shares, free of SymPy and Numba: errors, inputs, results, files."""
