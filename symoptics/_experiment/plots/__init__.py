"""Figures of spectra, inversions and fits."""
