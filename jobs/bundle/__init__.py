"""The files that go with a core's Verilog: datasheet, testbench, vectors and FuseSoC core."""
