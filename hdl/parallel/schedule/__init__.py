"""The gates of `parallel` and their pipeline stages, as plain numbers.

Start with `unroll.py`, which runs the plan on an `XorGraph`. `multipliers.py` builds its dense
products, and `pipeline.py` cuts the result into stages.
"""
