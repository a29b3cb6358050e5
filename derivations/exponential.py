from page import formula, say, show

import symoptics as so

d = so.derive("exponential")

say("""
    # The exponential profile

    The response is linear in the fluence, and the wave is a Bessel function. This is Sec. IV A of Lopez, Sahota and
    Dodge, arXiv:2410.21496.
""")
show(d)

say("## The Tinkham formula and its first correction")
say("At long wavelength the layer acts as a conducting sheet, Eq. (54):")
formula(d.limit("long_wavelength"), "t", notation="laboratory")
say("The next order has the term of Eq. (56), and one that the equilibrium medium adds:")
formula(d.limit("thin_film", terms=2), "Sigma", notation="laboratory")
