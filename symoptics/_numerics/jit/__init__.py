"""Fast evaluation: a kernel is compiled with Numba, cached, and run over arrays from plain threads."""
