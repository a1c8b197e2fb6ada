"""Shortening, puncturing, bit order and tkeep, in every core that has them."""

import re

import pytest
from amaranth.back import rtlil
from hypothesis import given, settings
from hypothesis import strategies as st
from streaming import assert_sends_on_time, by_definition

import ringldpc
from ringldpc import AbelianGroup, InputError, VerificationError
from support import (
    assert_passes,
    block_codes,
    designed_codes,
    edit,
    few,
    random_bits,
    trimmed,
    unstructured_codes,
)

cyclic_codes = block_codes(st.sampled_from([1, 3, 8, 15]).map(lambda size: AbelianGroup((size,))))
CODES = {
    "stream": designed_codes() | block_codes() | unstructured_codes,
    "parallel": designed_codes() | block_codes(),
    "sraa": cyclic_codes,
}


@pytest.mark.parametrize("arch", CODES)
@settings(max_examples=40)
@given(data=st.data())
def test_the_component_sends_what_is_left_on_time(arch, data):
    code, options = data.draw(trimmed(CODES[arch]))
    width = None if arch == "parallel" else data.draw(st.sampled_from([8, 8, 24]))
    order = data.draw(st.sampled_from(["lsb", "msb"]))
    core = ringldpc.core(code, arch, width=width, bit_order=order, **options)
    messages = random_bits(0, 3, core.k)
    assert_sends_on_time(core, messages, by_definition(code, options, messages))


@pytest.mark.parametrize("arch", CODES)
@few(5)
@given(data=st.data())
def test_the_verilog_passes(tmp_path_factory, arch, data):
    code, options = data.draw(trimmed(CODES[arch]))
    width = None if arch == "parallel" else data.draw(st.sampled_from([8, 24, 64]))
    options |= {"bit_order": data.draw(st.sampled_from(["msb", "lsb"])), "width": width}
    folder = tmp_path_factory.mktemp("core")
    ringldpc.generate(code, folder, arch=arch, tkeep=data.draw(st.booleans()), **options)
    assert_passes(folder, frames=2, proof=True)


def test_pmc_has_the_byte_options(tmp_path):
    ringldpc.generate("ex-21", tmp_path, arch="pmc", width=16, bit_order="msb", tkeep=True)
    assert_passes(tmp_path, frames=1)
    assert ringldpc.synthesize(tmp_path)["ram_bits"] == 2 * 3 * 49


@pytest.mark.parametrize(
    ("change", "problem"),
    [(("core.json", "msb", "lsb"), "wrong bit"), (("c.v", "3'h1 : 3'h7", "3'h3 : 3'h7"), "tkeep")],
)
def test_the_regression_sees_a_wrong_order_or_keep(tmp_path, change, problem):
    options = {"width": 24, "bit_order": "msb", "tkeep": True, "puncture": "30-59", "name": "c"}
    ringldpc.generate("unit-60", tmp_path, **options)
    edit(tmp_path / change[0], *change[1:])
    with pytest.raises(VerificationError, match=problem):
        ringldpc.verify(tmp_path, frames=1, proof=False)


@pytest.mark.parametrize("options", [{"shorten": "0"}, {"puncture": "20"}])
def test_pmc_refuses_with_the_reason(options):
    with pytest.raises(InputError, match=r"pmc is .*, .*\. Leave out --"):
        ringldpc.core("ex-21", "pmc", **options)
    with pytest.raises(InputError, match=r"send every bit.*--arch stream"):
        ringldpc.encoder("nr-bg2-z2", "pmc")


@pytest.mark.parametrize("arch", CODES)
def test_nothing_is_built_for_bits_that_nobody_needs(arch):
    """Rate 10/12 needs 4 of the 42 block rows of 5G's base graph 2."""

    def flip_flops(**options):
        core = ringldpc.core("nr-bg2-z16", arch, **options)
        registers = re.findall(r"cell \$dff .*\n +parameter .WIDTH (\d+)", rtlil.convert(core))
        return sum(map(int, registers))

    assert flip_flops(puncture=range(14 * 16, 52 * 16)) < 0.5 * flip_flops()
