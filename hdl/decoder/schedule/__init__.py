"""The decoder's tables, as plain numbers.

`layout.py` puts the bits in words and cuts H into visits, `order.py` gives each visit its clocks,
and `program.py` writes those down. `regrouping.py` does the same for the two ports. `design.py`
holds it all, with its speed and size, and `choice.py` picks the lanes.
"""
