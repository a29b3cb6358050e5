from page import formula, say, show

import symoptics as so

d = so.derive("tpa")

say("""
    # The two-photon profile

    Two-photon absorption (TPA) depletes the pump, so the excited layer thins with fluence. The wave is a
    hypergeometric function. This is Sec. IV B of Lopez, Sahota and Dodge, arXiv:2410.21496.
""")
show(d)

say("## What tells it from the exponential profile")
say("""
    The surface photoconductivity gains the factor by which the layer thins, so the first long-wavelength term,
    Eq. (87), is that of a linear medium with the same photosusceptibility. The second term is not:
""")
formula(d.limit("long_wavelength", terms=2), "Sigma")
