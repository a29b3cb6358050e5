"""Figures, one a file, drawn with Matplotlib's Figure API."""
