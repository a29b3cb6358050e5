"""From measured spectra back to photoconductivity. It imports the engine; the engine does not import it."""
