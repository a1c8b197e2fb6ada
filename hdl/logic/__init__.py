"""What the cores' schedules share, with no Amaranth.

Start with `sharing.py`, which turns many XOR sums into a `Network` of LUTs. `combinations.py` does
so for very dense ones. `size.py` knows the FPGA's RAMs, and estimates what a circuit costs.
"""
