"""Data files, the comparison of profiles on them, and fits. It imports the engine, which does not import it."""
