"""The components and helpers that several cores share.

Start with `framer.py` and `output_queue.py`, which are a core's two ends. The cores are plain
Amaranth, but for these helpers:

    delay.py   `delay`: a value some clocks later, where a block's latency gives the number.
    naming.py  `add_blocks`: `m.submodules`, with the ports named after their block.
    bits.py    Thousands of XORs from lists of bits, in a form that elaborates and simulates fast.
    bus.py     `Bus`: the port that carries such bits.

A count has the shape `range(max(2, n))`, so that it keeps one bit where n is 1.
"""
