"""Prints a kernel as a stand-alone function in Python, C, Fortran or MATLAB, runs it, and delivers it if it is right."""
