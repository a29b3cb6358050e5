"""Numbers in floating point: the kernel, its compilation, and its verification."""
