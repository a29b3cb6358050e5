"""Why a point has no result."""

SUCCESS = 0
NOT_FINITE = 1
ILLEGAL_MEDIUM = 2
OUT_OF_RANGE = 3
SINGULAR_SHAPE = 4
SLOW_DECAY = 5
SHAPE_OUT_OF_RANGE = 6
VANISHING_PERMITTIVITY = 7
UNSTABLE = 8
TOO_MANY_STEPS = 9
ILLEGAL_SHAPE = 10

MESSAGES = {
    NOT_FINITE: "an input is NaN or infinite",
    ILLEGAL_MEDIUM: "kappa and n1 must be real and positive, and beta real with |beta| < n1",
    OUT_OF_RANGE: "kappa and n1 must lie between 1e-30 and 1e30, and |eps| and |deps| below 1e60",
    SINGULAR_SHAPE: "the shape has a pole, or is not smooth, inside the medium",
    SLOW_DECAY: "the shape does not decay with depth, or decays too slowly",
    SHAPE_OUT_OF_RANGE: "the shape's coefficients overflow, or its decay rate is not positive",
    VANISHING_PERMITTIVITY: "for p polarization the permittivity is zero at the surface or at depth, or touches zero, "
    "or passes so near zero that rounding hides on which side",
    UNSTABLE: "the medium amplifies rounding errors so much that no digit is left",
    TOO_MANY_STEPS: "the field varies too fast: the limit of 20,000 steps was reached",
    ILLEGAL_SHAPE: "the thickness or a shape parameter is not real, or not positive, where it must be",
}
