"""The kernel: one description of the numerics of a profile, which is both compiled and exported."""
