"""Joins the exporter to the cases against which an export is checked."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._export.cases import exact_cases, limiting_cases
from symoptics._export.exact_solution import exact_subject
from symoptics._export.exporter import Export, export, printer_for
from symoptics._export.limit.form_kernel import limiting_subject
from symoptics._export.subject import Case, Subject

if TYPE_CHECKING:
    from symoptics._api.derivation import Derivation
    from symoptics._api.form import Form


def export_derivation(derivation: "Derivation", language: str, folder: Any, name: str | None, force: bool) -> Export:
    name = _default_name(derivation) if name is None else name
    printer_for(language, name)
    subject = exact_subject(derivation._profile, derivation.polarization)
    return _export(
        subject, lambda: exact_cases(derivation._profile, derivation.reference), language, name, folder, force
    )


def export_form(form: "Form", language: str, folder: Any, name: str | None, force: bool, plain: bool) -> Export:
    if name is None:
        name = f"{_default_name(form._derivation)}_{form.regime if form.regime.isidentifier() else 'limit'}"
    printer_for(language, name)
    subject = limiting_subject(form._expansion, plain)
    return _export(subject, lambda: limiting_cases(form._expansion, plain), language, name, folder, force)


def _default_name(derivation: "Derivation") -> str:
    return (
        (derivation.name if derivation._profile.built_in else "custom")
        + "_film" * derivation.film
        + "_p" * (derivation.polarization == "p")
    )


def _export(
    subject: Subject, make_cases: Callable[[], Sequence[Case]], language: str, name: str, folder: Any, force: bool
) -> Export:
    if not isinstance(folder, str | os.PathLike) or "\0" in str(folder):
        raise InputError(f"the folder must be a path, not {quoted(folder)}")
    done = export(subject, make_cases, language, name, Path(folder), force)
    if not done.verified:
        warn(str(done))
    return done
