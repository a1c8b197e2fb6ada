"""Fast multiplication in group rings."""
