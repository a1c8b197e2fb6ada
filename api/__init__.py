"""ringldpc turns an LDPC code into a verified FPGA encoder.

The names here are the public API. Each is imported on first use, so that start-up stays quick.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "AbelianGroup": "model.algebra.abelian",
    "Code": "model.code",
    "Design": "model.design",
    "Encoder": "model.encoding.encoder",
    "FiniteGroup": "model.algebra.groups",
    "GroupRingElement": "model.algebra.group_ring",
    "InputError": "model.errors",
    "RingLdpcError": "model.errors",
    "ToolError": "model.errors",
    "VerificationError": "model.errors",
    "ber": "model.channel.ber",
    "bitstream": "board_job",
    "build": "main_job",
    "codes": "model.info",
    "compare": "synth.compare",
    "encode": "model.encoding.select",
    "encoder": "model.encoding.select",
    "export": "model.export",
    "generate": "synth.generate",
    "info": "model.info",
    "load_code": "model.load",
    "random_baseline": "model.channel.baseline",
    "search": "model.search.search",
    "synthesize": "synth.synthesize",
    "verify": "sim.verify",
}

_NAMESPACES = ("fast", "paper")

__all__ = [*_HOMES, *_NAMESPACES]


def __getattr__(name: str) -> Any:
    if name in _NAMESPACES:
        return import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
