"""The `sraa` core."""
