"""The cocotb regression and its runner."""
