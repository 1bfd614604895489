"""A MATPOWER case in a MAT-file, as its savecase, PYPOWER and pandapower write it."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from gridclock.core.errors import InputError
from gridclock.formats.files import MB, File, Unpacker
from gridclock.formats.grids.matlab import Matrix, Script
from gridclock.formats.grids.matpower_case import MATRICES

SIGNATURE, HEADER_BYTES, COMPRESSED = b"MATLAB 5.0 MAT-file", 128, 15
BOOKKEEPING = ("order", "internal", "om", "var", "nle", "nli", "lin", "qdc", "mu", "raw", "x")
"""What a solver leaves in a case."""


def is_mat_file(file: File) -> bool:
    return file.content.startswith(SIGNATURE)


def parse(file: File, unpacker: Unpacker) -> Script | None:
    """None if it holds no case. A row's number stands for its line."""
    variables = _variables(file, unpacker)
    structures = (dict(_fields(value)) for value in variables.values())
    cases = [fields for fields in (variables, *structures) if {"bus", "branch"} <= set(fields)]
    if len(cases) > 1:
        raise InputError(f"This file holds {len(cases)} cases.", "Save each apart.", file.place)
    if not cases:
        return None
    case = Script(str(file.path), MATRICES, {})
    for name, values in cases[0].items():
        is_numeric = isinstance(values, np.ndarray) and values.dtype.kind in "biufc"
        if is_numeric and name in MATRICES and values.ndim == 2 and not values.imag.any():
            case.matrices[name] = Matrix(values.real.astype(float), [*range(1, len(values) + 1)])
        elif is_numeric and values.size == 1:
            case.numbers[name] = float(values.real.item())
        elif values.dtype == object:
            case.names[name] = ["".join(map(str, np.ravel(cell))) for cell in values.flat]
        elif values.size and name not in BOOKKEEPING:
            case.unread.append(name)
    return case


def _variables(file: File, unpacker: Unpacker) -> dict[str, Any]:
    from scipy.io import loadmat
    from scipy.io.matlab import MatReadError

    damage = (MatReadError, OSError, LookupError, MemoryError, TypeError, ValueError)
    try:
        for size in _expanded_sizes(file.content):
            unpacker.allow(size, file)
        variables = loadmat(io.BytesIO(file.content))
    except (*damage, struct.error, zlib.error) as error:
        problem = f"This MAT-file cannot be opened: {error}."
        raise InputError(problem, "Save or copy it again.", file.place) from None
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _expanded_sizes(content: bytes) -> Iterator[int]:
    """A piece at a time, so that a file beyond the limit never takes up the memory."""
    tag, at = "<II" if content[126:HEADER_BYTES] == b"IM" else ">II", HEADER_BYTES
    while at < len(content):
        kind, size = struct.unpack_from(tag, content, at)
        packed, stream = content[at + 8 : at + 8 + size], zlib.decompressobj()
        while kind == COMPRESSED and packed and not stream.eof:
            yield len(stream.decompress(packed, MB))
            packed = stream.unconsumed_tail
        at += 8 + size


def _fields(value: Any) -> Iterator[tuple[str, Any]]:
    if value.size == 1:
        yield from ((name, value[name].item()) for name in value.dtype.names or ())
