"""The table in a file of any of the known formats."""

import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from numpy.typing import NDArray

from symoptics._base.errors import InputError, quoted
from symoptics._base.warning import warn
from symoptics._experiment.files.binary_files import arrays, binary_format, worksheets
from symoptics._experiment.files.delimited_file import numbered_lines, sheet_of_lines
from symoptics._experiment.files.headings import heading, words
from symoptics._experiment.files.sheet import Line, Sheet, sheet_of_columns
from symoptics._experiment.files.text_encoding import file_name, read_bytes, text_of

Read = TypeVar("Read")


def read_sheet(path: str | os.PathLike[str], columns: str | Sequence[str] | None = None) -> Sheet:
    """`columns` stands in for the file's own header."""
    data, source = read_bytes(path), file_name(path)
    if binary_format(data) in (None, "xlsx"):
        return from_lines(data, source, lambda lines, name: sheet_of_lines(lines, name, columns))
    found = arrays(data, source)
    if found and all(name.startswith("ds") for name in found):
        raise InputError(f"{source} holds time traces: turn them into a spectrum with `symoptics spectrum`")
    texts = {name: values.item() for name, values in found.items() if values.dtype.kind in "US" and values.size == 1}
    numbers = {name: values for name, values in found.items() if values.dtype.kind in "fciu"}
    if columns is not None:
        numbers = _named_columns(source, numbers, words(columns) if isinstance(columns, str) else list(columns))
    remarks = [f"{name}: {text.decode('latin-1') if isinstance(text, bytes) else text}" for name, text in texts.items()]
    return sheet_of_columns(_aligned(source, numbers), source, list(enumerate(remarks, 1)))


def from_lines(data: bytes, source: str, read: Callable[[list[Line], str], Read]) -> Read:
    """What `read` makes of a text file, or of the one sheet of a workbook that it can read."""
    if binary_format(data) != "xlsx":
        return read(numbered_lines(text_of(data, source), source), source)
    sheets, results, errors = worksheets(data, source), {}, []
    for title, text in sheets.items():
        name = f"{source}, sheet {quoted(title)}" if len(sheets) > 1 else source
        try:
            results[title] = read(numbered_lines(text, name), name)
        except InputError as error:
            errors.append(error)
    if not results:
        raise errors[0] if errors else InputError(f"{source} is empty")
    first = next(iter(results))
    if len(sheets) > 1:
        warn(f"{source}: only the sheet {quoted(first)} is read, of {', '.join(map(quoted, sheets))}")
    return results[first]


def _named_columns(source: str, found: dict[str, NDArray[Any]], names: list[str]) -> dict[str, NDArray[Any]]:
    """The columns of a lone matrix, or else the arrays in their order."""
    columns = list(found.values())
    if len(columns) == 1 and columns[0].ndim == 2:
        columns = list(columns[0].T if columns[0].shape[1] == len(names) else columns[0])
    if len(columns) != len(names):
        raise InputError(f"{source} has {len(columns)} columns or arrays, but {len(names)} are named")
    return dict(zip(names, columns, strict=True))


def _aligned(source: str, found: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Rows and columns are both vectors. Beside a map, each vector runs along the axis that has its length."""
    flat = {name: values.squeeze() for name, values in found.items()}
    shape = next((values.shape for name, values in flat.items() if values.ndim > 1 and heading(name).name), None)
    if shape is None:
        return flat
    for name, values in flat.items():
        if values.ndim == 1 and heading(name).known:
            axes = [axis for axis, length in enumerate(shape) if length == values.size]
            if len(axes) != 1:
                raise InputError(
                    f"{source}: it is unclear along which axis of {shape} {name} runs; give it that shape too"
                )
            flat[name] = values.reshape([-1 if axis == axes[0] else 1 for axis in range(len(shape))])
    return flat
