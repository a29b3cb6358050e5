"""Limiting forms: expansions of the Riccati equation under a scaling, and their numbers."""
