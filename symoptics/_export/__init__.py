"""Prints a kernel as a function in Python, C, Fortran or MATLAB, runs it, and delivers it if it is right."""
