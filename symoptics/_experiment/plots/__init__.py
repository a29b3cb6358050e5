"""Figures of the engine's own results, and how any figure is saved."""
