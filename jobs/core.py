"""From a code to an Amaranth component."""

from typing import Unpack

from ..hdl.architectures import check_options, make_core
from ..hdl.core import Core
from ..model.load import CodeLike, load_code
from ..runtime.progress import notice
from ..synth.verilog.names import default_module_name
from .encode import encoding_for
from .options import DEFAULT_ARCH, CoreOptions, with_options


@with_options
def core(code: CodeLike, arch: str = DEFAULT_ARCH, **options: Unpack[CoreOptions]) -> Core:
    """The encoder as a component for your own Amaranth design. It needs no platform."""
    check_options(arch, options)
    loaded = load_code(code)
    made = make_core(arch, loaded, lambda: encoding_for(loaded, arch, options), options)
    made.name = options.get("name") or default_module_name(loaded.name, arch)
    if (standard := loaded.standard) and "bit_order" not in options and standard.bit_order != "lsb":
        notice(f"{loaded.name} is sent top bit first. For its bytes, add --bit-order msb.")
    return made
