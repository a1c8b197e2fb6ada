"""The standards' transmit chains: stages from `hdl/stages/` round an encoder. See docs/chains.md.

`nr.py`, `dvb.py`, `wifi.py` and `ccsds.py` each list a chain's stages, and `core.py` connects
them. Where a packet has fields, `intake.py` holds them, and a `Planner` works out each stage's job
on a `Worksheet`: `nr_sizes.py` and `wifi_sizes.py` are the two long sums.
"""
