"""Verilog with one fault planted, and a test of whether that changed anything."""

import random
import re

from ringldpc.synth.yosys import run_yosys

_SWAPS = {" & ": " | ", " | ": " & ", " ^ ": " | ", " == ": " != ", " + ": " - ", "~": ""}
_NUMBER = r"(\d+)'h([0-9a-f]+)"
_PATTERNS = {
    "gate": "|".join(map(re.escape, _SWAPS)),
    "constant": _NUMBER,
    "ROM bit": _NUMBER,
    "reset": r"(?<![.\w])(?<!wire )(?<!assign )rst\b(?!\),?$)|(?<=if \()rst(?=\))",
}
_SECONDS = 40
KINDS = tuple(_PATTERNS)


def _sites(text, kind):
    for found in re.finditer(_PATTERNS[kind], text, re.M):
        line = text[text.rfind("\n", 0, found.start()) + 1 : found.end()]
        in_rom = bool(re.match(r"\s*\d+'d\d+: ", line))
        # A register's initial value is no part of the design: the proofs ignore it.
        if in_rom == (kind == "ROM bit") and not re.search(r"//|initial \w+ =", line):
            yield found


def mutate(text, number):
    """Mutant `number`, and the changed line. The kinds take turns, and no site is taken twice."""
    generator, by_kind = random.Random(0), {kind: list(_sites(text, kind)) for kind in KINDS}
    order = [
        (turn, kind, site)
        for kind, sites in by_kind.items()
        for turn, site in enumerate(generator.sample(sites, len(sites)))
    ]
    _, kind, site = sorted(order, key=lambda entry: entry[0])[number]
    if kind == "gate":
        new = _SWAPS[site[0]]
    elif kind == "reset":
        new = "1'h0"
    else:
        new = (
            f"{site[1]}'h{int(site[2], 16) ^ 1 << random.Random(number).randrange(int(site[1])):x}"
        )
    mutant = text[: site.start()] + new + text[site.end() :]
    line = text.count("\n", 0, site.start())
    return (
        mutant,
        f"{kind}, {site[0].strip()} in line {line + 1}: {mutant.splitlines()[line].strip()}",
    )


def _masked(text, name):
    """The core as module `name`, with zeros on the output port while it is not valid."""
    header = re.search(r"module core (\(.*?\);)", text, re.S)[1].replace(
        "output reg ", "output wire"
    )
    ports = re.findall(r"(?:input|output) +\w+ +(\[\d+:0\] )?(\w+)", header)
    payload = {port: size for size, port in ports if re.match("m_axis_t(?!valid|ready)", port)}
    pins = ", ".join(f".{port}({'raw_' * (port in payload)}{port})" for _, port in ports)
    lines = [re.sub(r"\bcore(?=\b|__)", f"{name}_core", text), f"module {name} {header}"]
    for port, size in payload.items():
        lines += [f"wire {size}raw_{port};", f"assign {port} = m_axis_tvalid ? raw_{port} : 0;"]
    return "\n".join([*lines, f"{name}_core core ({pins});", "endmodule\n"])


def is_equivalent(text, mutant, folder):
    """Whether ABC proves that no inputs, of any length, tell the two apart. None if it gives up.

    It first tries with the RAMs cut out: equal writes and addresses must give equal reads.
    """
    (folder / "both.v").write_text(_masked(text, "gold") + _masked(mutant, "mutant"))
    # YoWASP has ABC only inside the pass `abc`. That wants a gate to map, and to get it back.
    (folder / "gate.v").write_text(
        "module gate (input a, b, output y); assign y = a & b; endmodule"
    )
    script = ["strash", "&get -n", "read_aiger miter.aig", "scorr -F 8", "write_aiger left.aig"]
    script += [f"pdr -T {_SECONDS}"]
    (folder / "prove.abc").write_text("\n".join([*script, "write_status status", "&put", "map\n"]))
    for cut in (["expose -evert t:$mem_v2 r:WR_PORTS>0 %i"], []):
        commands = ["read_verilog both.v", "proc -noopt", "flatten", "opt_clean", "memory_collect"]
        commands += [
            "setundef -zero t:$mux t:$pmux",
            *cut,
            "miter -equiv -flatten gold mutant miter",
        ]
        commands += [
            "hierarchy -top miter",
            "memory_map",
            "techmap",
            "setundef -zero -undriven -init",
        ]
        commands += ["opt -fast -nosdff -nodffe", "aigmap", "write_aiger -zinit miter.aig"]
        commands += ["design -reset", "read_verilog gate.v", "simplemap", "abc -script prove.abc"]
        run_yosys(commands, folder, "comparing")
        header, *lines = (folder / "left.aig").read_bytes().split(b"\n")
        never_differ = lines[int(header.split()[3])] == b"0"  # the output follows the latches
        status = (folder / "status").read_text().split()[0]
        if never_differ or status == "snl_UNSAT":
            return True
    return False if status == "snl_SAT" else None
