"""Small pipelined arithmetic."""

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from ..blocks.delay import delay


def division_steps(most: int, divisor: int) -> int:
    """The clocks that `divide` takes for values up to `most`."""
    return 0 if divisor.bit_count() == 1 else (most // divisor).bit_length()


def divide(m: Module, name: str, value: Value, most: int, divisor: int) -> tuple[Value, Value]:
    """The quotient and the remainder, `division_steps` clocks later."""
    bits, steps = (divisor - 1).bit_length(), division_steps(most, divisor)
    if divisor.bit_count() == 1:
        quotient = value[bits:]
    else:
        quotient, value = _subtract_multiples(m, name, value, Const(divisor), steps)
    whole = Signal(range(max(2, most // divisor + 1)), name=f"{name}_quotient")
    remainder = Signal(bits, name=name)
    m.d.comb += [whole.eq(quotient), remainder.eq(value)]
    return whole, remainder


def modulo(m: Module, name: str, value: Value, divisor: Value, steps: int) -> Value:
    """For a quotient of `steps` bits, and as many clocks later."""
    return _subtract_multiples(m, name, value, divisor, steps)[1]


def _subtract_multiples(
    m: Module, name: str, value: Value, divisor: Value, steps: int
) -> tuple[Value, Value]:
    """Long division, a bit of the quotient on each clock."""
    quotient: Value = Const(0, 0)
    for step in reversed(range(steps)):
        difference = value[step:] - divisor
        rest = Signal(len(difference), name=f"{name}_less{step}")
        m.d.comb += rest.eq(difference)
        kept = Mux(rest[-1], value[step:], rest[:-1])[: len(divisor)]
        value = delay(m, f"{name}_rest{step}", Cat(value[:step], kept)[: len(value)], 1)
        quotient = delay(m, f"{name}_times{step}", Cat(~rest[-1], quotient), 1)
        if not isinstance(divisor, Const):
            divisor = delay(m, f"{name}_divisor{step}", divisor, 1)
    return quotient, value


def times(value: Value, factor: int) -> Value:
    """By shifts and adds, so that no tool spends a DSP block on it."""
    shifts = [shift for shift in range(factor.bit_length()) if factor >> shift & 1]
    return sum((value.shift_left(shift) for shift in shifts[1:]), value.shift_left(shifts[0]))
