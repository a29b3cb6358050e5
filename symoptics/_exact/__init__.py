"""The optical coefficients of the forward wave, as expressions and to any number of digits."""
