import re
import tempfile

from page import code, formula, say

import symoptics as so

say("""
    # From a new profile to a C function

    Carriers that recombine at the surface leave a profile that dips there. The shape `u*(1 - g*u)` is a simple model
    of that, and is not in the paper.
""")
d = so.derive("u*(1 - g*u)")
say(f"## The exact solution\n\nIts family is `{d.family}`:")
formula(d, "Sigma")

say("""
    ## A new limit

    Take a thin layer on a good conductor. The scaling `{"kappa": 1, "eps": -2}` makes the layer thin against the
    wavelength, and keeps it comparable with the skin depth. Two terms are
""")
form = d.limit({"kappa": 1, "eps": -2}, terms=2)
formula(form, "Sigma")

point = so.from_lab(preset="Au") | {"g": 0.8}
exact, approximate = complex(d.reference(**point).Sigma), complex(form.reference(**point).Sigma)
say(f"""
    Against Maxwell's equations, its error falls with the power {form.verify().order:.1f} of the small parameter. For
    the gold row of the paper's Table I and `g = {point["g"]}`, Σ is {exact:.3g}, and the form is off by
    {abs(approximate / exact - 1):.0e} of that.
""")

say("## Its LaTeX")
code("latex", form.latex("Sigma", layout="fragment"))

say("## Its C function")
with tempfile.TemporaryDirectory() as folder:
    export = form.export("c", folder, name="depleted")
    header = export.files[0].read_text()
names = ", ".join(f"`{path.name}`" for path in export.files)
say(f"The export is compiled and run against mpmath, and then writes {names}. The header declares:")
code("c", re.search(r"typedef struct.*?\*out\);", header, flags=re.DOTALL)[0])
