"""The `sraa` core: the shift-register encoder that the paper compares itself with.

Start with `core.py`, which is all of the circuit. `schedule/` has its ROM and its steps.
"""
