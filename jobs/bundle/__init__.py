"""The files that go with a core's Verilog: datasheet, testbench, headers and FuseSoC core."""
