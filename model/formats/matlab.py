"""MATLAB's .mat. A damaged one can crash scipy's reader, so a child process converts it."""

import io
import math
import subprocess
import sys

import numpy as np

from ...runtime.errors import InputError
from ..code import Code
from ..limits import check_array_size, check_size
from .arrays import only_matrix, parse_npz, reading

_NUMERIC_CLASSES = ("double", "single", "logical", "sparse", "int", "uint")


def parse_mat(data: bytes, name: str, z: int | None) -> Code:
    child = subprocess.run([sys.executable, "-P", "-m", __name__], input=data, capture_output=True)
    if child.returncode == InputError.exit_status:
        raise InputError(child.stdout.decode())
    if child.returncode:
        raise InputError("this .mat file is cut short or damaged. Save it again.")
    return parse_npz(child.stdout, name, z)


def _as_npz(data: bytes) -> bytes:
    from scipy.io import loadmat, whosmat
    from scipy.sparse import save_npz

    file = io.BytesIO()
    with reading(".mat"):
        listed = [row for row in whosmat(io.BytesIO(data)) if row[2].startswith(_NUMERIC_CLASSES)]
        key = only_matrix({key: shape for key, shape, _ in listed})
        _, shape, kind = next(row for row in listed if row[0] == key)
        check_size(*shape)
        if kind not in ("sparse", "logical"):  # a sparse logical matrix is listed as logical
            check_array_size(math.prod(shape))
        matrix = loadmat(io.BytesIO(data), variable_names=[key])[key]
        (np.savez if isinstance(matrix, np.ndarray) else save_npz)(file, matrix)
    return file.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_as_npz(sys.stdin.buffer.read()))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(error.exit_status)
