"""The problem: its symbols, the rule for square roots, Maxwell's system with its boundaries, and the profiles."""
