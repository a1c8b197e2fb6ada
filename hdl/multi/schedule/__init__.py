"""The programs of the `multi` core, and the engine that a set of codes needs."""
