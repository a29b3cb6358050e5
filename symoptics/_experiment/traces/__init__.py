"""From time traces of the probe's field to a spectrum."""
