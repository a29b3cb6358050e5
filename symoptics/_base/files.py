"""Writing files so that a failure loses nothing."""

import contextlib
import os
import secrets
from pathlib import Path

from symoptics._base.errors import InputError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one move: readers see the old content or the new, never a part."""
    data = content.encode() if isinstance(content, str) else content
    draft = None
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a device or a pipe must not be replaced
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        draft.write_bytes(data)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)!r}: {error.strerror}") from None
    finally:
        if draft is not None:
            with contextlib.suppress(OSError):
                draft.unlink()
