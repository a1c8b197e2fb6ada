"""The one-page datasheet of a core."""

from collections.abc import Callable, Container
from dataclasses import replace

from amaranth.lib.wiring import In

from ...hdl.axi import axi_ports
from ...hdl.core import Core
from ...model.encoding.runs import spell_runs
from ...model.standard import Standard
from ...synth.tables import escape_markdown
from ..folder.manifest import Manifest
from .code_list import codes_section

_MOST_RUNS = 12
_PORTS = {
    "aclk": "The only clock.",
    "aresetn": (
        "Synchronous, active low. One clock is enough, at any time. "
        "It drops every frame in the core, and holds `s_axis_tready` low."
    ),
    "s_axis_tdata": "Message beats.",
    "s_axis_tuser": "The code and the lengths. It is read with a message's first beat.",
    "m_axis_tuser": "The same, on every beat of that message's codeword.",
    "s_axis_tlast": "High on the last beat of a message.",
    "m_axis_tdata": "Codeword beats.",
    "m_axis_tkeep": "A 1 for each byte that holds codeword bits: all, but in the last beat.",
    "m_axis_tlast": "High on the last beat of a codeword.",
    "frame_error": "A pulse of one clock for each early or missing `s_axis_tlast`.",
}

_PAGE = """\
# `{top}`

An encoder for {subject}, on ringldpc's `{arch}` architecture. It is plain
Verilog-2005, and has never been tried on an FPGA.{lead}

| Figure | Value |
| --- | --- |
| Message | {k} bits, in {in_beats} of {in_width} |
| Codeword | {n} bits, in {out_beats} of {out_width} |
| Latency | {latency} clocks, from taking the first beat to offering the first |
| Clocks a frame | {clocks_per_frame}, back to back |
| Message positions | {positions} |
{table}{codes}{standard}
## Ports

| Port | Direction | Bits | Meaning |
| --- | --- | --- | --- |
{ports}

Either side may stall at any time. {paths}

## Bit order and framing

Bytes start at `tdata[7:0]`, and the {end} bit of each comes first: bit 0 of a frame is
`tdata[{first_bit}]` of its first beat. A codeword is in the column order of H, with no gap.
Padding in the last beat is ignored on input and zero on output. An early `s_axis_tlast` ends the
message, and the rest counts as zeros. A missing one changes nothing in the data.

## Waveform

One frame into an idle core, with `m_axis_tready` high. A number in the data is a beat.

```text
{waveform}
```

## Checking it

`ringldpc verify .` runs the full regression and the proofs. It writes what it proved of this
Verilog, and what it did not, to `reports/proof.md`. Without that file, nothing has been proved.

Without ringldpc, run the testbench in this folder:

```sh
iverilog -g2005 -o tb {top}.v {top}_tb.v && vvp tb
fusesoc --cores-root . run --target sim {top}      # or --target lint
```
"""


def datasheet(core: Core, manifest: Manifest) -> str:
    ports = [
        f"| `{name}` | {'in' if member.flow == In else 'out'} | {member.shape} | "
        f"{_PORTS.get(name, 'AXI4-Stream handshake.')} |"
        for name, member in axi_ports(manifest).items()
    ]
    table_bits, encoding = manifest.get("table_bits"), core.encoding
    several, name = len(core.encodings) > 1, escape_markdown(encoding.code.name)
    rows = {
        "Columns of H that are 0, and neither taken nor sent": spell_runs(encoding.shortened),
        "Columns of H that are punctured": spell_runs(encoding.punctured),
        "Zeros that end the codeword": encoding.padding,
        "Back end": manifest.get("back_end"),
        "Message FIFO": (beats := manifest.get("message_fifo")) and _beats(beats),
        "Table": table_bits and f"{table_bits} bits of ROM",
    }
    return _PAGE.format_map(
        {
            **manifest,
            "subject": f"{len(core.encodings)} LDPC codes"
            if several
            else f"the ({core.n},{core.k}) LDPC code {name}",
            "lead": f"\n\nThese figures and the waveform are for {name}." if several else "",
            "codes": codes_section(manifest) if "codes" in manifest else "",
            "in_beats": _beats(core.in_beats),
            "out_beats": _beats(core.out_beats),
            "positions": _positions(core),
            "table": "".join(f"| {name} | {text} |\n" for name, text in rows.items() if text),
            "standard": _standards(core),
            "end": "top" if core.bit_order == "msb" else "lowest",
            "first_bit": 7 if core.bit_order == "msb" else 0,
            "ports": "\n".join(ports),
            "paths": (
                "`m_axis_tready` reaches `s_axis_tready` combinationally."
                if core.passes_ready
                else "Apart from the reset, no combinational path leads from an input to an output."
            ),
            "waveform": waveform(core),
        }
    )


def _standards(core: Core) -> str:
    standards = [one.code.standard for one in core.encodings if one.code.standard]
    if len(core.encodings) > 1:
        standards = [replace(one, title=one.title.partition(",")[0]) for one in standards]
    return "".join(_standard(core, one) for one in {one.title: one for one in standards}.values())


def _standard(core: Core, standard: Standard) -> str:
    verdict = "this core does the same"
    if core.bit_order != standard.bit_order:
        verdict = f"**this core does not**: build it with `--bit-order {standard.bit_order}`"
    return (
        f"\n## {standard.title}\n\nThe standard is {standard.clause}.\n\n"
        f"- The standard takes the {'top' if standard.bit_order == 'msb' else 'lowest'} bit of "
        f"each byte first, and {verdict}.\n"
        f"- These stay outside the core: {standard.outside}.\n"
    )


def _beats(count: int) -> str:
    return "1 beat" if count == 1 else f"{count} beats"


def _positions(core: Core) -> str:
    if core.encoding.message_positions is None:
        return "None: it is not systematic. `ringldpc encode --arch pmc --recover` undoes it."
    bits, positions = core.encoding.sent_message
    unsent = f". {core.k - len(bits)} message bits are not sent" if len(bits) < core.k else ""
    return f"{spell_runs(positions, _MOST_RUNS) or 'None'}{unsent}. `core.json` lists them."


def waveform(core: Core) -> str:
    """Only the clocks around the first and last beats are drawn."""
    taken, offered = core.input_clocks(), core.output_clocks()
    edges = (taken[0], taken[-1], offered[0], offered[-1])
    shown = sorted({clock for edge in edges for clock in (edge, edge + 1)})
    columns: list[int | None] = []
    for clock in shown:
        columns += [clock] if clock == 0 or clock - 1 in shown else [None, clock]
    size = len(str(shown[-1])) + 2

    def line(name: str, cell: Callable[[int], str]) -> str:
        cells = (" … " if clock is None else cell(clock) for clock in columns)
        return f"{name:<15}{''.join(cells)}".rstrip()

    def level(name: str, high: Container[int]) -> str:
        return line(name, lambda clock: ("‾" if clock in high else "_") * size)

    def data(name: str, clocks: list[int]) -> str:
        beats = {clock: f"<{beat:^{size - 2}}>" for beat, clock in enumerate(clocks)}
        return line(name, lambda clock: beats.get(clock, "-" * size))

    return "\n".join(
        [
            line("clock", lambda clock: f"{clock:^{size}}"),
            level("s_axis_tvalid", range(taken[-1] + 1)),
            data("s_axis_tdata", taken),
            level("s_axis_tlast", taken[-1:]),
            level("m_axis_tvalid", offered),
            data("m_axis_tdata", offered),
            level("m_axis_tlast", offered[-1:]),
        ]
    )
