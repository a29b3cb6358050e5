from page import formula, say

import symoptics as so

PROFILES = ("exponential", "saturable", "tpa", "combined")
# With the number of terms.
REGIMES = {
    "weak": 1,
    "long_wavelength": 1,
    "thin_film": 2,
    "bulk": 2,
    "high_photoconductivity": 2,
    "low_fluence": 2,
    "high_fluence": 1,
    "deep_saturation": 1,
}

forms = {}
for regime, terms in REGIMES.items():
    for profile in PROFILES:
        try:
            forms[regime, profile] = so.derive(profile).limit(regime, terms=terms)
        except so.SymopticsError:
            continue  # the profile does not depend on the fluence, or has no such expansion

say("""
    # Table of limiting forms

    Σ for each profile in each regime, for s polarization at any angle. The reflection amplitude follows as
    r = (r̄ − Σ)/(1 + Σ). Throughout, η = √(ε̄ − β²), η₁ = √(n₁² − β²) and ν = 2iκη. Two terms are shown where the first
    repeats another form. The reference gives the [symbols](../docs/reference/conventions.md), the
    [regimes](../docs/reference/limiting-forms.md#regimes) and the
    [branches of the roots](../docs/reference/limiting-forms.md#roots).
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

say("## Films")
say("The change of transmission at long wavelength. For the uniform film it is Tinkham's formula.")
for profile in ("uniform", "exponential", "saturable"):
    say(f"### A {profile} film".replace("A exp", "An exp"))
    formula(so.derive(profile, film=True).limit("long_wavelength"), "dt_over_t", notation="laboratory")
