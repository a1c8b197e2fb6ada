"""The `Encoding`, which fixes every codeword bit, and the software encoders that carry it out."""
