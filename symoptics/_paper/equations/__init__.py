"""The equations as they are printed, each beside what the engine derives. One module a section of the paper."""
