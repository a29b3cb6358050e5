"""The least-squares fit of a fluence series."""
