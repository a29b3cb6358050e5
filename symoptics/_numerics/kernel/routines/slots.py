"""Places in the two arrays that the routines share. The language has no records."""

# `shape` holds all that depends on the shape parameters alone. The shape's own coefficients follow these places.
SURFACE = 0
CONDITION = 1  # how many roundings the coefficients may be off by, where they are differences

# A rational shape in a half-space: the rate in y = u**rate, and 1/y for each pole.
RATE = 2
FIRST_POLE = 3

# Any other shape.
PEAK = 2  # its largest size
THICKNESS = 3
SUBSTRATE = 4
COUNTS = 5  # of smooth pieces, and of local polynomials, as the two parts of one number
FROZEN = 6  # not zero while sines and cosines are taken as constants
FIRST_LEVEL = 7  # for each level, a truncation depth and the integral of |shape| beyond it, as one complex number
LEVELS = 7
FIRST_COEFFICIENT = 14
# From FIRST_EDGE on: the top of each piece, with the number of its formula; the bottom of the last; the polynomials.

# `medium` holds one point.
KAPPA = 0
EPS = 1
DEPS = 2
BETA = 3
ETA = 4
ETA_SQUARED = 5
ADMITTANCE = 6  # Y2
BACK = 7  # V/U behind a film
MEDIUM_SIZE = 8
