"""The Verilator warnings that a core waives, each with its reason, in the Verilog itself."""

import re

_DECLARED_VALUE = re.compile(r"^( *reg (?:signed )?(?:\[\S+\] )?(\S+ ?)) = (\S+);$", re.MULTILINE)

WAIVERS = {
    "DECLFILENAME": "one file holds all the modules of the core",
    "UNUSED": "padding bits and the top bits of sums are not read, and nets keep their aliases",
    "WIDTH": "Yosys leaves zero extension to the rules of Verilog",
}


def lint_clean(verilog: str) -> str:
    # New Verilators warn of a value in a declaration, and old ones reject the waiver for that.
    verilog = _DECLARED_VALUE.sub(r"\1; initial \2 = \3;", verilog)
    lines = [f"/* verilator lint_off {rule} */ // {reason}" for rule, reason in WAIVERS.items()]
    return "\n".join(
        ["/* verilator lint_save */", *lines, verilog, "/* verilator lint_restore */\n"]
    )
