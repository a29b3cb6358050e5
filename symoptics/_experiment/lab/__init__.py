"""Laboratory units: from what an experimenter writes down to the engine's dimensionless inputs, and back."""
