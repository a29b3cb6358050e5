"""The output folder. A list of checksums tells the files that an earlier run wrote from the user's own."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from symoptics._base.errors import InputError
from symoptics._base.files import write_atomically

CHECKSUMS = ".symoptics-paper.json"


def prepare(folder: Path, names: Iterable[str], force: bool) -> None:
    """Make the folder, and refuse to go on if that would cost a file which is not ours, or which was edited."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        written = _checksums(folder)
        for path in (folder / name for name in names):
            if path.exists() and not path.is_file():
                raise InputError(f"cannot write {str(path)!r}: it is there already, and is not a file")
            if force or not (path.exists() or path.is_symlink()):
                continue
            if path.name not in written:
                raise InputError(f"{str(path)!r} was not written by symoptics; choose another folder, or add --force")
            if written[path.name] != _digest(path.read_bytes()):
                raise InputError(f"{str(path)!r} has been edited; choose another folder, or add --force")
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write to {str(folder)!r}: {cause}") from None


def deliver(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    prepare(folder, files, force)
    written = _checksums(folder)
    for name, content in files.items():
        write_atomically(folder / name, content)
        written[name] = _digest(content)
        write_atomically(folder / CHECKSUMS, json.dumps(written, indent=1))


def _checksums(folder: Path) -> dict[str, str]:
    try:
        found = json.loads((folder / CHECKSUMS).read_bytes())
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) else {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
