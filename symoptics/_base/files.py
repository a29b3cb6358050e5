"""Writing files so that a failure loses nothing."""

import contextlib
import os
import re
import secrets
import sys
from collections.abc import Mapping
from pathlib import Path

from symoptics._base.errors import InputError

_DESCRIPTOR = re.compile(r"/(?:dev|proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>\d+)")
_MOST_LINKS = 40  # as many as Linux follows


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one move: readers see the old content or the new, never a part."""
    write_together({Path(path): content})


def write_together(files: Mapping[Path, str | bytes]) -> None:
    """No file is replaced until all are on the disk, so a full disk leaves the old set whole."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            data = content.encode() if isinstance(content, str) else content
            if (descriptor := _descriptor(path)) is not None:
                _continue_stream(descriptor, data)
            elif path.exists() and not path.is_file():
                path.write_bytes(data)  # a device or a pipe must not be replaced
            else:
                drafts[path] = Path(os.path.realpath(path)).with_name(f".{secrets.token_hex(8)}.tmp")
                drafts[path].write_bytes(data)
                if path.exists():
                    drafts[path].chmod(path.stat().st_mode)
        for path, draft in drafts.items():
            draft.replace(os.path.realpath(path))
    except OSError as error:
        raise InputError(f"cannot write {str(path)!r}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def _descriptor(path: Path) -> int | None:
    """The open stream that a name such as /dev/stdout stands for. It may lead to a log, which must not be replaced."""
    for _ in range(_MOST_LINKS):
        path = Path(os.path.realpath(path.parent), path.name)
        if (found := _DESCRIPTOR.fullmatch(str(path))) and found["process"] in (None, str(os.getpid())):
            return int(found["number"])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _continue_stream(descriptor: int, data: bytes) -> None:
    for earlier in filter(None, (sys.stdout, sys.stderr)):
        earlier.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(data)
