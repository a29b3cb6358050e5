"""The exact solution as the subject of an export."""

from symoptics._base.errors import InputError
from symoptics._export.subject import Subject
from symoptics._model.profiles.profile import Profile
from symoptics._numerics.jit.batch import ENTRY_POINTS
from symoptics._numerics.kernel.build import describe
from symoptics._numerics.kernel.pieces import table_records
from symoptics._numerics.kernel.routines import status

MAX_EXPORTED_ROWS = 20_000
_RATIONAL = (
    "The forward wave is summed as a Frobenius series at depth, and continued to the surface by Taylor series, whose "
    "recurrences are derived from Maxwell's equations for this shape. Where the field varies fast, WKB steps "
    "take over."
)
_GENERAL = (
    "Maxwell's equations are integrated to the surface from the depth below which the shape does not matter: by "
    "Taylor series, or by WKB steps where the field varies fast."
)
_OVERFLOW = " (symoptics' own evaluate goes on by a slower method, which this file does not hold)"


def profile_words(profile: Profile, polarization: str) -> tuple[str, ...]:
    """What names the model on the command line."""
    law = ("--absorption", profile.absorption) if profile.absorption else ()
    positive = (word for symbol in profile.parameters if symbol.is_positive for word in ("--positive", symbol.name))
    name = "TABLE" if profile.table else profile.name.replace("−", "-")
    return (name, *law, *["--film"] * profile.film, *positive, "--polarization", polarization)


def shape_words(profile: Profile) -> str:
    return str(profile.shape) if profile.table is None else repr(profile.table).strip("<>")


def table_of(profile: Profile) -> tuple[complex, ...]:
    if profile.is_general:
        raise InputError("the general shape s(x) has no numbers to export: give a formula or a table")
    if profile.table is not None and profile.table.x.size > MAX_EXPORTED_ROWS:
        raise InputError(f"an exported table has at most {MAX_EXPORTED_ROWS:,} rows, since it is held on the stack")
    return () if profile.table is None else tuple(table_records(profile.table).tolist())


def profile_phrase(profile: Profile) -> str:
    return f"the {profile.name} profile" if profile.built_in else "a photoexcited depth profile"


def statuses(source: str) -> dict[int, str]:
    """Those that this kernel can give."""
    defined = {line.partition(" = ")[0] for line in source.splitlines()}
    codes = {code for name, code in vars(status).items() if name in defined and isinstance(code, int)}
    return {code: message for code, message in status.MESSAGES.items() if code in codes}


def exact_subject(profile: Profile, polarization: str) -> Subject:
    table = table_of(profile)
    kernel = describe(profile, polarization)
    reasons = statuses(kernel.source)
    if status.SHAPE_OUT_OF_RANGE in reasons and kernel.rational:
        reasons[status.SHAPE_OUT_OF_RANGE] += _OVERFLOW
    return Subject(
        source=kernel.source,
        parameters=kernel.parameters,
        polarization=polarization,
        shape=shape_words(profile),
        film=profile.film,
        table=table,
        batch=describe(profile, polarization, False, False, ENTRY_POINTS),
        summary=f"the exact optical coefficients of {profile_phrase(profile)}",
        method=_RATIONAL if kernel.rational else _GENERAL,
        error="the estimated relative error of Sigma",
        has_t_far=True,
        statuses=reasons,
        command=profile_words(profile, polarization),
    )
