"""The standards' transmit chains, from a payload to the bits on air. See docs/chains.md."""
