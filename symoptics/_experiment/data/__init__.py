"""From a table to a measurement."""
