# amaranth: UnusedElaboratable=no
"""What users' programs can depend on, as plain data.

At a release, `python tests/released.py > tests/releases/COMMIT.json` records it. test_released.py
holds every later version to each record.
"""

import hashlib
import inspect
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import typer.main
from amaranth.lib import data

import ringldpc
from ringldpc.cli.main import app

# The first release took these through **options, so its signatures do not show them.
_HIDDEN_KEYWORDS = ("arch", "width", "name", "whole_blocks", "multiplier", "levels")


def parameters(function):
    """Name, whether it can be given by position, and the default, if there is one."""
    found = []
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.VAR_KEYWORD and function.__name__ in ("build", "generate"):
            defaults = {"arch": "stream", "whole_blocks": False}
            found += [[name, False, repr(defaults.get(name))] for name in _HIDDEN_KEYWORDS]
        elif one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL):
            default = None if one.default is one.empty else repr(one.default)
            found.append([one.name, one.kind is not one.KEYWORD_ONLY, default])
    return found


def names():
    """Every public name and class member, with the parameters of those that can be called."""
    found = {}
    for module in (ringldpc, ringldpc.paper, ringldpc.fast, ringldpc.stages):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            plain = inspect.ismodule(value) or name.endswith(("Error", "Warning"))
            found[path] = None if plain else parameters(value)
            for member in dir(value) if inspect.isclass(value) and not plain else ():
                if not member.startswith("_"):
                    inner = getattr(value, member)
                    found[f"{path}.{member}"] = parameters(inner) if callable(inner) else None
    return found


def flags(command=None, path="ringldpc"):
    """For each command, the default of each flag, and of each argument under its position."""
    command = command or typer.main.get_command(app)
    found = {path: {}}
    for index, one in enumerate(command.params):
        spellings = [*one.opts, *one.secondary_opts]
        for spelling in spellings if one.param_type_name == "option" else [str(index)]:
            found[path][spelling] = None if one.required else str(one.default)
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{path} {name}")
    return found


ENCODINGS = {"systematic": {}, "whole_blocks": {"whole_blocks": True}, "pmc": {"arch": "pmc"}}


def codewords(name, encoding):
    """A hash of the codewords of 16 fixed messages, or None if it is refused."""
    try:
        encoder = ringldpc.encoder(name, **ENCODINGS[encoding])
    except ringldpc.InputError:
        return None
    noise = np.frombuffer(hashlib.shake_128(name.encode()).digest(2 * encoder.k), np.uint8)
    words = encoder.encode(np.unpackbits(noise).reshape(16, encoder.k))
    return hashlib.sha256(words.tobytes()).hexdigest()[:16]


def decisions(decoder, name):
    """A hash of what a decoder makes of 48 fixed frames of the zero word, from clean to lost."""
    noise = np.frombuffer(hashlib.shake_128(name.encode()).digest(96 * decoder.n), np.int8)
    noise = noise.reshape(2, 48, decoder.n).astype(int).sum(axis=0)
    frame = np.arange(48)[:, None]
    llrs = np.clip((noise + 100 + 5 * frame) * (1 + frame % 4) // 24, -128, 127)
    parts = (np.asarray(part, np.uint8).tobytes() for part in decoder.decode(llrs))
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


STAGES = {
    "CircularBuffer": (8, 100, 3, 300),
    "Cutter": (16, 8, 100),
    "Filler": (4, 3, "0101"),
    "Interleaver": (8, [1, 3]),
    "Joiner": (8, 16),
    "RemainderAppender": (8, [0x11021, 1, 7]),
    "Scrambler": (8, "1101", (3, 4)),
    "Wrapper": (8, "1101"),
}


def members(component):
    """Each port's direction, with its width, or with the lowest bit and width of each field."""

    def places(layout):
        return {
            key: places(one.shape)
            if isinstance(one.shape, data.Layout)
            else [one.offset, one.width]
            for key, one in layout
        }

    return {
        ".".join(path): [
            member.flow.name,
            places(member.shape) if isinstance(member.shape, data.Layout) else len(port),
        ]
        for path, member, port in component.signature.flatten(component)
    }


def stage(name):
    component = getattr(ringldpc.stages, name)(*STAGES[name])
    return {"members": members(component), "states_latency": hasattr(component, "latency")}


DECODERS = {
    "unit-60": {"iterations": 3},
    "wifi-648-r12": {"width": 128, "tkeep": True, "lanes": 3},
}


def decoder_interface(name):
    """What a design, a script or a program sees of a decoder. Its inside may change."""
    options = DECODERS[name]
    with tempfile.TemporaryDirectory() as folder:
        manifest = ringldpc.generate(name, Path(folder, "core"), arch="decoder", **options)
        verilog = Path(folder, "core", manifest["files"][0]).read_text()
    (header,) = re.findall(rf"module {manifest['top']}\b(.*?)\);", verilog, re.DOTALL)
    ports = re.findall(r"(input|output) +(?:wire|reg) +(?:\[(\d+):0\] +)?(\w+)", header)
    model = ringldpc.decoder(name, **options)
    return {
        "ports": {port: [way, int(top or 0) + 1] for way, top, port in ports},
        "members": members(ringldpc.core(name, "decoder", **options)),
        "status": manifest["status"],
        "result": list(model.decode(np.zeros((1, model.n), np.int8))._fields),
        "keys": sorted(manifest),
        "model": [member for member in dir(model) if not member.startswith("_")],
    }


def easy_frames(name):
    """How many of 16 fixed frames of quarters a decoder gets right with `ok`, and a hash of them.

    Half are clean, from weak to full scale. The others have noise, and a weak error in 64 bits.
    The decisions on hard frames are not recorded, since a decoder may get better.
    """
    encoder = ringldpc.encoder(name)
    noise = hashlib.shake_128(name.encode()).digest(32 * encoder.n)
    bits, noise = np.frombuffer(noise, np.uint8).reshape(2, 16, encoder.n).astype(int)
    messages = bits[:, : encoder.k] % 2
    levels = np.array([4, 6, 8, 12, 16, 31, 64, 127])[:, None].repeat(encoder.n, axis=1)
    levels = np.vstack([levels, np.where(noise[8:] < 4, -2, 6 + noise[8:] % 16)])
    llrs = np.where(encoder.encode(messages), -levels, levels).astype(np.int8)
    decoded = ringldpc.decoder(name).decode(llrs)
    right = (decoded.messages == messages).all(axis=1) & decoded.ok
    return {"llrs": hashlib.sha256(llrs.tobytes()).hexdigest()[:16], "right": int(right.sum())}


EASY_CODES = ("unit-60", "c1", "wifi-648-r12", "wifi-1296-r56", "ccsds-tc-128", "nr-bg2-z16")

if __name__ == "__main__":
    every = [ringldpc.load_code(entry["name"]) for entry in ringldpc.codes()]
    catalogue = [code.name for code in every if not code.shortened and not code.punctured]
    hashes = {name: {kind: codewords(name, kind) for kind in ENCODINGS} for name in catalogue}
    sections = {
        "names": names(),
        "flags": flags(),
        "codewords": hashes,
        "stages": {name: stage(name) for name in STAGES},
        "decoders": {name: decoder_interface(name) for name in DECODERS},
        "easy_frames": {name: easy_frames(name) for name in EASY_CODES},
    }
    texts = (
        f' "{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n }"
        for title, entries in sections.items()
    )
    print("{\n" + ",\n".join(texts) + "\n}")
