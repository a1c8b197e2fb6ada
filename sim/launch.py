"""Runs cocotb's runner in a process of its own, since it reads and trusts its environment."""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import count
from pathlib import Path

from cocotb_tools.runner import get_runner

from ..synth.verilog.names import SEPARATOR, TOOL_WORDS
from .runtime_cache import cached_runtime
from .simulators import WAVE_FILES, read_job


def _with_safe_top(top: str, sources: list[str]) -> tuple[str, list[str]]:
    """Simulators mistake a top module that is named like its port, or like a thing of their own.

    Such a module is simulated under another name, from a copy with the same lines.
    """
    texts = [Path(source).read_text("latin-1") for source in sources]
    signal = rf"^\s*(?:input|output|wire|reg)\b[^;/\n]*\b{top}\b"
    if top not in TOOL_WORDS and not any(re.search(signal, text, re.MULTILINE) for text in texts):
        return top, sources
    safe, copies = f"{top}{SEPARATOR}top", [Path("renamed", source) for source in sources]
    for copy, text in zip(copies, texts, strict=True):
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(re.sub(rf"\bmodule {top}\b", f"module {safe}", text), "latin-1")
    return safe, list(map(str, copies))


def main() -> None:
    job, folder = read_job(), Path.cwd()
    (top, sources), waves = _with_safe_top(job["top"], job["sources"]), job["waves"]
    icarus = job["simulator"] == "icarus"
    if icarus:
        # As SystemVerilog, an older core's combinational blocks stay X at time zero.
        arguments = ["-g2005"]
        if waves:  # cocotb's own module for this is SystemVerilog
            dump = f'$dumpfile("{WAVE_FILES["icarus"]}"); $dumpvars(0, {top});'
            Path("dump.v").write_text(f"module {top}_dump; initial begin {dump} end endmodule\n")
            arguments += ["-s", f"{top}_dump", "dump.v"]
    else:
        # Opening only the top module to the bench lets Verilator optimize all the rest.
        Path("ports.vlt").write_text(
            "`verilator_config\n"
            + "".join(
                f'public_flat_rw -module "{top}" -var "{port}"\n'
                for port in job.get("ports", ["*"])
            )
        )
        arguments = ["--no-public-flat-rw", "ports.vlt", "-Wno-fatal", "-Wno-lint", "-Wno-style"]
        arguments += ["--x-initial", "unique"]  # it has no X, so a RAM starts with noise
        os.environ["MAKEFLAGS"] += " OPT_FAST=-O0 OPT_GLOBAL=-O0"  # compiling is the slow part

    def test(index: int, names: list[str]) -> None:
        get_runner(job["simulator"]).test(
            job["bench"],
            top,
            hdl_toplevel_lang="verilog",
            build_dir=folder / "build",
            test_dir=folder,
            results_xml=f"results{index}.xml",
            test_filter=rf"\.({'|'.join(names)})$",
            waves=waves,
            plusargs=[] if icarus else ["+verilator+rand+reset+2", "+verilator+seed+1"],
            seed=0,
        )

    try:
        with nullcontext() if icarus else cached_runtime(folder / "build", waves):
            get_runner(job["simulator"]).build(
                sources=sources,
                hdl_toplevel=top,
                build_args=arguments,
                build_dir=folder / "build",
                cwd=folder,
                timescale=("1ns", "1ns"),
                waves=waves and not icarus,
            )
        with ThreadPoolExecutor(len(job["groups"])) as pool:
            list(pool.map(test, count(), job["groups"]))
    except (RuntimeError, ValueError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
