"""Puts files in the user's folder, and replaces only those that symoptics wrote and nobody has changed."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from symoptics._base.errors import InputError
from symoptics._base.files import write_atomically

_SEAL = "Written by symoptics, which will not overwrite this file once it is edited. Checksum: "
_LARGEST = 50_000_000  # bytes; a larger file is not one of ours


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def sealed(text: str, comment: str) -> str:
    start = f"{text}\n{comment} {_SEAL}"
    return f"{start}{_checksum(start)}\n"


def require_room(folder: Path, names: Iterable[str], force: bool) -> None:
    try:
        if not next(place for place in (folder, *folder.absolute().parents) if place.exists()).is_dir():
            raise InputError(f"cannot export to {str(folder)!r}: it is not a folder")
        for path in (folder / name for name in names):
            if path.exists() and not path.is_file():
                raise InputError(f"cannot write {str(path)!r}: it is there already, and is not a file")
            if not force and (path.exists() or path.is_symlink()) and (objection := _objection(path)):
                raise InputError(f"{str(path)!r} {objection}; choose another name, or overwrite it with --force")
    except OSError as error:
        raise InputError(f"cannot export to {str(folder)!r}: {error.strerror}") from None


def _objection(path: Path) -> str | None:
    readable = path.exists() and path.stat().st_size < _LARGEST
    start, seal, checksum = (path.read_text("ascii", "replace") if readable else "").rpartition(_SEAL)
    if not seal:
        return "was not written by symoptics"
    return None if checksum.strip() == _checksum(start + seal) else "has been edited since symoptics wrote it"


def deliver(folder: Path, files: Mapping[str, str], force: bool) -> None:
    require_room(folder, files, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {str(folder)!r}: {error.strerror}") from None
    for name, text in files.items():
        write_atomically(folder / name, text)
