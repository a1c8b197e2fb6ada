"""The gates of `parallel` and their pipeline stages, as plain numbers. Start at `unroll.py`."""
