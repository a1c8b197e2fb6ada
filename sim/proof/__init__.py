"""Proofs of a core's Verilog, for all messages. docs/proof.md has the method."""
