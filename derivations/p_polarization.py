from page import formula, say, show

import symoptics as so

d = so.derive("exponential", polarization="p")

say("""
    # p polarization

    For p polarization the wave equation has a first derivative, and each zero of the permittivity is a singular point.
    The exponential profile then gives a confluent Heun function.
""")
show(d)

say("## The long-wavelength limit")
say("The normal field adds a term that s polarization does not have. It vanishes at normal incidence:")
formula(d.limit("long_wavelength"), "Sigma")
