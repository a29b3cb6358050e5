"""Every equation of the paper that states a result, compared with what the engine derives."""

from functools import cache

from symoptics._paper.claims import Claim
from symoptics._paper.equations import sec2_profiles, sec3_waves, sec4a_exponential, sec4b_epstein, sec4c_combined

PREMISES = (3, 6, 13, 14, 18, 62, 69, 95)
"""The equations that state a model or define a symbol, and so have nothing to check."""


@cache
def claims() -> tuple[Claim, ...]:
    found = (
        claim
        for section in (sec2_profiles, sec3_waves, sec4a_exponential, sec4b_epstein, sec4c_combined)
        for claim in section.claims()
    )
    return tuple(sorted(found, key=lambda claim: (claim.number, claim.in_text)))
