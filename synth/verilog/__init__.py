"""From an Amaranth component to the Verilog file."""
