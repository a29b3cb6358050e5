"""Checks of derived results against Maxwell's equations."""
