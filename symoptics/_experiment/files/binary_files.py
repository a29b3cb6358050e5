"""Workbooks, and NumPy, MATLAB and HDF5 files. Nothing is unpickled, and each is measured before it is unpacked."""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symoptics._base.errors import InputError, SymopticsError, quoted
from symoptics._experiment.files.sheet import MAX_ROWS

MAX_UNPACKED = 100_000_000  # bytes
_MAX_COLUMNS = 1000
_MAX_CELLS = 2_000_000
_MAT_HEADER, _MAT_COMPRESSED = 128, 15
_HDF5 = b"\x89HDF\r\n\x1a\n"


def binary_format(data: bytes) -> str | None:
    """By content, whatever the file is called."""
    if data.startswith(b"PK\x03\x04"):
        return "xlsx" if b"xl/workbook" in data else "npz" if b".npy" in data else None
    if _HDF5 in (data[:8], data[512:520]):  # MATLAB 7.3 puts a header first
        return "hdf5"
    return "mat" if data.startswith(b"MATLAB 5") else None


@contextmanager
def _unpacking(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no numbers
            yield
    except SymopticsError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file, and many are built-in ones
        raise InputError(f"{source} is damaged, or of a kind that cannot be read: {quoted(error, 100)}") from None


def _require_small(source: str, size: int) -> None:
    if size > MAX_UNPACKED:
        raise InputError(f"{source} unpacks to more than the limit of {MAX_UNPACKED // 1_000_000} MB")


def _archive(data: bytes, source: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _require_small(source, sum(member.file_size for member in archive.infolist()))
    return archive


def worksheets(data: bytes, source: str) -> dict[str, str]:
    """Each sheet that is not empty, as text with tabs."""
    import openpyxl

    found, count = {}, 0
    with _unpacking(source):
        _archive(data, source)
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # the stated ones are often wrong
            rows = []
            for row in islice(sheet.iter_rows(), 2 * MAX_ROWS):
                count += len(row)
                if count > _MAX_CELLS or len(row) > _MAX_COLUMNS:
                    raise InputError(f"{source} has more than {_MAX_CELLS} cells, or {_MAX_COLUMNS} columns")
                rows.append([_cell_text(cell) for cell in row])
            used = sorted({k for row in rows for k, cell in enumerate(row) if cell})
            if used:
                lines = ((row + [""] * used[-1])[used[0] : used[-1] + 1] if any(row) else [] for row in rows)
                found[sheet.title] = "\n".join(map("\t".join, lines))
    return found


def _cell_text(cell: Any) -> str:
    if isinstance(cell.value, float | int) and "%" in cell.number_format and '"' not in cell.number_format:
        return f"{100 * cell.value!r}%"
    return "" if cell.value is None else " ".join(str(cell.value).split())


def arrays(data: bytes, source: str) -> dict[str, NDArray[Any]]:
    """By name. The fields of a structure, and the members of a group, stand beside the rest."""
    reader = {"npz": _npz, "mat": _mat, "hdf5": _hdf5}[str(binary_format(data))]
    found: dict[str, NDArray[Any]] = {}
    with _unpacking(source):
        for name, values in reader(data, source):
            if name in found:
                raise InputError(f"{source} has two arrays named {quoted(name)}")
            found[name] = values
    return found


def _npz(data: bytes, source: str) -> Iterator[tuple[str, NDArray[Any]]]:
    archive, npy = _archive(data, source), np.lib.format
    for name in archive.namelist():
        with archive.open(name) as file:
            header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
            shape, _, dtype = header(file)
            if dtype.hasobject:
                raise InputError(
                    f"{source}: {quoted(name)} holds pickled objects, which are never loaded; save plain arrays"
                )
            _require_small(source, math.prod(shape) * dtype.itemsize)
            file.seek(0)
            yield from _fields(name.removesuffix(".npy"), npy.read_array(file, allow_pickle=False))


def _fields(name: str, values: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    if values.dtype.names is None:
        yield name, values
    for field in values.dtype.names or ():
        inner = values[field]
        yield from _fields(field, np.asarray(inner.item()) if inner.dtype.hasobject and inner.size == 1 else inner)


def _mat(data: bytes, source: str) -> Iterator[tuple[str, NDArray[Any]]]:
    from scipy.io import loadmat

    order, at, size = "<" if data[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">", _MAT_HEADER, 0
    while at + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, at)
        if kind == _MAT_COMPRESSED:
            size += len(zlib.decompressobj().decompress(data[at + 8 : at + 8 + length], MAX_UNPACKED + 1))
            _require_small(source, size)
        at += 8 + length
    for name, values in loadmat(io.BytesIO(data)).items():
        if type(values).__name__ == "MatlabOpaque":
            raise InputError(f"{source} holds a MATLAB object, such as a table; save its columns as plain arrays")
        if isinstance(values, np.ndarray) and not name.startswith("__"):
            yield from _fields(name, values)


def _hdf5(data: bytes, source: str) -> Iterator[tuple[str, NDArray[Any]]]:
    for path, (values, attributes) in hdf5_contents(data, source).items():
        if values is not None and not path.startswith("#"):  # MATLAB's own bookkeeping
            if attributes.get("MATLAB_class") == b"char":
                values = np.array("".join(map(chr, values.ravel())))
            elif values.dtype.names == ("real", "imag"):
                values = values["real"] + 1j * values["imag"]
            yield path.rpartition("/")[2], values.T if "MATLAB_class" in attributes else values


def hdf5_contents(data: bytes, source: str) -> dict[str, tuple[NDArray[Any] | None, dict[str, Any]]]:
    """By path: the array, or None for a group, and the attributes. Links to other files are not followed."""
    import h5py

    with _unpacking(source), h5py.File(io.BytesIO(data), "r") as file:
        items: dict[str, Any] = {"": file}
        file.visititems(items.__setitem__)
        sets = {path: item for path, item in items.items() if isinstance(item, h5py.Dataset)}
        _require_small(source, sum(item.nbytes for item in sets.values()))
        if any(item.external or item.is_virtual for item in sets.values()):
            raise InputError(f"{source} keeps its numbers in other files; save a copy that holds them")
        return {
            path: (np.asarray(item[()]) if path in sets else None, dict(item.attrs)) for path, item in items.items()
        }
