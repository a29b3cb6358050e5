from page import formula, say

import symoptics as so

PROFILES = ("exponential", "saturable", "tpa", "combined")
REGIMES = {
    "weak": 1,
    "long_wavelength": 1,
    "thin_film": 2,
    "bulk": 2,
    "high_photoconductivity": 2,
    "deep_saturation": 1,
}

forms = {}
for regime, terms in REGIMES.items():
    for profile in PROFILES:
        try:
            forms[regime, profile] = so.derive(profile).limit(regime, terms=terms)
        except so.SymopticsError:
            continue  # the profile does not saturate, or has no such expansion

say("""
    # Limiting forms, profile by regime

    Each form is for s polarization at any angle. Two terms are shown where the first repeats another form. The
    [manual](../docs/limiting-forms.md) gives the conditions of each regime, and the branches of the roots.
""")
print("| regime |", " | ".join(PROFILES), "|")
print("| --- " * (len(PROFILES) + 1) + "|")
for regime in REGIMES:
    cells = (f"[Σ](#{regime}-{profile})" if (regime, profile) in forms else "none" for profile in PROFILES)
    print(f"| `{regime}` |", " | ".join(cells), "|")
print()

for (regime, profile), form in forms.items():
    say(f"## `{regime}`, {profile}")
    formula(form, "Sigma")
