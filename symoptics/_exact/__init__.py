"""The exact solution: in special functions, to any number of digits, and by direct integration."""
