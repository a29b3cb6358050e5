"""The laboratory: units, data files, inversion and fits."""
