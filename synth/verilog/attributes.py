"""A design's hints to synthesis, in each tool's own spelling. docs/vendors.md has the sources.

A design gives a hint as Yosys spells it, so that Amaranth's own back end can write it too.
"""

import json
from collections.abc import Mapping

Attributes = Mapping[str, int | str]

# Vivado reads the first, and Quartus the others. Synplify reads `syn_preserve`. The capitals hide
# the first from Yosys, which would map the logic around a kept wire a little differently.
_KEPT: Attributes = {"KEEP": "TRUE", "syn_preserve": 1, "dont_merge": 1}
_NO_COLLISIONS: Attributes = {
    **dict.fromkeys(["ramstyle", "syn_ramstyle"], "no_rw_check"),
    "rw_addr_collision": "no",
}


def spelled(attributes: Attributes) -> str:
    """With a space after it, or empty."""
    items = [f"{name} = {json.dumps(one)}" for name, one in attributes.items()]
    return f"(* {', '.join(items)} *) " if items else ""


def of_register(hints: Attributes) -> str:
    """For the `reg`. Yosys would still merge the flip-flops, so it gets `hints` on the `always`."""
    return spelled(_KEPT if "keep" in hints else {})


def of_ram(hints: Attributes, is_read_at_once: bool) -> str:
    """For the array. Quartus builds one that is read without a clock from registers, unless asked.

    In an MLAB, `no_rw_check` also spoils a word that is read on the clock after its write.
    """
    if not is_read_at_once:
        return spelled({**hints, **(_NO_COLLISIONS if "no_rw_check" in hints else {})})
    style = "MLAB, no_rw_check" if "writes_settle" in hints else "MLAB"
    # Yosys fails on a style that it does not know, but looks no further than `ram_style`.
    return spelled({"ram_style": hints.get("ram_style", "auto"), "ramstyle": style})
