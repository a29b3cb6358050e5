"""Depth profiles, from the physics of the pump or from a formula."""
