"""Random matrices in each dialect that states its size, whole and with one slip."""

import contextlib
import io
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings

from ringldpc import InputError
from ringldpc.model.formats.detect import parse_code
from support import seeds

Z = 11


def lines(*rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def random_code(rng):
    shifts = rng.integers(2, Z, (3, rng.integers(5, 8)))
    shifts[rng.integers(3), 1] = -1
    shifts[0, 0] = 5
    blocks = [[np.roll(np.eye(Z, dtype=int), s, 1) * (s >= 0) for s in row] for row in shifts]
    return shifts, np.block(blocks)


def dialects(shifts, h):
    (m, n), (height, width), ones = h.shape, shifts.shape, np.argwhere(h) + 1
    columns, rows = ([list(np.flatnonzero(row) + 1) for row in side] for side in (h.T, h))
    degrees = [list(map(len, side)) for side in (columns, rows)]
    octave = "# name: H\n# type: {}\n# rows: {}\n# columns: {}\n"
    triples = lines(*([*one, 1] for one in ones))
    return {
        "alist": lines((n, m), map(max, degrees), *degrees, *columns, *rows),
        "table": lines((width, height, Z), *shifts),
        "dense": lines((m, n), *h),
        "peg": lines([n], [m], [width], *(row + [0] * (width - len(row)) for row in rows)),
        "octave": octave.format("matrix", m, n) + lines(*h),
        "octave sparse": octave.format(f"sparse matrix\n# nnz: {len(ones)}", m, n) + triples,
        "mtx": f"%%MatrixMarket matrix coordinate integer general\n{m} {n} {len(ones)}\n{triples}",
        "C": f"int Z = {Z};\nint h[{height}][{width}] = {{\n"
        + lines(*shifts).replace(" ", ", ").replace("\n", ",\n")
        + "};\n",
    }


def slipped(text, rng):
    parts = text.splitlines(True) if rng.random() < 0.5 else re.findall(r"\S+\s*", text)
    index = rng.integers(min(len(parts), 8) if rng.random() < 0.3 else len(parts))
    part = parts[index]
    word = part.rstrip()
    end = part[len(word) :]
    separator = "\n" if " " in word else " "
    other = parts[rng.integers(len(parts))].rstrip()
    parts[index] = rng.choice([end, word + separator + part, other + separator + part])
    return "".join(parts)


@settings(max_examples=10)
@given(seeds)
def test_a_slip_gives_the_same_h_a_warning_or_a_refusal(seed):
    rng = np.random.default_rng(seed)
    shifts, h = random_code(rng)
    for name, text in dialects(shifts, h).items():
        code = parse_code(text.encode(), "h")
        assert not code.warnings and np.array_equal(code.H.toarray(), h), name
        for damaged in (slipped(text, rng) for _ in range(12)):
            with contextlib.suppress(InputError):
                code = parse_code(damaged.encode(), "h")
                assert code.warnings or np.array_equal(code.H.toarray(), h), damaged[:150]


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}], ids=str)
@pytest.mark.parametrize("layout", [np.array, scipy.sparse.csc_array])
@pytest.mark.parametrize("dtype", [float, bool, np.int16])
def test_a_mat_file_reads_as_scipy_reads_it(options, layout, dtype):
    rng = np.random.default_rng(1)
    h = (rng.random((4, 9)) < 0.4).astype(dtype)
    data = saved(scipy.io.savemat, {"note": "text", "checks": layout(h), "n": 9.0}, **options)
    theirs = scipy.sparse.csr_array(scipy.io.loadmat(io.BytesIO(data))["checks"]).toarray()
    assert np.array_equal(parse_code(data, "h").H.toarray(), theirs)
    for _ in range(60):
        damaged = bytearray(data[: rng.choice([len(data), rng.integers(1, len(data))])])
        damaged[rng.integers(len(damaged))] = rng.integers(256)
        with contextlib.suppress(InputError):
            assert parse_code(bytes(damaged), "h").n
