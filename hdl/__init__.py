"""Amaranth components, and the core folder that holds their Verilog."""
