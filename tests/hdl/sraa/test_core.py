import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringldpc
from ringldpc import AbelianGroup, InputError
from support import assert_passes, block_codes, few

cyclic_lifts = st.sampled_from([1, 3, 7, 8, 15]).map(lambda size: AbelianGroup((size,)))


@few(6)
@given(code=block_codes(cyclic_lifts), width=st.sampled_from([8, 24]))
def test_random_codes_and_widths(tmp_path_factory, code, width):
    folder = tmp_path_factory.mktemp("core")
    ringldpc.generate(code, folder, arch="sraa", width=width)
    assert_passes(folder, frames=2, proof=True)


@pytest.mark.parametrize("whole_blocks", [False, True])
def test_the_papers_code(whole_blocks, tmp_path):
    core = ringldpc.generate("z8-2040", tmp_path, arch="sraa", whole_blocks=whole_blocks)
    assert core["clocks_per_frame"] == 2040 + core["k"] - 1275
    assert_passes(tmp_path, frames=1)


def test_it_needs_circulants(tmp_path):
    with pytest.raises(InputError, match="circulants"):
        ringldpc.generate("ex-96", tmp_path, arch="sraa")
