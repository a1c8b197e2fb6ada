"""Test vectors, and a plain Verilog testbench that checks a core against them."""

import hashlib
from pathlib import Path
from string import Template

import numpy as np

from ...hdl.core import Core
from ...hdl.facts import in_port_order, last_keep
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
            manifest,
            in_beats=core.in_beats,
            out_beats=core.out_beats,
            frames=FRAMES,
            **_keep_lines(core),
        ),
        f"{top}_messages.hex": _hex_beats(messages, core.in_width, core.bit_order),
        f"{top}_codewords.hex": _hex_beats(
            fast_model(core.encoding).encode(messages), core.out_width, core.bit_order
        ),
    }


def _keep_lines(core: Core) -> dict[str, str]:
    size, partial = core.out_width // 8, last_keep(core.n, core.out_width)
    wanted = f"m_last ? {size}'h{partial:x} : {size}'h{2**size - 1:x}"
    lines = {
        "keep_wire": "  wire [OUT_WIDTH/8-1:0] m_keep;\n",
        "keep_port": "      .m_axis_tkeep(m_keep),\n",
        "keep_check": f'        if (m_keep !== ({wanted})) fail("wrong tkeep");\n',
    }
    return lines if core.tkeep else dict.fromkeys(lines, "")


def _hex_beats(frames: Bits, width: int, bit_order: str) -> str:
    """A beat on each line, for `$readmemh`."""
    padded = in_port_order(np.pad(frames, ((0, 0), (0, -frames.shape[1] % width))), bit_order)
    return "".join(f"{beat:0{width // 4}x}\n" for beat in gf2.to_ints(padded.reshape(-1, width)))
