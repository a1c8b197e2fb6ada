"""`decode --chain` and `ber --chain`."""

import json

import numpy as np
import pytest

import ringldpc
from receiving import clean, noise, sent_frames
from support import assert_refused, random_bits, run_command

CODE, AS_BYTES = "ccsds-ar4ja-1024-r12", ("--frames-as", "bytes", "--bit-order", "msb")
WRITERS = {
    "int8": lambda path, llrs: llrs.tofile(path),
    "float32": lambda path, llrs: (llrs / np.float32(12)).tofile(path),
    "a column": lambda path, llrs: np.savetxt(path, llrs / 4, "%g"),
    "a line": lambda path, llrs: np.savetxt(path, llrs[None] / 4, "%g", ","),
    "npy": lambda path, llrs: (
        np.save(path.with_suffix(".npy"), llrs / 4) or path.with_suffix(".npy").rename(path)
    ),
    "bits": lambda path, llrs: path.write_text("".join("01"[one] for one in (llrs < 0).tolist())),
    "packed": lambda path, llrs: np.packbits(llrs < 0).tofile(path),
}


@pytest.mark.parametrize(
    "form", [pytest.param(one, marks=[pytest.mark.slow] * (one != "float32")) for one in WRITERS]
)
def test_a_file_of_soft_symbols_gives_its_frames(form, tmp_path):
    random, (frames, sent) = np.random.default_rng(0), sent_frames(CODE, 4, 0)
    llrs = np.concatenate([noise(random, 333), -clean(sent).ravel(), noise(random, 99)])
    WRITERS[form](tmp_path / "in", llrs + noise(random, len(llrs), 6))
    files = "-i", "in", "-o", "out", "--status", "status.csv"
    result = run_command("decode", CODE, "--chain", *AS_BYTES, *files, cwd=tmp_path)
    assert (tmp_path / "out").read_bytes() == np.packbits(frames).tobytes(), result.stderr
    status = np.genfromtxt(tmp_path / "status.csv", int, delimiter=",", names=True)
    assert status["inverted"].all() and status["position"].tolist() == [397, 2509, 4621, 6733]


@pytest.mark.slow
def test_packets_carry_their_fields_or_share_them(tmp_path):
    packets = ["".join(map(str, random_bits(size, size))) for size in (40, 900)]
    lines = "".join(f"rate=3/4 ncbps=208 {one}\n" for one in packets)
    sent = run_command("encode", "wifi", "--chain", "--keep-fields", stdin=lines).stdout
    assert run_command("decode", "wifi", "--chain", stdin=sent).stdout.split() == packets
    clean(np.array([*sent.split()[4]], int)).tofile(tmp_path / "in")
    member = "--member", "npld=40 rate=3/4 ncbps=208", "--llrs-as", "bytes"
    assert (
        run_command("decode", "wifi", "--chain", *member, "-i", "in", cwd=tmp_path).stdout.split()
        == packets[:1]
    )


def test_hexadecimal_packets_need_no_flag():
    command = "wifi", "--chain", "--frames-as", "hex"
    lines = "npld=40 rate=3/4 ncbps=208 0000C0FFEE\nnpld=24 rate=1/2 ncbps=52 123456\n"
    sent = run_command("encode", *command, "--keep-fields", stdin=lines).stdout
    result = run_command("decode", *command, "--lanes", 27, stdin=sent)
    assert result.stdout.upper().split() == ["0000C0FFEE", "123456"], result.stderr


def test_unsigned_bytes_get_a_hint_and_have_a_form(tmp_path):
    random, (frames, sent) = np.random.default_rng(0), sent_frames(CODE, 2, 0)
    llrs = np.append(noise(random, 99), clean(sent) + noise(random, sent.size, 6).reshape(2, -1))
    (llrs.astype(int) + 128).astype(np.uint8).tofile(tmp_path / "in")
    command = "decode", CODE, "--chain", *AS_BYTES, "--lanes", 16, "-i", "in", "-o", "out"
    assert "--llrs-as uint8" in run_command(*command, cwd=tmp_path).stderr
    run_command(*command, "--llrs-as", "uint8", cwd=tmp_path)
    assert (tmp_path / "out").read_bytes() == np.packbits(frames).tobytes()


@pytest.mark.slow
def test_a_stream_with_no_marker_says_so():
    result = run_command("decode", CODE, "--chain", stdin="1.5 -2 3\n" * 999)
    assert (result.returncode, result.stdout) == (0, "") and "No marker was found" in result.stderr


def test_ber_counts_packets():
    options = {"chain": True, "member": "bytes=16", "frames": 70, "jobs": 1}
    bad, good = ringldpc.ber("ccsds-tc-128", [2, 9], **options)
    assert (bad["n"], bad["k"], good["frames"], good["frame_errors"]) == (320, 128, 70, 0)
    assert 30 < bad["frame_errors"] < 70


@pytest.mark.slow
def test_ber_gives_the_same_on_workers_and_after_resuming(tmp_path):
    command = [
        "ber",
        "wifi",
        "--chain",
        "--member",
        "npld=160 rate=2/3 ncbps=1944",
        "--ebn0",
        2,
        "--json",
    ]
    runs = [
        ["--jobs", 1, "--frames", 50, "-o", "curves"],
        ["--jobs", 1, "--frames", 99, "-o", "curves"],
        ["--jobs", 2, "--frames", 99],
    ]
    _, resumed, shared = (
        json.loads(run_command(*command, *one, cwd=tmp_path).stdout)[0] for one in runs
    )
    assert resumed["right_not_ok"] > 0 and {**resumed, "seconds": 0} == {**shared, "seconds": 0}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["decode", "wifi", "--chain", "--member", "40 3/4"], "Name each field once"),
        (["decode", CODE, "--chain", "--member", "a=24"], "It takes none"),
        (["decode", CODE, "--chain", "--llrs-as", "columns"], "a stream has no frames"),
        (["decode", CODE, "--harq", 100], "Leave it out"),
        (["ber", CODE, "--ebn0", 1, "--randomizer", 0], "Add --chain"),
        (["ber", CODE, "--ebn0", 1, "--chain", "--ideal"], "its own decoder"),
        (["ber", "nr", "--ebn0", 1, "--chain", "--member", "combine=1"], "rv=0,2"),
    ],
)
def test_refusals(arguments, phrase):
    assert_refused(run_command(*arguments), 2, phrase)
