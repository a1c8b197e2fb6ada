"""Progress of long work. It goes to the `ringldpc` logger, which the command line displays."""

import logging

LOGGER = logging.getLogger("ringldpc")


def progress(message: str) -> None:
    """Say what is happening now. Cheap enough to call several times a second."""
    LOGGER.info("%s", message)


def notice(message: str) -> None:
    """Say something that the user should still see when the work is done."""
    LOGGER.warning("%s", message)
