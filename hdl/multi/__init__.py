"""The `multi` core, one block a file."""
