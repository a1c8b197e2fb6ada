"""The paper's encoder circuit, one block a file."""
