"""Test vectors, and a plain Verilog testbench that checks a core against them."""

import hashlib
from pathlib import Path
from string import Template

import numpy as np

from ...hdl.core import Core
from ...model.algebra import gf2
from ...model.algebra.gf2 import Bits
from ...model.encoding.models import fast_model
from ..folder.manifest import Manifest

FRAMES = 4


class _VerilogTemplate(Template):
    delimiter = "@"  # Verilog has its own use for $


def testbench_files(core: Core, manifest: Manifest) -> dict[str, str]:
    top, k = manifest["top"], core.k
    noise = np.frombuffer(hashlib.shake_128(b"vectors").digest(FRAMES * k), np.uint8)
    messages = (noise % 2).astype(np.uint8).reshape(FRAMES, k)
    messages[0], messages[1] = 1, np.arange(k) == 0
    template = _VerilogTemplate(Path(__file__).with_name("testbench.v").read_text("utf-8"))
    return {
        f"{top}_tb.v": template.substitute(
            manifest, in_beats=core.in_beats, out_beats=core.out_beats, frames=FRAMES
        ),
        f"{top}_messages.hex": _hex_beats(messages, core.in_width),
        f"{top}_codewords.hex": _hex_beats(
            fast_model(core.encoding).encode(messages), core.out_width
        ),
    }


def _hex_beats(frames: Bits, width: int) -> str:
    """A beat on each line, for `$readmemh`."""
    padded = np.pad(frames, ((0, 0), (0, -frames.shape[1] % width)))
    return "".join(f"{beat:0{width // 4}x}\n" for beat in gf2.to_ints(padded.reshape(-1, width)))
