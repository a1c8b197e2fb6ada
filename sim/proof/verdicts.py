"""The ways in which a proof can end without a result."""


class Refuted(Exception):
    """The core is wrong, or cannot be shown to be right. The message says where."""


class Unknown(Refuted):
    """A port that must be known is not."""


class Doubted(Refuted):
    """A part breaks its rules, which ask for more than the ports do."""


class NotProved(Exception):
    """The proof did not run to its end, and says nothing of the core. The message says why."""


class OverBudget(NotProved):
    """It would take longer than is allowed."""
