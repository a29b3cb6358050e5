"""The exact solution as the subject of an export."""

from symoptics._export.subject import Subject
from symoptics._model.profiles.profile import Profile
from symoptics._numerics.kernel.build import describe
from symoptics._numerics.kernel.routines import status

_RATIONAL = (
    "The forward wave is summed as a Frobenius series at depth, and continued to the surface by Taylor series, whose "
    "recurrences are derived from Maxwell's equations for this shape. Where the field varies fast, adiabatic steps "
    "take over."
)
_GENERAL = (
    "The shape is surveyed to find how deep it matters. From there Maxwell's equations are integrated to the surface "
    "by Taylor series, or by adiabatic steps where the field varies fast."
)
_OVERFLOW = " (symoptics' own evaluate goes on by a slower method, which this file does not hold)"


def profile_words(profile: Profile, polarization: str) -> tuple[str, ...]:
    """What names the model on the command line."""
    law = ("--absorption", profile.absorption) if profile.absorption else ()
    return (profile.name.replace("−", "-"), *law, "--polarization", polarization)


def profile_phrase(profile: Profile) -> str:
    return f"the {profile.name} profile" if profile.built_in else "a photoexcited depth profile"


def statuses(source: str) -> dict[int, str]:
    """Those that this kernel can give."""
    defined = {line.partition(" = ")[0] for line in source.splitlines()}
    codes = {code for name, code in vars(status).items() if name in defined and isinstance(code, int)}
    return {code: message for code, message in status.MESSAGES.items() if code in codes}


def exact_subject(profile: Profile, polarization: str) -> Subject:
    kernel = describe(profile, polarization)
    reasons = statuses(kernel.source)
    if status.SHAPE_OUT_OF_RANGE in reasons:
        reasons[status.SHAPE_OUT_OF_RANGE] += _OVERFLOW
    return Subject(
        source=kernel.source,
        parameters=kernel.parameters,
        polarization=polarization,
        shape=str(profile.shape),
        summary=f"the exact optical coefficients of {profile_phrase(profile)}",
        method=_RATIONAL if kernel.rational else _GENERAL,
        error="the estimated relative error of Sigma",
        has_t_far=True,
        statuses=reasons,
        command=profile_words(profile, polarization),
    )
