from page import formula, say, show

import symoptics as so

d = so.derive("combined")

say("""
    # The combined profile

    With both saturation and two-photon absorption, the wave is a Heun function. Sec. IV C of Lopez, Sahota and Dodge,
    arXiv:2410.21496, stops at the wave; this page goes on to the optical coefficients.
""")
show(d)

say("## The long-wavelength limit")
say("It needs no Heun function. The two poles of the shape each give a logarithm:")
formula(d.limit("long_wavelength"), "Sigma")
