"""What the decoder's memories are made of, by their depth, and so their latency and their size."""

from ...facts import beats
from ...logic.size import LUT_RAM_DEPTH, RAM_SHAPES, Size, block_rams, lut_ram_size

# Deeper memories are block RAM, which is slow to answer, so a register follows it.
MOST_WORDS_IN_LUTS = 48
# Words that keep their order need no multiplexer, so LUTs stay the cheaper up to here.
MOST_WORDS_IN_A_LINE = 112
# A lane has that many words more of LUTs than of flip-flops, so these come free.
_MOST_REGISTERS_IN_A_LINE = 4


def ram_latency(depth: int) -> int:
    return 1 if depth <= MOST_WORDS_IN_LUTS else 2


def buffer_latency(words: int) -> int:
    return 1 if words <= MOST_WORDS_IN_A_LINE else ram_latency(words)


def line_stages(length: int) -> tuple[list[int], int]:
    """The depths of a delay line's LUT RAMs, and the registers after them."""
    full, rest = divmod(length, LUT_RAM_DEPTH)
    if rest <= _MOST_REGISTERS_IN_A_LINE:
        return [LUT_RAM_DEPTH] * full, rest
    return [LUT_RAM_DEPTH] * full + [rest], 0


def ram_size(depth: int, width: int) -> Size:
    if depth <= MOST_WORDS_IN_LUTS:
        return lut_ram_size(depth, width)
    return Size(0, width, max(block_rams(depth, width), beats(width, RAM_SHAPES[0][0])))


def buffer_size(words: int, width: int) -> Size:
    if words > MOST_WORDS_IN_A_LINE:
        return ram_size(words, width)
    depths, registers = line_stages(words)
    return Size(lut_ram_size(LUT_RAM_DEPTH, width).luts * len(depths), width * registers)
