"""The text of a user's file, whatever saved it."""

import codecs
import os
import re
from pathlib import Path

from symoptics._base.errors import InputError, quoted

MAX_BYTES = 20_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def file_name(path: str | os.PathLike[str]) -> str:
    """For messages."""
    return quoted(Path(path).name or path)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {quoted(path, 200)}: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{file_name(path)} is larger than the limit of {MAX_BYTES // 1_000_000} MB")
    return data


def text_of(data: bytes, source: str) -> str:
    """With plain newlines, and without byte-order marks or an end-of-file mark."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source} is an old workbook or an archive; save it as .xlsx, as CSV or as text")
    text = re.sub("\r+\n|\r", "\n", _decode(data)).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{source} is not a text file")
    return text


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Digits are the same in every code page. A sign that this one gets wrong spoils a unit, which is then refused.
        return data.decode("cp1252", "replace")
