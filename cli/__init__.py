"""The `ringldpc` command."""
