"""The errors that reach users. Each message names the cause and the cure.

A message names an option as Python spells it, in backticks: `z=`, or `format='rows'` with a value.
The command line rewords those as flags, in warnings and notices too.
"""


class RingLdpcError(Exception):
    """Base of every error that ringldpc raises on purpose."""

    exit_status = 1


class InputError(RingLdpcError, ValueError):
    """The caller's code, file or option cannot be used."""

    exit_status = 2


class InputWarning(UserWarning):
    """A file was read, but may mean another code. The message says what settles it."""


class ToolError(RingLdpcError):
    """A simulator or a synthesis tool is missing, or stopped with an error."""


class VerificationError(RingLdpcError):
    """A core failed a check."""


class Unsuited(InputError):
    """One kind of circuit cannot serve this code. The caller, who knows others, adds the cure."""
