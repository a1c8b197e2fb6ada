"""The Verilator warnings that a core waives, each with its reason, in the Verilog itself."""

WAIVERS = {
    "DECLFILENAME": "one file holds all the modules of the core",
    "UNUSED": "padding bits, and some bits of sums and shifts, are not read",
}


def lint_clean(verilog: str) -> str:
    lines = [f"/* verilator lint_off {rule} */ // {reason}" for rule, reason in WAIVERS.items()]
    return "\n".join(
        ["/* verilator lint_save */", *lines, verilog, "/* verilator lint_restore */\n"]
    )
