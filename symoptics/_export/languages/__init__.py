"""One printer for each language, and what they share."""
