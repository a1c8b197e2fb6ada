"""Each vendor's tool finds its own spelling of a hint, and Yosys is not disturbed by them."""

import re

import pytest
from amaranth.hdl import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ringldpc.hdl.blocks.fan_out import copies
from ringldpc.hdl.blocks.ram import add_ram
from ringldpc.synth.fpga import map_to_fpga
from ringldpc.synth.targets import FPGA_TARGETS
from ringldpc.synth.verilog.writer import to_verilog


class Hinted(wiring.Component):
    given: In(25)
    result: Out(28)
    twin: Out(4)

    def elaborate(self, platform):
        m, given = Module(), self.given
        first, second = copies(m, "twin", given[:4], 2)
        short, long = (given[24], given[8:12], given[16:24]), (given[24], given[8:16], given[16:24])
        words = [
            add_ram(m, "queue", 16, short, given[:4], 0),
            add_ram(m, "ring", 16, short, given[4:8], 0, settles=True),
            add_ram(m, "deep", 256, long, given[:8], 1),
        ]
        m.d.comb += [self.result.eq(Cat(first, *words)), self.twin.eq(second)]
        return m


def attributes(name):
    found = re.search(rf"\(\*([^*]*)\*\)\s+reg \S+ {name}\b", to_verilog(Hinted(), "dut"))
    return dict(re.findall(r'(\w+) =\s+("[^"\n]*"|1)', found[1]))


@pytest.mark.parametrize("name", ["twin_copy0", "twin_copy1"])
def test_a_copy_is_kept_on_its_reg(name):
    assert attributes(name) == {"KEEP": '"TRUE"', "syn_preserve": "1", "dont_merge": "1"}


def test_lut_ram_asks_for_mlabs():
    assert attributes("queue")["ramstyle"] == '"MLAB"'
    assert attributes("ring")["ramstyle"] == '"MLAB, no_rw_check"'


def test_block_ram_needs_no_bypass_in_any_tool():
    assert attributes("deep") == {
        "no_rw_check": "1",
        "ramstyle": '"no_rw_check"',
        "syn_ramstyle": '"no_rw_check"',
        "rw_addr_collision": '"no"',
    }


@pytest.mark.slow
@pytest.mark.parametrize("family", FPGA_TARGETS)
def test_yosys_maps_alike_and_merges_copies_only_without_its_own_keep(family, tmp_path):
    def cells(text):
        (tmp_path / "dut.v").write_text(text)
        return map_to_fpga(tmp_path, ["dut.v"], "dut", family)

    text = to_verilog(Hinted(), "dut")
    own = re.sub(r"\(\* (no_rw_check)[^*]*\*\)", r"(* \1 *)", text)
    own = re.sub(r"\(\* (KEEP|ram_style)[^*]*\*\)", "", own)
    assert "syn_" not in own and "MLAB" not in own
    assert (kept := cells(text)) == cells(own)
    assert (kept - cells(text.replace("(* keep = 1 *)", ""))).total() == 4
