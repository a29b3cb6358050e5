"""What every stage shares, free of SymPy and Numba: errors, warnings, inputs, results, files."""
