"""Test vectors, and a plain Verilog testbench that checks a core against them."""

import hashlib
from itertools import accumulate
from pathlib import Path
from string import Template

import numpy as np

from ...hdl.core import Core
from ...hdl.facts import in_port_order, last_keep, pack_user, user_width
from ...model.algebra import gf2
from ...model.algebra.gf2 import Bits
from ...model.encoding.frame_fields import FrameFields, most_shortened
from ...model.encoding.mixed import Frame, MixedEncoder
from ..folder.manifest import Manifest

FRAMES = 4


class _VerilogTemplate(Template):
    delimiter = "@"  # Verilog has its own use for $


def testbench_files(core: Core, manifest: Manifest) -> dict[str, str]:
    top, frames = manifest["top"], _frames(core, manifest)
    messages = [message for _, message in frames]
    codewords = MixedEncoder(core.encodings).encode(frames)
    in_beats, out_beats = (
        [_beats(frame, width, core.bit_order) for frame in side]
        for side, width in ((messages, core.in_width), (codewords, core.out_width))
    )
    table: dict[str, list[int | str]] = {
        "in_ends": [total - 1 for total in accumulate(map(len, in_beats))],
        "out_ends": [total - 1 for total in accumulate(map(len, out_beats))],
    }
    lines = dict.fromkeys(["declarations", "ports", "checks"], "")
    if core.tkeep:
        size = core.out_width // 8
        table["keeps"] = [f"{size}'h{last_keep(len(word), core.out_width):x}" for word in codewords]
        _add_sideband(lines, "keep", size, f"m_last ? keeps[frame%FRAMES] : {{{size}{{1'b1}}}}")
    if size := user_width(manifest):
        table["users"] = [f"{size}'h{pack_user(manifest, *fields):x}" for fields, _ in frames]
        _add_sideband(lines, "user", size, "users[frame%FRAMES]")
        lines["ports"] += "      .s_axis_tuser(users[in_frame%FRAMES]),\n"
    rows = (
        " ".join(f"{key}[{i}] = {values[i]};" for key, values in table.items())
        for i in range(FRAMES)
    )
    slowest = max(
        code["latency"] + code["clocks_per_frame"] for code in manifest.get("codes", [manifest])
    )
    template = _VerilogTemplate(Path(__file__).with_name("testbench.v").read_text("utf-8"))
    return {
        f"{top}_tb.v": template.substitute(
            manifest,
            frames=FRAMES,
            in_total=sum(map(len, in_beats)),
            out_total=sum(map(len, out_beats)),
            timed_frames=1 if "codes" in manifest else FRAMES,
            patience=8 * FRAMES * slowest + 200,
            frame_table="".join(f"    {row}\n" for row in rows),
            **lines,
        ),
        f"{top}_messages.hex": "".join(beat for frame in in_beats for beat in frame),
        f"{top}_codewords.hex": "".join(beat for frame in out_beats for beat in frame),
    }


def _frames(core: Core, manifest: Manifest) -> list[Frame]:
    """All ones, a single bit, and noise. `multi` takes other codes and lengths after the first."""
    fields = [FrameFields(core.encodings.index(core.encoding))] * FRAMES
    if "codes" in manifest:
        for index in range(1, FRAMES):
            encoding = core.encodings[code := (index - 1) * len(core.encodings) // (FRAMES - 1)]
            shorten = most_shortened(encoding) * (index - 1) // FRAMES
            fields[index] = FrameFields(code, shorten, (encoding.n - shorten) * (index - 1) // 16)
    noise = np.frombuffer(hashlib.shake_128(b"vectors").digest(FRAMES * core.k), np.uint8)
    messages = (noise % 2).astype(np.uint8).reshape(FRAMES, core.k)
    messages[0], messages[1] = 1, np.arange(core.k) == 0
    return [
        (one, message[: core.encodings[one.code].k - one.shorten])
        for one, message in zip(fields, messages, strict=True)
    ]


def _add_sideband(lines: dict[str, str], name: str, size: int, wanted: str) -> None:
    lines["declarations"] += (
        f"  reg [{size - 1}:0] {name}s[0:FRAMES-1];\n  wire [{size - 1}:0] m_{name};\n"
    )
    lines["ports"] += f"      .m_axis_t{name}(m_{name}),\n"
    lines["checks"] += f'        if (m_{name} !== ({wanted})) fail("wrong t{name}");\n'


def _beats(frame: Bits, width: int, bit_order: str) -> list[str]:
    """A line for each, for `$readmemh`."""
    padded = in_port_order(np.pad(frame, (0, -len(frame) % width)), bit_order)
    return [f"{beat:0{width // 4}x}\n" for beat in gf2.to_ints(padded.reshape(-1, width))]
