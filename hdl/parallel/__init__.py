"""The `parallel` core."""
