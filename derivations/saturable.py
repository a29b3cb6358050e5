from page import formula, say, show

import symoptics as so

d = so.derive("saturable")

say("""
    # The saturable profile

    The response saturates with the absorbed energy, so the excited layer thickens with fluence. The wave is a
    hypergeometric function. This is Sec. IV B of Lopez, Sahota and Dodge, arXiv:2410.21496.
""")
show(d)

say("## The effective thickness")
say("At long wavelength the thickness grows as the logarithm of the fluence, Eq. (84):")
formula(d.limit("long_wavelength"), "Sigma", notation="laboratory")
say("Far into saturation the layer is a slab with a soft back edge, whatever the wavelength:")
formula(d.limit("deep_saturation"), "Sigma")
