"""Puts files in the user's folder, and replaces only those that symoptics wrote and nobody has changed.

A checksum tells which those are. Exported code carries its own on its last line, since it travels from folder to
folder. A figure or a table has no place for one, so its checksum goes in a list beside it.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from symoptics._base.errors import InputError
from symoptics._base.files import write_together

CHECKSUMS = ".symoptics-paper.json"
_SEAL = "Written by symoptics, which will not overwrite this file once it is edited. Checksum: "
_SEAL_DIGITS = 16
_LARGEST = 200_000_000  # bytes; a larger file is not one of ours


def sealed(text: str, comment: str) -> str:
    """With its checksum as a last comment."""
    start = f"{text}\n{comment} {_SEAL}"
    return f"{start}{_checksum(start.encode())[:_SEAL_DIGITS]}\n"


def require_room(folder: Path, names: Iterable[str], force: bool) -> None:
    """Refuse to go on if that would cost a file which is not ours, or which was edited."""
    try:
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            cause = "permission is denied" if nearest.is_dir() else "it is not a folder"
            raise InputError(f"cannot write to {str(folder)!r}: {cause}")
        listed = _listed(folder)
        for path in (folder / name for name in names):
            if path.exists() and not path.is_file():
                raise InputError(f"cannot write {str(path)!r}: it is there already, and is not a file")
            if not force and (path.exists() or path.is_symlink()) and (objection := _objection(path, listed)):
                raise InputError(f"{str(path)!r} {objection}; write elsewhere, or overwrite it with --force")
    except OSError as error:
        raise InputError(f"cannot write to {str(folder)!r}: {error.strerror}") from None


def deliver(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    require_room(folder, files, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {str(folder)!r}: {error.strerror}") from None
    if unsealed := {name: _checksum(content) for name, content in files.items() if not _has_true_seal(content)}:
        files = {**files, CHECKSUMS: json.dumps(_listed(folder) | unsealed, indent=1).encode()}
    write_together({folder / name: content for name, content in files.items()})


def _objection(path: Path, listed: Mapping[str, str]) -> str | None:
    content = path.read_bytes() if path.exists() and path.stat().st_size < _LARGEST else b""
    if _has_true_seal(content) or listed.get(path.name) == _checksum(content):
        return None
    once_ours = path.name in listed or _SEAL.encode() in content
    return "has been edited since symoptics wrote it" if once_ours else "was not written by symoptics"


def _has_true_seal(content: bytes) -> bool:
    """Git may have changed the line endings, which is no edit."""
    start, seal, checksum = content.replace(b"\r\n", b"\n").rpartition(_SEAL.encode())
    return bool(seal) and checksum.strip() == _checksum(start + seal)[:_SEAL_DIGITS].encode()


def _listed(folder: Path) -> dict[str, str]:
    try:
        found = json.loads((folder / CHECKSUMS).read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
