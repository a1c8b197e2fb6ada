"""Yosys and nextpnr runs, and their reports."""
