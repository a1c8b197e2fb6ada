"""The `stream` core, one block a file."""
