"""Maxwell's equations for the probe, their boundary conditions, and their direct integration."""
