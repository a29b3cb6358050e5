"""Places in the array `shape`. The shape's own coefficients follow the poles or the levels."""

SURFACE = 0
CONDITION = 1  # how many roundings the coefficients may be off by, where they are differences

# A rational shape: the rate in y = u**rate, and 1/y for each pole.
RATE = 2
FIRST_POLE = 3

# Any other: its largest size; and for each level, a depth and the integral of |shape| beyond it, as one complex number.
PEAK = 2
FIRST_LEVEL = 3
LEVELS = 6
