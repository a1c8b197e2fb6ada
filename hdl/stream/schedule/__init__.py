"""The plans of the `stream` core, as plain numbers."""
