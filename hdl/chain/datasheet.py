"""A chain's own part of the datasheet."""

from ...model.chains.chain import Chain
from ...model.standards import family
from ..behaviour import Description
from ..facts import Facts

_PORTS = {
    "s_axis_tdata": "A packet's beats.",
    "s_axis_tuser": "The packet's fields. They are read with its first beat.",
    "m_axis_tdata": "The bits to send, packed with no gaps.",
    "m_axis_tuser": "The same fields, on every beat of that packet.",
}
_RULES = """
## The chain

It does {steps}. One packet goes out for each that
comes in. The rules were checked against public implementations, not against the standard's text.

The standard takes the {end} bit of each byte first, and {verdict}.
"""
_FIELDS = """
## A packet's fields

| Field of `tuser` | Bits | Meaning | Range |
| --- | --- | --- | --- |
{rows}

They may change with every packet. If one is out of range, the packet is dropped up to its `tlast`,
and `frame_error` pulses. `s_axis_tready` rises only once the core has worked out the sizes. This
folder's `.vh`, `.h` and `.vhd` files define the fields' places.
"""
_ANY_LENGTH = "\nA packet is any number of bytes up to `s_axis_tlast`, so no framing is wrong.\n"


def describe_chain(chain: Chain, facts: Facts) -> Description:
    standard = next(iter(family(chain.name).values())).code().standard
    assert standard
    verdict = "this core does the same"
    if facts["bit_order"] != standard.bit_order:
        verdict = f"**this core does not**: build it with `--bit-order {standard.bit_order}`"
    end = "top" if standard.bit_order == "msb" else "lowest"
    sections = _RULES.format(steps=chain.steps, end=end, verdict=verdict)
    if chain.fields:
        rows = [
            f"| `{name}` | {lowest + width - 1} to {lowest} | {field.meaning} | {field.rule} |"
            for name, field in chain.fields.items()
            for lowest, width in [facts["tuser"][name]]
        ]
        sections += _FIELDS.format(rows="\n".join(rows))
    elif chain.length({}) is None:
        sections += _ANY_LENGTH
    figures = {
        "These figures are for": ", ".join(f"`{key}` {one}" for key, one in chain.example.items()),
        "Randomizer's period": facts.get("randomizer", "") and str(facts["randomizer"]),
        "Tail sequence": facts.get("tail") and "Yes",
    }
    code = "" if chain.fields else f" round {chain.name}"
    return Description(f"The transmit chain of {chain.title}{code}", figures, sections, _PORTS)
