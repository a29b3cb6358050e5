"""The vocabulary of a derivation: symbols, the one square root, and steps."""
