"""Measured data, from the files that laboratories save."""
