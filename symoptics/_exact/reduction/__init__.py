"""From the wave equation to a standard form: singular points, exponents, and the forward wave."""
