"""Formulas and derivations in the paper's notation: for the terminal, for LaTeX and for Jupyter."""
