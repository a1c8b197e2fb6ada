"""Legal names for modules and signals."""

import re
from collections import Counter
from functools import cache

from ...runtime.errors import InputError

_MAX_LENGTH = 64

# Between a module's name and its submodule's. One underscore would let `enc` and `enc_tail` clash.
SEPARATOR = "__"

# SystemVerilog's too, since users' tools often read every file as SystemVerilog.
_KEYWORDS = """
accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before
begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle checker class
clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign
default defparam design disable dist do edge else end endcase endchecker endclass endclocking
endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram
endproperty endsequence endspecify endtable endtask enum event eventually expect export extends
extern final first_match for force foreach forever fork forkjoin function generate genvar global
highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include
initial inout input inside instance int integer interconnect interface intersect join join_any
join_none large let liblist library local localparam logic longint macromodule matches medium
modport module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or
output package packed parameter pmos posedge primitive priority program property protected pull0
pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence
rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0
rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal
showcancelled signed small soft solve specify specparam static string strong strong0 strong1 struct
super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time
timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union
unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order
wand weak weak0 weak1 while wildcard wire with within wor xnor xor
"""
# Icarus has three more keywords, and Verilator knows SystemVerilog's built-in classes.
TOOL_WORDS = ("bool", "wone", "wreal", "mailbox", "process", "semaphore", "std", "TOP")
_RESERVED = frozenset([*_KEYWORDS.split(), *TOOL_WORDS])


@cache  # it is asked for each bit of a signal
def plain(name: str) -> str:
    """Amaranth's name as a simple identifier. Empty if Amaranth made it up."""
    if name.startswith(("$", "U$")):
        return ""
    name = "_".join(re.findall("[A-Za-z0-9]+", re.sub(r"\$\d+$", "", name)))
    return f"signal_{name}" if name[:1].isdigit() else name


def part_name(name: str, start: int, width: int) -> str:
    return f"{name}_bit{start}" if width == 1 else f"{name}_from{start}"


def escaped(port: str) -> str:
    """A port of the design keeps its name, whatever that is."""
    return f"\\{port} " if port in _RESERVED else port


class Scope:
    """Hands out names that are neither keywords nor taken."""

    def __init__(self, *taken: str) -> None:
        self._taken = set(taken)
        self._repeats: Counter[str] = Counter()

    def reserve(self, name: str) -> None:
        self._taken.add(name)

    def claim(self, *wishes: str) -> str:
        """The first wish that is free, or else the first with a number."""
        legal = [f"{wish}_value" if wish in _RESERVED else wish for wish in wishes if wish]
        name = next((name for name in legal if name not in self._taken), legal[0])
        while name in self._taken:
            self._repeats[legal[0]] += 1
            name = f"{legal[0]}_{self._repeats[legal[0]] + 1}"
        self._taken.add(name)
        return name


def check_module_name(name: str) -> None:
    legal = isinstance(name, str) and re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name)
    if not legal or len(name) > _MAX_LENGTH:
        raise InputError(
            f"{name!r} is not a legal module name. Use up to {_MAX_LENGTH} letters, digits and "
            "underscores, and start with a letter."
        )
    if name in _KEYWORDS.split():
        raise InputError(f"{name!r} is a Verilog keyword. Choose another module name.")


def default_module_name(code_name: str, arch: str) -> str:
    words = re.findall("[a-z0-9]+", code_name.lower()[:40])
    return "_".join(["ldpc", *words, arch])
